#include <algorithm>
#include <chrono>
#include <csignal>
#include <map>

#include "common/skeleton/skeleton_file.hpp"
#include "common/support/limits.hpp"
#include "common/support/table_reader.hpp"
#include "tests/support/synthetic_wave.hpp"
#include "tests/support/test_support.hpp"

namespace wormgait::test {
namespace {

namespace fs = std::filesystem;
using Words = std::vector<std::string>;

Words operator+(Words words, const Words& more) {
    words.insert(words.end(), more.begin(), more.end());
    return words;
}

/// Hidden ones too.
std::map<std::string, std::string> files_below(const Path& folder) {
    std::map<std::string, std::string> files;
    for (const auto& entry : fs::recursive_directory_iterator(folder)) {
        if (entry.is_regular_file()) {
            files[entry.path().lexically_relative(folder)] = read_bytes(entry.path());
        }
    }
    return files;
}

std::size_t count_parts(const Path& folder) {
    return std::ranges::count_if(files_below(folder), [](const auto& file) { return contains(file.first, ".part"); });
}

/// Runs a shell script whose "$@" is one of our commands.
Outcome run_in(const std::string& script, Words command) {
    command[0] = fs::read_symlink("/proc/self/exe").parent_path() / "../bin" / command[0];
    return run(Words{"bash", "-c", script, "bash"} + command);
}

/// Whether some cell starts with a sign and then EVIL, with commas, semicolons and tabs all taken as separators.
bool has_formula(std::string_view table) {
    bool quoted = false;
    std::string cell;
    for (const char c : table) {
        if (c == '"' && (quoted || cell.empty() || cell.back() == '"')) {
            quoted = !quoted;
            cell += cell.empty() ? "" : "\"";
        } else if (!quoted && std::string_view(",;\t\n").find(c) != std::string_view::npos) {
            cell.clear();
        } else if ((cell += c).size() == 5 && cell.ends_with("EVIL") && cell.find_first_of("=+-@") == 0) {
            return true;
        }
    }
    return false;
}

struct Lab {
    Scratch scratch;
    Path config = scratch / "a.json";
    Path worm = scratch / "worm.skel.csv";
    Path out = scratch / "out";

    Lab() {
        write_file(config, R"({"engine": "planar", "settle_s": 0.2, "duration_s": 4, "runs": 3})");
        write_skeleton_file(SyntheticWave{.fps = 5, .duration_s = 8}.recording(), worm);
    }

    [[nodiscard]] Outcome simulate(const Words& more = {}) const {
        return run(Words{"wormsim", "run", config, "-o", out} + more);
    }

    [[nodiscard]] Path film(const Path& name) const {
        REQUIRE(run({"wormanalyzer", "render", worm, "-o", scratch / name, "--size=240x160", "--worm-px=70"}).status ==
                0);
        return scratch / name;
    }

