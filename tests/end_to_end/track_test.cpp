#include "common/features/features.hpp"
#include "common/skeleton/skeleton_file.hpp"
#include "tests/support/midline_error.hpp"
#include "tests/support/synthetic_wave.hpp"
#include "tests/support/test_support.hpp"

namespace wormgait::test {
namespace {

TrackFeatures features_of(const Path& path) {
    const Recording recording = read_skeleton_file(path);
    return measure_features(recording, recording.tracks.at(0));
}

double mean_bend(const TrackFeatures& features) {
    double sum = 0;
    for (int joint = 3; joint <= 23; ++joint) {
        sum += summarise(features, State::all, feature::angle(joint)).mean;
    }
    return sum / 21;
}

/// Films four seconds of a crawling worm, and returns the truth.
Recording film(const Scratch& scratch, const Path& video) {
    write_skeleton_file(SyntheticWave{.fps = 10, .duration_s = 4}.recording(), scratch / "wave.skel.csv");
    REQUIRE(run({"wormanalyzer", "render", scratch / "wave.skel.csv", "-o", video, "--size", "320x200", "--worm-px",
                 "120", "--truth", scratch / "truth.skel.csv"})
                .status == 0);
    return read_skeleton_file(scratch / "truth.skel.csv");
}

TEST_CASE("a simulated gait comes back through rendering and tracking") {
    const Scratch scratch;
    for (const std::string gait : {"forward", "reverse"}) {
        CAPTURE(gait);
        const Path skeleton = gait + ".skel.csv";
        const Path video = scratch / (gait + ".avi");
        REQUIRE(run({"wormsim", "run", source_path("configs/" + gait + ".json"), "--set", "duration_s=14", "-o",
                     scratch.path()})
                    .status == 0);
        REQUIRE(
            run({"wormanalyzer", "render", scratch / skeleton, "-o", video, "--size", "1024x768", "--um-per-px", "5"})
                .status == 0);
        REQUIRE(run({"wormanalyzer", "track", video, "--um-per-px", "5", "-o", scratch / "tracked"}).status == 0);
        const TrackFeatures simulated = features_of(scratch / skeleton);
        const TrackFeatures tracked = features_of(scratch / "tracked" / skeleton);
        const State state = gait == "forward" ? State::forward : State::reverse;
        for (const FeatureId id : {feature::speed, feature::amplitude}) {
            CHECK(summarise(tracked, state, id).mean == within(summarise(simulated, state, id).mean, 0.03));
        }
        CHECK(mean_bend(tracked) == within(mean_bend(simulated), 0.10));
    }
}

TEST_CASE("track writes body files and an overlay, and one bad input does not stop the others") {
    const Scratch scratch;
    const Recording truth = film(scratch, scratch / "in/good.avi");
    write_file(scratch / "in/bad.avi", "not a video");
    const Outcome outcome = run({"wormanalyzer", "track", scratch / "in", "-o", scratch / "out", "--overlay",
                                 "--body-files", "--thinning", "zhang-suen"});
    CHECK(outcome.status == 1);
    CHECK(contains(outcome.err, "bad.avi"));
    CHECK(contains(outcome.err, "41 of 41 frames have a midline"));
    const Recording found = read_skeleton_file(scratch / "out/good.skel.csv");
    CHECK(found.unit == Unit::px);
    CHECK(found.path_known);
    CHECK(share_within(midline_errors(truth.tracks[0], found.tracks.at(0)), 1.0 / 48) == 1);
    const Point head = found.tracks[0].frames[1].midline->front();
    CHECK(contains(read_bytes(scratch / "out/good.body.txt"), "\n0.100000 1 " + std::to_string(std::lround(head.x)) +
                                                                  "," + std::to_string(std::lround(head.y)) + " "));
    CHECK(std::filesystem::file_size(scratch / "out/good.overlay.mp4") > 1000);
}

TEST_CASE("a head that is pointed to overrules the one found") {
    const Scratch scratch;
    const Point tail = film(scratch, scratch / "worm.avi").tracks[0].frames[0].midline->back();
    const std::string click = std::to_string(tail.x) + "," + std::to_string(tail.y);
    REQUIRE(run({"wormanalyzer", "track", scratch / "worm.avi", "--head", click, "-o", scratch / "out"}).status == 0);
    CHECK(distance(read_skeleton_file(scratch / "out/worm.skel.csv").tracks[0].frames[0].midline->front(), tail) < 5);
    CHECK(contains(run({"wormanalyzer", "track", scratch / "worm.avi", "--head", "0,0", "-o", scratch / "far"}).err,
                   "was not used"));
}

TEST_CASE("track asks for a frame rate that it lacks, and refuses settings out of range") {
    const Scratch scratch;
    film(scratch, scratch / "worm.avi");
    std::filesystem::create_directory(scratch / "frames");
    REQUIRE(run({"ffmpeg", "-i", scratch / "worm.avi", scratch / "frames/%d.png"}).status == 0);
    const Outcome outcome = run({"wormanalyzer", "track", scratch / "frames", "-o", scratch / "out"});
    CHECK(outcome.status == 1);
    CHECK(contains(outcome.err, "--fps"));
    for (const char* wrong : {"--fps=0", "--fps=nan", "--head=3", "--worms=1.5", "--polarity=grey"}) {
        CHECK(run({"wormanalyzer", "track", scratch / "frames", wrong, "-o", scratch / "out"}).status == 2);
    }
    CHECK(!std::filesystem::exists(scratch / "out/frames.skel.csv"));
}

TEST_CASE("pixels that are not square are corrected, and uneven timestamps are pointed out") {
    const Scratch scratch;
    const Recording truth = film(scratch, scratch / "worm.avi");
    const auto track = [&](const std::string& name, const char* filter) {
        REQUIRE(run({"ffmpeg", "-i", scratch / "worm.avi", "-vf", filter, "-vsync", "vfr", "-c:v", "ffv1",
                     scratch / (name + ".mkv")})
                    .status == 0);
        return run({"wormanalyzer", "track", scratch / (name + ".mkv"), "--fps", "10", "-o", scratch / "out"}).err;
    };
    const std::string squeezed = track("squeezed", "scale=240:200,setsar=4/3");
    CHECK(contains(squeezed, "1.33 times as wide as high"));
    CHECK(!contains(squeezed, "uneven"));
    const Recording found = read_skeleton_file(scratch / "out/squeezed.skel.csv");
    CHECK(share_within(midline_errors(truth.tracks[0], found.tracks.at(0)), 0.03) == 1);
    CHECK(contains(track("dropped", "select='lt(n,20)+not(mod(n,3))'"), "timestamps are uneven"));
}

TEST_CASE("crawl-crops is tracked like its reference, with its four reversals" * needs_data()) {
    const Scratch scratch;
    REQUIRE(run({"wormanalyzer", "track", data_path("videos/crawl-crops/frames"), "--fps", "15", "-o", scratch.path()})
                .status == 0);
    const Recording found = read_skeleton_file(scratch / "frames.skel.csv");
    const Recording reference = read_skeleton_file(data_path("videos/crawl-crops/reference.skel.csv"));
    CHECK(share_within(midline_errors(reference.tracks[0], found.tracks.at(0)), 1.0 / 48) >= 0.95);
    CHECK(found.head_known);
    CHECK(!found.path_known);

    std::vector<Bout> reversals = features_of(scratch / "frames.skel.csv").bouts;
    std::erase_if(reversals, [](const Bout& bout) { return bout.state != State::reverse; });
    const std::vector<std::pair<double, double>> expected{{0, 36}, {289, 353}, {792, 842}, {904, 946}};
    REQUIRE(reversals.size() == expected.size());
    for (std::size_t i = 0; i < expected.size(); ++i) {
        CHECK(std::abs(reversals[i].begin - expected[i].first) <= 15);
        CHECK(std::abs(reversals[i].end - expected[i].second) <= 15);
    }
}

TEST_CASE("track doubts an absurd scale, and renews its own copy but no stranger of the same name") {
    const Scratch scratch;
    film(scratch, scratch / "a.avi");
    const auto track = [&](const char* flag) {
        return run({"wormanalyzer", "track", scratch / "a.avi", "-o", scratch / "out", "--um-per-px=0.012", flag});
    };
    CHECK(contains(track("--format=wcon").err, "scale is probably wrong"));
    const Path file = scratch / "out/a.skel.csv";
    Recording stranger = read_skeleton_file(scratch / "out/a.wcon");
    stranger.set_metadata("strain", "mine");
    write_skeleton_file(stranger, file);
    CHECK(track("--jobs=1").status == 2);
    CHECK(read_skeleton_file(file).find_metadata("strain") == "mine");
    CHECK(track("--force").status == 0);
    CHECK(track("--format=wcon").status == 0);
    CHECK(track("--jobs=1").status == 0);
}

}  // namespace
}  // namespace wormgait::test
