#include "tests/support/test_support.hpp"

namespace wormgait::test {
namespace {

TEST_CASE("formats: WCON from run and track goes through the other commands") {
    const Scratch scratch;
    const auto succeeds = [](const std::vector<std::string>& command) {
        const Outcome outcome = run(command);
        REQUIRE_MESSAGE(outcome.status == 0, outcome.err);
        return outcome.err;
    };
    for (const std::string format : {"csv", "wcon"}) {
        succeeds({"wormsim", "run", source_path("configs/forward.json"), "--set", "engine=planar", "--set",
                  "duration_s=2", "--format", format, "-o", scratch / format});
        succeeds({"wormanalyzer", "features", scratch / format, "-o", scratch / format});
    }
    CHECK(read_bytes(scratch / "wcon/summary.csv") == read_bytes(scratch / "csv/summary.csv"));

    const std::vector<std::string> back{"wormanalyzer", "convert", scratch / "wcon/forward.wcon",
                                        scratch / "back.skel.csv"};
    succeeds(back);
    CHECK(read_bytes(scratch / "back.skel.csv") == read_bytes(scratch / "csv/forward.skel.csv"));
    CHECK(contains(run(back).err, "--force"));

    succeeds({"wormanalyzer", "render", scratch / "wcon/forward.wcon", "-o", scratch / "film.avi", "--size", "320x200",
              "--worm-px", "120"});
    const std::vector<std::string> track{"wormanalyzer", "track", scratch / "film.avi", "--format",
                                         "wcon",         "-o",    scratch / "tracks"};
    succeeds(track);
    CHECK(exists(scratch / "tracks/film.wcon"));
    CHECK_FALSE(exists(scratch / "tracks/film.skel.csv"));
    CHECK(contains(succeeds(track), "skipped"));
    succeeds({"wormanalyzer", "review", scratch / "tracks"});
}

}  // namespace
}  // namespace wormgait::test