    void check_refused(const Words& command, const std::string& cause) const {
        const auto before = files_below(scratch.path());
        const Outcome outcome = run(command);
        CHECK_MESSAGE((outcome.status == 2 && contains(outcome.err, cause)), outcome.err);
        CHECK((files_below(scratch.path()) == before));
    }
};

TEST_CASE_FIXTURE(Lab, "faults: a rerun simulates only what is missing, and ends with the same bytes") {
    REQUIRE(simulate().status == 0);
    const auto whole = files_below(out);
    const auto written = fs::last_write_time(out / "a_run-1.skel.csv");
    fs::remove(out / "a_run-2.skel.csv");
    fs::resize_file(out / "a_run-3.skel.csv", fs::file_size(out / "a_run-3.skel.csv") - 3);
    CHECK(contains(simulate().err, "3 of 3 runs done, 1 of them earlier"));
    CHECK((files_below(out) == whole));
    CHECK((fs::last_write_time(out / "a_run-1.skel.csv") == written));
    CHECK(!contains(simulate({"--force"}).err, "earlier"));

    CHECK(!contains(simulate({"--format=wcon"}).err, "earlier"));
    CHECK(contains(simulate({"--format=wcon"}).err, "3 of them earlier"));
    REQUIRE(simulate({"--set=seed=2", "--force"}).status == 0);
    CHECK(!fs::exists(out / "a_run-1.wcon"));
}

TEST_CASE_FIXTURE(Lab, "faults: manifests list what a folder holds after further commands") {
    REQUIRE(simulate({"--shard=1/2"}).status == 0);
    REQUIRE(simulate({"--set=seed=7", "--force"}).status == 0);
    CHECK(!fs::exists(out / "manifest-1-of-2.csv"));
    fs::remove(out / "a_run-2.skel.csv");
    REQUIRE(simulate({"--set=first_run=4", "--set=runs=1"}).status == 0);
    TableReader table(read_bytes(out / "manifest.csv"), "manifest");
    std::string rows;
    while (table.next_row()) {
        rows += std::string(table.text(0)) + ' ' + std::string(table.text(1)) + ' ' + std::string(table.text(3)) + ',';
    }
    CHECK(rows == "a_run-1 ok 7,a_run-3 ok 7,a_run-4 ok 1,");
    write_file(out / "manifest.csv", "plate,strain\n1,N2\n");
    check_refused({"wormsim", "run", config, "-o", out, "--set=seed=7"}, "not a manifest");
}

TEST_CASE_FIXTURE(Lab, "faults: results from other settings are replaced only with --force") {
    const Path table = source_path("configs/targets/extended-paper.csv");
    const Words fit{"wormsim", "fit", config, "--to", table, "--state=forward", "--fit=torque_factor"};
    const std::vector<std::tuple<Words, std::string, std::string>> cases{
        {{"wormsim", "run", config}, "--set=duration_s=2", "duration_s 4 (now 2)"},
        {{"wormsim", "replay", worm}, "--set=medium.friction_across=0.125", "(now 0.125)"},
        {{"wormanalyzer", "features", worm}, "--window=0.4", "--window 0.2 (now 0.4)"},
        {{"wormanalyzer", "compare", worm, worm}, "--margin=5%", "--margin not set (now 5%)"},
        {fit, "--folds=0", "--folds 5 (now 0)"}};
    for (const auto& [start, change, cause] : cases) {
        const Words command = start + Words{"-o", scratch / start[1]};
        REQUIRE(run(command).status == 0);
        check_refused(command + Words{change}, cause);
        if (start != fit) {  // A second fit would double this test's time.
            CHECK(run(command + Words{change, "--force"}).status == 0);
            check_refused(command, "--force");
        }
    }
    check_refused({"wormanalyzer", "compare", worm, worm, "-o", scratch / "fit"}, "command fit (now compare)");
    check_refused({"wormanalyzer", "render", worm, "-o", film("worm.avi")}, "--force");
    fs::copy(worm, scratch / "bouts.csv");
    check_refused({"wormanalyzer", "features", scratch / "bouts.csv", "-o", scratch.path(), "--force"}, "this input");
}

TEST_CASE_FIXTURE(Lab, "faults: a full disk leaves only whole files, and a rerun completes them") {
    const std::vector<std::pair<Words, Path>> cases{{{"wormsim", "run", config}, "."},
                                                    {{"wormsim", "replay", worm}, "."},
                                                    {{"wormanalyzer", "track", film("worm.avi")}, "."},
                                                    {{"wormanalyzer", "features", worm}, "."},
                                                    {{"wormanalyzer", "compare", worm, worm}, "."},
                                                    {{"wormanalyzer", "render", worm, "--size=160x120"}, "a.mp4"},
                                                    {{"wormanalyzer", "render", worm, "--size=160x120"}, "a.tif"},
                                                    {{"wormanalyzer", "render", worm, "--size=160x120"}, "a/%d.tif"}};
    for (const auto& [start, name] : cases) {
        const Words command = start + Words{"-o", out / name};
        REQUIRE(run(command).status == 0);
        const auto whole = files_below(out);
        fs::remove_all(out);
        const Outcome full = run_in(R"(ulimit -f 3 && exec "$@")", command);
        CHECK_MESSAGE((full.status == 1 && contains(full.err, "cannot write")), (command[1] + full.err));
        for (const auto& left : files_below(out)) {
            const std::string& file = left.first;
            const std::string& bytes = left.second;
            const bool reports_failure = contains(bytes, "cannot write");
            CHECK_MESSAGE((reports_failure || (whole.contains(file) && whole.at(file) == bytes)), file);
        }
        CHECK(run(command).status == 0);
        CHECK_MESSAGE((files_below(out) == whole), command[1]);
        fs::remove_all(out);
    }
}

TEST_CASE_FIXTURE(Lab, "faults: a signal removes what is half written, and after SIGKILL the next job does") {
    write_skeleton_file(SyntheticWave{.fps = 25, .duration_s = 200}.recording(), worm);
    for (const char* name : {"a.avi", "a/%d.jpg"}) {
        for (const int signal : {SIGINT, SIGTERM, SIGKILL}) {
            const std::string once_writing = R"sh(
                (until [[ $(find "${5%/a*}" -type f -size +0 -path '*.part*') ]]; do kill -0 $$ || exit; sleep 0.01; done
                 kill -)sh" + std::to_string(signal) +
                                             R"( $$) & exec env --default-signal "$@")";
            CHECK(run_in(once_writing, {"wormanalyzer", "render", worm, "-o", out / name}).status == -signal);
            CHECK(list_folder(out).empty());
            CHECK((count_parts(out) > 0) == (signal == SIGKILL));
        }
        REQUIRE(simulate().status == 0);
        CHECK(count_parts(out) == 0);
        fs::remove_all(out);
    }
}

TEST_CASE_FIXTURE(Lab, "faults: the hidden files of jobs that may be running are left alone") {
    PendingFile running(out / "running.txt");
    write_file(out / ".wormgait-elsewhere@1-0.part", "new");
    write_file(out / ".wormgait-elsewhere@2-0.part", "old");
    fs::last_write_time(out / ".wormgait-elsewhere@2-0.part",
                        fs::file_time_type::clock::now() - std::chrono::hours(25));
    REQUIRE(simulate().status == 0);
    CHECK_NOTHROW(running.commit());
    CHECK(fs::exists(out / ".wormgait-elsewhere@1-0.part"));
    CHECK(count_parts(out) == 1);
}

TEST_CASE_FIXTURE(Lab, "faults: what is beyond a limit is refused at once") {
    const auto error = [&](const Words& command) { return run(command + Words{"-o", out}).err; };
    fs::resize_file(worm, max_text_bytes + 1);
    CHECK(contains(error({"wormanalyzer", "features", worm}), "larger than the 4096 MB"));
    CHECK(contains(error({"wormsim", "run", worm}), "larger than the 1 MB"));
    CHECK(contains(error({"wormanalyzer", "track", "a.avi", "--settings", worm}), "larger than the 1 MB"));
    CHECK(contains(error({"wormanalyzer", "features", "/dev/zero"}), "not a text file"));
    CHECK(contains(error({"wormsim", "run", "/dev/zero"}), "not a text file"));
    CHECK(contains(run_in(R"(yes | "$@")", {"wormanalyzer", "features", "/dev/stdin", "-o", out}).err, "256 MB"));

    CHECK(contains(simulate({"--set=sweep=" + std::string(17, '[') + "[1"}).err, "more than 16 deep"));
    std::string keys = "--set=sweep={";
    for (int i = 0; i <= 2000; ++i) {
        keys += '"' + std::to_string(i) + "\":1,";
    }
    CHECK(contains(simulate({keys}).err, "more than 2000 keys"));
    CHECK(
        contains(simulate({"--set=runs=10000", "--set=sweep.seed=[1,2,3,4,5,6,7,8,9,10,11]"}).err, "may have 100000"));
    CHECK(contains(simulate({"--set=duration_s=400001"}).err, "may have 2000000"));
    CHECK(!fs::exists(out));

    for (const char* name : {"frames/1.pgm", "frames/2.pgm"}) {
        write_file(scratch / name, "P5 10001 10000 255\n" + std::string(100, 'x'));
    }
    const std::string large = error({"wormanalyzer", "track", scratch / "frames", "--fps=1"});
    CHECK_MESSAGE(contains(large, "100 megapixels"), large);
}

TEST_CASE_FIXTURE(Lab, "faults: names and metadata stay text in every table and page") {
    const std::string name = "=EVIL(1),+EVIL;@EVIL\t-EVIL\n=EVIL\"'><img src=x onerror=EVIL>{{body}}";
    Recording recording = read_skeleton_file(worm);
    recording.tracks[0].worm = name;
    recording.tracks[0].frames[3] = {.index = 3, .time_s = 0.6, .status = "=EVIL<img src=x>"};
    for (const std::string& key : {std::string("strain"), std::string("condition"), name}) {
        recording.set_metadata(key, name);
    }
    const Path skeleton = scratch / (name + ".skel.csv");
    const Path broken = scratch / ("@" + name + ".skel.csv");
    write_skeleton_file(recording, skeleton);
    write_file(broken, name);
    fs::copy(config, scratch / (name + ".json"));
    const std::vector<Words> commands{
        {"wormsim", "run", scratch / (name + ".json"), "--set=condition=" + name},
        {"wormsim", "replay", skeleton, broken},
        {"wormsim", "fit", scratch / (name + ".json"), "--to", skeleton, worm, broken, "--state=forward",
         "--fit=frequency"},
        {"wormanalyzer", "features", skeleton, broken},
        {"wormanalyzer", "compare", skeleton, scratch.path(), "--label-b=" + name, "--note=" + name},
        {"wormanalyzer", "track", film(name + ".avi"), broken, "--strain==EVIL,+EVIL<img src=x>"}};
    for (const Words& command : commands) {
        const Outcome outcome = run(command + Words{"-o", out / command[1]});
        CHECK_MESSAGE(list_folder(out / command[1]).size() > 1, outcome.err);
    }
    REQUIRE(run({"wormanalyzer", "review", out / "track"}).status == 0);
    fs::copy(skeleton, scratch / "=EVIL<img src=x>.skel.csv");
    write_file(scratch / "sheet.csv", "file,group\nworm.skel.csv,N2\n=EVIL<img src=x>.skel.csv,=EVIL<img src=x>\n");
    const Outcome groups =
        run({"wormanalyzer", "compare", "--groups", scratch / "sheet.csv", "--control=N2", "-o", out / "groups"});
    CHECK_MESSAGE(groups.status == 0, groups.err);
    int files_with_name = 0;
    for (const auto& left : files_below(out)) {
        const std::string& file = left.first;
        const std::string& bytes = left.second;
        if (file.ends_with(".html") || file.ends_with(".svg")) {
            CHECK_MESSAGE(!contains(bytes, "<img src=x"), file);
            files_with_name += contains(bytes, "EVIL") ? 1 : 0;
        } else if (file.ends_with(".csv")) {
            CHECK_MESSAGE(!has_formula(bytes), file);
            files_with_name += contains(bytes, "EVIL") ? 1 : 0;
        }
    }
    CHECK(files_with_name >= 15);
}

}  // namespace
}  // namespace wormgait::test
