#include <fmt/core.h>

#include <future>

#include "common/skeleton/skeleton_file.hpp"
#include "common/support/table_reader.hpp"
#include "tests/support/synthetic_wave.hpp"
#include "tests/support/test_support.hpp"

namespace wormgait::test {
namespace {

namespace fs = std::filesystem;

struct Lab {
    Scratch scratch;
    Path sheet = scratch / "sheet.csv";

    /// Writes three animals, and returns their rows.
    [[nodiscard]] std::string animals(const std::string& folder, const std::string& group, double frequency_hz) const {
        std::string rows;
        for (int animal = 0; animal < 3; ++animal) {
            const std::string file = fmt::format("{}/{}.skel.csv", folder, animal);
            write_skeleton_file(
                SyntheticWave{
                    .swing_rad = 0.84 + 0.005 * animal, .frequency_hz = frequency_hz + 0.002 * animal, .fps = 5}
                    .recording(),
                scratch / file);
            rows += fmt::format("{},{}\n", file, group);
        }
        return rows;
    }

    void film(const std::vector<std::string>& videos) const {
        write_skeleton_file(SyntheticWave{.fps = 10, .duration_s = 3}.recording(), scratch / "wave.skel.csv");
        REQUIRE(run({"wormanalyzer", "render", scratch / "wave.skel.csv", "-o", scratch / "film.avi", "--size",
                     "240x160", "--worm-px", "90"})
                    .status == 0);
        for (const std::string& video : videos) {
            write_file(scratch / video, read_bytes(scratch / "film.avi"));
        }
    }

    [[nodiscard]] Outcome track(const char* output, std::vector<std::string> more = {}) const {
        more.insert(more.begin(), {"wormanalyzer", "track", "--sheet", sheet, "-o", scratch / output});
        return run(more);
    }

    [[nodiscard]] Outcome compare(const char* output, std::vector<std::string> more = {},
                                  const char* control = "N2") const {
        more.insert(more.begin(),
                    {"wormanalyzer", "compare", "--groups", sheet, "--control", control, "-o", scratch / output});
        return run(more);
    }

