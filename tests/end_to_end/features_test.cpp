#include <algorithm>

#include "common/skeleton/skeleton_file.hpp"
#include "common/support/table_reader.hpp"
#include "tests/support/synthetic_wave.hpp"
#include "tests/support/test_support.hpp"

namespace wormgait::test {
namespace {

/// The mean in the row of summary.csv with these cells.
double summary_mean(const Path& folder, std::string_view recording, std::string_view state, std::string_view feature,
                    std::string_view unit) {
    TableReader table(read_text_file(folder / "summary.csv"), "summary.csv");
    while (table.next_row()) {
        if (table.text(0) == recording && table.text(2) == state && table.text(3) == feature && table.text(4) == unit) {
            return table.number(table.column("mean"));
        }
    }
    FAIL("no row for ", recording, " ", state, " ", feature, " ", unit);
    return 0;
}

TEST_CASE("features writes its tables, keeps equal names apart and goes on after bad inputs") {
    const Scratch scratch;
    const SyntheticWave wave{.wavelength_bl = 0.5, .fps = 5};
    Recording followed = SyntheticWave{.length = 90, .unit = Unit::px, .frequency_hz = -0.2, .fps = 5}.recording();
    followed.path_known = false;
    write_skeleton_file(wave.recording(), scratch / "a/worm.skel.csv");
    write_skeleton_file(followed, scratch / "b/worm.skel.csv");
    write_file(scratch / "a/broken.skel.csv", "x,y\n1,2\n");
    write_file(scratch / "c/notes.txt", "");
    const auto features = [&](const char* folder, const char* jobs) {
        return run({"wormanalyzer", "features", scratch / "a", scratch / "b", scratch / "c", "-o", scratch / folder,
                    "--jobs", jobs});
    };
    const Outcome outcome = features("out", "2");
    CHECK(outcome.status == 1);
    CHECK(contains(outcome.err, "broken.skel.csv: not a skeleton file"));
    CHECK(contains(outcome.err, "holds no skeleton file"));
    CHECK(contains(outcome.err, "path is unknown"));

    const Path out = scratch / "out";
    CHECK(read_bytes(out / "summary.csv").starts_with("recording,worm,state,feature,unit,n,mean,sd,median\n"));
    CHECK(summary_mean(out, "a-worm", "forward", "speed", "um/s") == within(wave.axial_speed(), 0.02));
    CHECK(summary_mean(out, "a-worm", "reverse", "bout_count", "count") == 0);
    CHECK(summary_mean(out, "b-worm", "reverse", "frequency", "Hz") == within(0.2, 0.02));
    CHECK(std::isnan(summary_mean(out, "b-worm", "all", "speed", "bl/s")));
    CHECK(contains(read_bytes(out / "omissions.csv"), "b-worm,1,\"speed, midbody_speed, track_amplitude\",101,101,"));
    CHECK(contains(read_bytes(out / "omissions.csv"), "broken,,the whole recording"));
    CHECK(contains(read_bytes(out / "bouts.csv"), "b-worm,1,reverse,0,100,0,20.2\n"));
    CHECK(std::ranges::count(read_bytes(out / "a-worm.features.csv"), '\n') == 102);

    features("serial", "1");
    REQUIRE(list_folder(out).size() == 5);
    for (const Path& file : list_folder(out)) {
        CHECK(read_bytes(file) == read_bytes(scratch / "serial" / file.filename()));
    }
}

TEST_CASE("features takes a longer window and body lengths, and refuses a window of zero") {
    const Scratch scratch;
    const SyntheticWave wave{.wavelength_bl = 0.5, .fps = 2};
    const Path file = scratch / "=slow.skel.csv";
    write_skeleton_file(wave.recording(), file);
    CHECK(run({"wormanalyzer", "features", file, "-o", scratch.path(), "--window", "0"}).status == 2);
    CHECK(run({"wormanalyzer", "features", file, "-o", scratch.path(), "--window", "0.5", "--body-lengths"}).status ==
          0);
    CHECK(summary_mean(scratch.path(), "=slow", "all", "speed", "bl/s") == within(wave.axial_speed() / 1000, 0.02));
    CHECK(contains(read_bytes(scratch / "summary.csv"), "\n'=slow,"));
}

TEST_CASE("features refuses a midline under a damaged status, and does not drop it unseen") {
    const Scratch scratch;
    Recording recording = SyntheticWave{.duration_s = 1}.recording();
    recording.tracks[0].frames[3].status = "ok.";
    write_skeleton_file(recording, scratch / "a.skel.csv");
    const Outcome outcome = run({"wormanalyzer", "features", scratch / "a.skel.csv", "-o", scratch / "out"});
    CHECK(outcome.status == 1);
    CHECK(contains(outcome.err, "line 10: the row has a midline, but its status is 'ok.'"));
}

TEST_CASE("features warns of a length that no worm has") {
    const Scratch scratch;
    const auto warns = [&](double length, Unit unit) {
        write_skeleton_file(SyntheticWave{.length = length, .unit = unit, .fps = 5}.recording(),
                            scratch / "a.skel.csv");
        return contains(run({"wormanalyzer", "features", scratch / "a.skel.csv", "-o", scratch / "out"}).err,
                        "unit, or the scale");
    };
    CHECK(warns(1e6, Unit::um));
    CHECK(warns(1, Unit::um));
    CHECK_FALSE(warns(250, Unit::um));
    CHECK_FALSE(warns(90, Unit::px));
}

TEST_CASE("convert needs the size of a pixel, and can withdraw the path of a skeleton file") {
    const Scratch scratch;
    write_skeleton_file(SyntheticWave{.length = 90, .unit = Unit::px, .fps = 5}.recording(), scratch / "px.wcon");
    write_file(scratch / "px.csv", "t,x0_px,y0_px,x1_px,y1_px\n0.5,0,0,90,0\n");
    const Path out = scratch / "out.skel.csv";
    for (const char* input : {"px.wcon", "px.csv"}) {
        const auto convert = [&](const char* unit) {
            return run({"wormanalyzer", "convert", scratch / input, out, "--force", "--head=first", "--path=known",
                        "--unit", unit});
        };
        CHECK(contains(convert("um").err, "size of a pixel"));
        CHECK(convert("bl").status == 1);
        CHECK(convert("px").status == 0);
        CHECK(convert("1*um").status == 0);
    }
    REQUIRE(run({"wormanalyzer", "convert", out, scratch / "b.skel.csv", "--path=unknown"}).status == 0);
    CHECK_FALSE(read_skeleton_file(scratch / "b.skel.csv").path_known);
}

}  // namespace
}  // namespace wormgait::test
