#include <algorithm>

#include "common/features/features.hpp"
#include "common/skeleton/skeleton_file.hpp"
#include "tests/support/synthetic_wave.hpp"
#include "tests/support/test_support.hpp"

namespace wormgait::test {
namespace {

const SyntheticWave wave{.frequency_hz = 0.4, .heading_rad = 0.6, .fps = 10, .duration_s = 10};

/// Films the wave at 10 um a pixel into `video.avi`, with a stage log in `Stage.csv`.
void film(const Scratch& scratch, std::vector<std::string> options) {
    write_skeleton_file(wave.recording(), scratch / "wave.skel.csv");
    options.insert(options.begin(), {"wormanalyzer", "render", scratch / "wave.skel.csv", "-o", scratch / "video.avi",
                                     "--size", "320x240", "--um-per-px", "10", "--debris", "0", "--dust", "8",
                                     "--stage-log", scratch / "Stage.csv", "--force"});
    REQUIRE(run(options).status == 0);
}

Recording track(const Path& input, std::vector<std::string> options) {
    const Scratch output;
    options.insert(options.begin(), {"wormanalyzer", "track", input, "-o", output.path(), "--force"});
    const Outcome outcome = run(options);
    REQUIRE_MESSAGE(outcome.status == 0, outcome.err);
    for (const auto& entry : std::filesystem::directory_iterator(output.path())) {
        if (entry.path().string().ends_with(skeleton_extension)) {
            return read_skeleton_file(entry.path());
        }
    }
    throw std::runtime_error("no skeleton file was written");
}

/// The mean speed, after checking that no single speed is more than `most` times that.
double steady_speed(const Recording& recording, double most) {
    const TrackFeatures features = measure_features(recording, recording.tracks.at(0));
    const double mean = summarise(features, State::all, feature::speed).mean;
    CHECK(std::ranges::none_of(features.values[feature::speed], [&](double v) { return std::abs(v) > most * mean; }));
    return mean;
}

TEST_CASE("view: the speed is the worm's own when the stage jumps, or follows it over textured agar") {
    const Scratch scratch;
    for (const std::vector<std::string>& options :
         std::vector<std::vector<std::string>>{{"--view", "jumps"}, {"--view", "follows", "--agar-texture", "0.03"}}) {
        CAPTURE(options[1]);
        film(scratch, options);
        const Recording found = track(scratch / "video.avi", {"--um-per-px", "10"});
        REQUIRE(found.path_known);
        CHECK(steady_speed(found, 1.3) == within(steady_speed(wave.recording(), 1.3), 0.03));

        const Recording unshifted = track(scratch / "video.avi", {"--um-per-px", "10", "--view", "unknown"});
        CHECK_FALSE(unshifted.path_known);
        REQUIRE(found.extra_columns == std::vector<std::string>{"view_x", "view_y"});
        const std::vector<Frame>& frames = found.tracks[0].frames;
        CHECK(frames.front().extras == std::vector<double>{0, 0});
        const Point shift{frames.back().extras[0], frames.back().extras[1]};
        CHECK(norm(shift) > 500);
        CHECK(distance(frames.back().midline.value()[0] - shift, unshifted.tracks[0].frames.back().midline.value()[0]) <
              0.02);
    }
}

TEST_CASE("view: a worm followed over blank agar has a path only with a stage log that fits") {
    const Scratch scratch;
    film(scratch, {"--view", "follows"});
    const Recording alone = track(scratch / "video.avi", {});
    CHECK_FALSE(alone.path_known);
    CHECK(alone.extra_columns.empty());
    CHECK(contains(alone.find_metadata("view").value_or(""), "--stage"));
    CHECK(track(scratch / "video.avi", {"--view", "still"}).path_known);

    const Recording logged = track(scratch / "video.avi", {"--um-per-px", "10", "--stage", scratch / "Stage.csv"});
    CHECK(steady_speed(logged, 1.3) == within(steady_speed(wave.recording(), 1.3), 0.03));

    const Outcome wrong_scale = run({"wormanalyzer", "track", scratch / "video.avi", "-o", scratch / "out",
                                     "--um-per-px", "4", "--stage", scratch / "Stage.csv"});
    CHECK(wrong_scale.status == 1);
    CHECK(contains(wrong_scale.err, "does not fit"));
}

TEST_CASE("view: the real recordings are told apart" * needs_data()) {
    const auto sample = [](const char* name) { return track(data_path(Path("videos") / name), {"--fps", "15"}); };
    for (const char* name : {"crawl-crops/padded.avi", "masked/video.avi"}) {
        CHECK_MESSAGE(!sample(name).path_known, name);
    }
    for (const char* name : {"lawn-edge/frames", "swim-five/frames", "tiff-stack/video.tif"}) {
        const Recording recording = sample(name);
        CHECK_MESSAGE((recording.path_known && recording.extra_columns.empty()), name);
    }
    const Recording jumping = sample("stage-jump/frames");
    CHECK(steady_speed(jumping, 6) > 0);
    CHECK(jumping.tracks[0].frames.back().extras.at(0) == doctest::Approx(-200).epsilon(0.05));
}

}  // namespace
}  // namespace wormgait::test
