#include "common/skeleton/skeleton_file.hpp"
#include "tests/support/synthetic_wave.hpp"
#include "tests/support/test_support.hpp"

namespace wormgait::test {
namespace {

TEST_CASE("a replayed speed is called a model's estimate wherever it appears") {
    const Scratch scratch;
    Recording followed = SyntheticWave{.fps = 5}.recording();
    write_skeleton_file(followed, scratch / "in/still.skel.csv");
    followed.path_known = false;
    followed.set_metadata("strain", "N2");
    write_skeleton_file(followed, scratch / "in/followed.skel.csv");
    write_file(scratch / "in/broken.skel.csv", "x,y\n1,2\n");

    const Outcome replay = run({"wormsim", "replay", scratch / "in", "-o", scratch / "out"});
    CHECK(replay.status == 1);
    CHECK(contains(replay.err, "broken.skel.csv: not a skeleton file"));
    CHECK(contains(read_bytes(scratch / "out/replay.csv"), ",100,,,0,,101,1,"));
    const Path result = scratch / "out/followed.skel.csv";
    CHECK(contains(read_bytes(result), "# path: known\n# head: known\n# strain: N2\n# path_source: model\n"));

    const Path still = scratch / "in/still.skel.csv";
    CHECK(contains(run({"wormanalyzer", "features", result, still, "-o", scratch / "f"}).err, "A model's estimate"));
    CHECK(contains(read_bytes(scratch / "f/followed.features.csv"), ",model\n"));
    CHECK(!contains(read_bytes(scratch / "f/still.features.csv"), "model"));
    CHECK(contains(read_bytes(scratch / "f/summary.csv"), ",model\nfollowed,1,all,amplitude,"));
    CHECK(contains(read_bytes(scratch / "f/summary.csv"), ",\nstill,1,all,amplitude,"));

    CHECK(contains(run({"wormanalyzer", "compare", still, result, "-o", scratch / "c"}).out, "a model's estimate"));
    CHECK(contains(read_bytes(scratch / "c/comparison.csv"), "a model's estimate"));
    CHECK(contains(read_bytes(scratch / "c/report.html"), "estimate, not a measurement"));
}

TEST_CASE("replay overwrites an earlier replay but never a recording") {
    const Scratch scratch;
    for (const char* folder : {"in", "other"}) {
        write_skeleton_file(SyntheticWave{.fps = 5}.recording(), scratch / folder / "worm.skel.csv");
    }
    const auto replay = [&](const char* folder) {
        return run({"wormsim", "replay", scratch / "in", "-o", scratch / folder}).status;
    };
    CHECK(replay("in") == 2);
    CHECK(replay("other") == 2);
    CHECK(read_bytes(scratch / "in/worm.skel.csv") == read_bytes(scratch / "other/worm.skel.csv"));
    CHECK(replay("out") == 0);
    const std::string first = read_bytes(scratch / "out/worm.skel.csv");
    CHECK(replay("out") == 0);
    CHECK(read_bytes(scratch / "out/worm.skel.csv") == first);
}

TEST_CASE("replay does not hide WCON behind a result of the same name") {
    const Scratch scratch;
    write_skeleton_file(SyntheticWave{.fps = 5}.recording(), scratch / "worm.wcon");
    CHECK(run({"wormsim", "replay", scratch.path(), "-o", scratch.path(), "--force"}).status == 2);
    CHECK_FALSE(exists(scratch / "worm.skel.csv"));
}

}  // namespace
}  // namespace wormgait::test