    /// From a forward row of comparison.csv; with no `group`, from the first.
    [[nodiscard]] double value(const char* output, std::string_view group, std::string_view feature,
                               const char* column) const {
        TableReader table(read_text_file(scratch / output / "comparison.csv"), output);
        while (table.next_row()) {
            if (table.text(0) == "forward" && table.text(1) == feature &&
                (group.empty() || table.text(table.column("group")) == group)) {
                return table.number(table.column(column));
            }
        }
        return NAN;
    }
};

TEST_CASE_FIXTURE(Lab, "an experiment gives each group its verdict and the numbers of its pair - with names as text") {
    write_file(sheet, "file,group\n" + animals("fast", "=<i>fast", 0.5) + animals("n2", "N2", 0.3) +
                          animals("same", "rescue", 0.301));
    const Outcome outcome = compare("one", {"--jobs", "1"});
    REQUIRE_MESSAGE(outcome.status == 0, outcome.err);
    CHECK(outcome.out.starts_with("=<i>fast moves differently from N2. rescue moves like N2.\n"));
    REQUIRE(run({"wormanalyzer", "compare", scratch / "n2", scratch / "fast", "-o", scratch / "pair"}).status == 0);
    CHECK(value("one", "=<i>fast", "frequency", "difference") == within(0.2, 0.02));
    CHECK(value("one", "=<i>fast", "frequency", "p_value") == value("pair", "", "frequency", "p_value"));
    CHECK(value("one", "=<i>fast", "frequency", "p_adjusted") ==
          within(2 * value("pair", "", "frequency", "p_adjusted"), 1e-4));

    const std::string table = read_bytes(scratch / "one/comparison.csv");
    const std::string pair = read_bytes(scratch / "pair/comparison.csv");
    CHECK(table.starts_with(pair.substr(0, pair.find('\n')) + ",group\n"));
    CHECK(contains(table, ",'=<i>fast\n"));
    const std::string page = read_bytes(scratch / "one/report.html");
    CHECK(contains(page, "corrected across the 2 groups as well as features"));
    CHECK_FALSE(contains(page, "<i>fast"));
    REQUIRE(compare("two", {"--jobs", "2"}).status == 0);
    CHECK(read_bytes(scratch / "two/report.html") == page);
}

TEST_CASE_FIXTURE(Lab, "an experiment goes on without a group that cannot be read - but not without its control") {
    const std::string rows = animals("n2", "N2", 0.3) + animals("fast", "fast", 0.5);
    write_file(sheet, "file,group,frame rat\n" + rows + "absent.skel.csv,gone\n");
    const Outcome outcome = compare("out");
    CHECK(outcome.status == 1);
    CHECK(outcome.out.starts_with("fast moves differently from N2. gone could not be compared.\n"));
    CHECK(contains(outcome.err, "the column 'frame rat' is ignored"));
    CHECK(contains(read_bytes(scratch / "out/report.html"), "absent.skel.csv"));
    CHECK(contains(compare("none", {}, "gone").err, "gone has no recording"));
    CHECK(contains(compare("none", {}, "N3").err, "N2, fast and gone"));
    write_file(sheet, "file,group\n" + rows + "other.skel.csv,n2\n");
    CHECK(contains(compare("none").err, "differ only in case"));
    CHECK_FALSE(fs::exists(scratch / "none"));
}

TEST_CASE_FIXTURE(Lab, "a sheet tracked one row a job gives the same files as in one go - and compare finds them") {
    const std::vector<std::string> videos{"d1/v.avi", "d2/v.avi", "w.avi"};
    film(videos);
    const std::string head = "file,group,Frame rate,scale,strain,name\nwave.skel.csv,N2\n";
    write_file(sheet, head + "d1/v.avi,a,10,11,N2\nd2/v.avi,b,20\nw.avi,c,,,,third\n");
    REQUIRE(track("all", {"--um-per-px", "5"}).status == 0);
    std::vector<std::future<Outcome>> jobs;
    jobs.reserve(videos.size());
    for (const std::string& video : videos) {
        jobs.push_back(std::async(std::launch::async, [&] {
            return track("each", {scratch / video, "--um-per-px", "5"});
        }));
    }
    for (auto& job : jobs) {
        CHECK(job.get().status == 0);
    }
    for (const char* file : {"d1-v.skel.csv", "d2-v.skel.csv", "third.skel.csv", "tracking.csv"}) {
        CHECK(read_bytes(scratch / "each" / file) == read_bytes(scratch / "all" / file));
    }
    CHECK(read_skeleton_file(scratch / "all/d1-v.skel.csv").find_metadata("strain") == "N2");
    CHECK(track("all", {scratch / "film.avi"}).status == 2);

    CHECK(contains(compare("report").err, "--results"));
    REQUIRE(compare("report", {"--results", scratch / "all"}).status == 0);
    CHECK(value("report", "a", "length", "mean_b") == within(2.2 * value("report", "c", "length", "mean_b"), 0.01));
    write_file(sheet, head + "d1/v.avi,a,10,11,N2\nd2/v.avi,b,25\n");
    const Outcome stale = compare("stale", {"--results", scratch / "all"});
    CHECK(stale.status == 1);
    CHECK(contains(stale.err, "fps is 25, but d2-v has 20"));
}

TEST_CASE_FIXTURE(Lab, "the sheet's scale turns a skeleton file in pixels into micrometres") {
    Recording recording = SyntheticWave{.fps = 5}.recording();
    write_skeleton_file(recording, scratch / "um.skel.csv");
    recording.unit = Unit::px;
    write_skeleton_file(recording, scratch / "px.skel.csv");
    write_file(sheet, "file,group,scale\num.skel.csv,N2\npx.skel.csv,half,0.5\n");
    REQUIRE(compare("out").status == 0);
    CHECK(value("out", "half", "length", "difference_percent") == doctest::Approx(-50));
}

TEST_CASE_FIXTURE(Lab, "no result depends on the locale") {
    REQUIRE(run({"localedef", "-i", "de_DE", "-f", "UTF-8", scratch / "de_DE.UTF-8"}).status == 0);
    film({"v.avi"});
    write_file(sheet, "file,group,fps,scale\nv.avi,filmed,10.5,11.25\n" + animals("n2", "N2", 0.3));
    write_file(scratch / "config.json",
               "\xef\xbb\xbf// Short.\r\n{\"engine\": \"planar\", /* s */ \"duration_s\": 2.5}\r\n");
    for (const char* locale : {"C", "de_DE.UTF-8"}) {
        const Path out = scratch / "in" / locale;
        const auto in_locale = [&](std::vector<std::string> command) {
            command.insert(command.begin(),
                           {"env", "LOCPATH=" + scratch.path().string(), fmt::format("LC_ALL={}", locale)});
            const Outcome outcome = run(command);
            REQUIRE_MESSAGE(outcome.status == 0, outcome.err);
            return outcome.out;
        };
        REQUIRE(in_locale({"locale", "decimal_point"}) == (locale[0] == 'C' ? ".\n" : ",\n"));
        const Path programs = fs::read_symlink("/proc/self/exe").parent_path().parent_path() / "bin";
        in_locale({programs / "wormsim", "run", scratch / "config.json", "--set", "body.torque_factor=425.5", "-o",
                   out / "sim"});
        in_locale({programs / "wormanalyzer", "track", "--sheet", sheet, "--body-files", "-o", out / "tracked"});
        in_locale({programs / "wormanalyzer", "features", out / "tracked", "-o", out / "features"});
        in_locale({programs / "wormanalyzer", "compare", "--groups", sheet, "--control", "N2", "--margin", "12.5%",
                   "--results", out / "tracked", "-o", out / "report"});
    }
    const Outcome difference = run({"diff", "-rq", scratch / "in/C", scratch / "in/de_DE.UTF-8"});
    CHECK_MESSAGE(difference.status == 0, difference.out);
}

}  // namespace
}  // namespace wormgait::test
