#include <fmt/core.h>

#include "common/skeleton/skeleton_file.hpp"
#include "common/support/table_reader.hpp"
#include "tests/support/synthetic_wave.hpp"
#include "tests/support/test_support.hpp"

namespace wormgait::test {
namespace {

void write_group(const Path& folder, double frequency_hz, const std::string& strain) {
    for (int animal = 0; animal < 3; ++animal) {
        Recording recording =
            SyntheticWave{.swing_rad = 0.84 + 0.01 * animal, .frequency_hz = frequency_hz + 0.005 * animal, .fps = 5}
                .recording();
        recording.source = Source::video;
        recording.set_metadata("strain", strain);
        write_skeleton_file(recording, folder / fmt::format("{}.skel.csv", animal));
    }
}

/// One cell of comparison.csv.
std::string cell(const Path& folder, std::string_view state, std::string_view feature, std::string_view column) {
    TableReader table(read_text_file(folder / "comparison.csv"), "comparison.csv");
    while (table.next_row()) {
        if (table.text(0) == state && table.text(1) == feature) {
            return std::string(table.text(table.column(column)));
        }
    }
    return "no such row";
}

/// Renders run/*.skel.csv with the worm so many pixels long, and tracks it into the folder of that name.
void film(const Scratch& scratch, int pixels) {
    const std::string name = std::to_string(pixels);
    const Path video = scratch / (name + ".avi");
    const std::string scale = fmt::format("--um-per-px={}", 1000.0 / pixels);
    REQUIRE(run({"wormanalyzer", "render", find_skeleton_files({scratch / "run"}).at(0), "-o", video, scale, "--fps=10",
                 fmt::format("--size={0}x{0}", 5 * pixels)})
                .status == 0);
    REQUIRE(run({"wormanalyzer", "track", video, "-o", scratch / name, scale}).status == 0);
}

TEST_CASE("compare measures a simulated worm through the optics of its own video") {
    const Scratch scratch;
    REQUIRE(run({"wormsim", "run", source_path("configs/wild-type-forward.json"), "-o", scratch / "run", "--set",
                 "engine=planar", "--set", "duration_s=20"})
                .status == 0);
    film(scratch, 80);
    const auto compare = [&](const char* output, std::vector<std::string> words) {
        words.insert(words.begin(), {"wormanalyzer", "compare", "-o", scratch / output});
        const Outcome outcome = run(words);
        REQUIRE(outcome.status == 0);
        return outcome.out;
    };
    const std::string note = "through the tracker’s smoothing";
    const std::string alike = compare("alike", {scratch / "80", scratch / "run"});
    CHECK(contains(alike, ": 0 different"));
    CHECK(contains(alike, note));
    CHECK(contains(alike, "joints 1 and 2"));
    CHECK(contains(read_bytes(scratch / "alike/report.html"), note));
    CHECK(contains(compare("swapped", {scratch / "run", scratch / "80"}), ": 0 different"));

    const std::string sharp = compare("sharp", {scratch / "80", scratch / "run", "--keep-sharp"});
    CHECK(sharp.starts_with("Simulation moves differently"));
    CHECK(contains(sharp, "not smoothed as the tracked video is"));
    CHECK(cell(scratch / "sharp", "forward", "angle_06", "mean_a") ==
          cell(scratch / "alike", "forward", "angle_06", "mean_a"));

    write_file(scratch / "sheet.csv", "file,group\n80,Filmed\nrun,Model\n");
    CHECK(contains(compare("groups", {"--groups", scratch / "sheet.csv", "--control=Filmed"}), note));
    CHECK(cell(scratch / "groups", "forward", "angle_06", "mean_b") ==
          cell(scratch / "alike", "forward", "angle_06", "mean_b"));

    Recording imported = read_skeleton_file(scratch / "80/80.skel.csv");
    imported.source = Source::import;
    imported.metadata = {{"um_per_px", "12.5"}};
    write_skeleton_file(imported, scratch / "imported.skel.csv");
    CHECK(contains(compare("coarse", {scratch / "80", scratch / "imported.skel.csv"}), "not smoothed as"));
    imported.metadata = {{"um_per_px", "2"}};
    write_skeleton_file(imported, scratch / "imported.skel.csv");
    CHECK(contains(compare("fine", {scratch / "80", scratch / "imported.skel.csv"}), note));

    film(scratch, 125);
    CHECK(contains(compare("filmed", {scratch / "80", scratch / "125"}), "differ in resolution"));
    CHECK_FALSE(contains(alike, "differ in resolution"));
}

TEST_CASE("compare writes a verdict and a table and a page with its figures - the same on any number of cores") {
    const Scratch scratch;
    write_group(scratch / "a", 0.3, "N2");
    write_group(scratch / "b", 0.5, "<b>=mutant");
    const auto compare = [&](const char* output, const char* jobs) {
        return run({"wormanalyzer", "compare", "--margin", "10%", scratch / "a", scratch / "b", "-o", scratch / output,
                    "--jobs", jobs, "--label-a", "wild type", "--note", "Video <is> synthetic"});
    };
    const Outcome outcome = compare("one", "1");
    REQUIRE(outcome.status == 0);
    CHECK(outcome.out.starts_with("<b>=mutant moves differently from wild type.\n"));
    CHECK(outcome.out.ends_with("one/report.html\n"));
    CHECK(read_bytes(scratch / "one/comparison.csv").starts_with("state,feature,unit,mean_a,mean_b,"));
    CHECK(std::stod(cell(scratch / "one", "forward", "frequency", "difference")) == within(0.2, 0.02));
    CHECK(std::stod(cell(scratch / "one", "forward", "frequency", "margin")) == within(0.0305, 0.02));
    CHECK(cell(scratch / "one", "reverse", "frequency", "verdict") == "not_compared");

    const std::string page = read_bytes(scratch / "one/report.html");
    CHECK(page.find("Video &lt;is&gt; synthetic") < page.find("moves differently"));
    CHECK_FALSE(contains(page, "<b>=mutant"));
    CHECK_FALSE(contains(page, "href=\"http"));
    const std::vector<Path> figures = list_folder(scratch / "one/figures");
    CHECK(figures.size() == 7);
    std::vector<std::string> parse{"python3", "-c",
                                   "import sys, xml.dom.minidom as m; [m.parse(f) for f in sys.argv[1:]]"};
    parse.insert(parse.end(), figures.begin(), figures.end());
    CHECK(run(parse).status == 0);

    REQUIRE(compare("two", "2").status == 0);
    CHECK(read_bytes(scratch / "two/report.html") == page);
    CHECK(read_bytes(scratch / "two/comparison.csv") == read_bytes(scratch / "one/comparison.csv"));
}

TEST_CASE("compare reports an unreadable file and compares the others") {
    const Scratch scratch;
    write_group(scratch / "a", 0.3, "N2");
    write_group(scratch / "b", 0.5, "goa-1");
    write_file(scratch / "b/broken.skel.csv", "not a skeleton\n");
    const Outcome outcome = run({"wormanalyzer", "compare", scratch / "a", scratch / "b", "-o", scratch / "out"});
    CHECK(outcome.status == 1);
    CHECK(contains(outcome.err, "broken.skel.csv"));
    CHECK(contains(read_bytes(scratch / "out/report.html"), "broken.skel.csv"));
    CHECK(cell(scratch / "out", "forward", "frequency", "n_b") == "3");

    CHECK(
        run({"wormanalyzer", "compare", scratch / "a", scratch / "b/broken.skel.csv", "-o", scratch / "none"}).status ==
        1);
    CHECK(run({"wormanalyzer", "compare", scratch / "a", scratch / "b", "-o", scratch / "none", "--margin", "5"})
              .status == 2);
    CHECK_FALSE(exists(scratch / "none"));
}

TEST_CASE("compare finds that goa-1 undulates faster than N2" * needs_data()) {
    const Scratch scratch;
    create_directory(scratch / "mutant");
    for (const Path& file : list_folder(data_path("tracks/mutants-on-food"))) {
        if (file.filename().string().starts_with("goa-1")) {
            copy_file(file, scratch / "mutant" / file.filename());
        }
    }
    const Path out = scratch / "out";
    const Outcome outcome =
        run({"wormanalyzer", "compare", data_path("tracks/n2-on-food"), scratch / "mutant", "-o", out});
    REQUIRE(outcome.status == 0);
    CHECK(outcome.out.starts_with("goa-1 moves differently from N2."));
    CHECK(contains(outcome.out, "undulates faster"));
    for (const char* state : {"forward", "reverse"}) {
        CHECK(std::stod(cell(out, state, "frequency", "difference_percent")) > 30);
        CHECK(cell(out, state, "wave_speed", "verdict") == "different");
        CHECK(cell(out, state, "speed", "mean_a").empty());
    }
    CHECK(file_size(out / "report.html") < 300'000);
}

}  // namespace
}  // namespace wormgait::test
