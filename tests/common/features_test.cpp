#include "common/features/features.hpp"

#include <algorithm>
#include <numbers>

#include "tests/support/synthetic_wave.hpp"
#include "tests/support/test_support.hpp"

namespace wormgait::test {
namespace {

constexpr double pi = std::numbers::pi;

TrackFeatures measure(const Recording& recording, const FeatureOptions& options = {}) {
    return measure_features(recording, recording.tracks[0], options);
}

double mean(const TrackFeatures& features, FeatureId id) { return summarise(features, State::all, id).mean; }

bool is_empty(const TrackFeatures& features, FeatureId id) { return summarise(features, State::all, id).n == 0; }

/// The reason why a feature has no value at all.
std::string reason_for(const TrackFeatures& features, FeatureId id) {
    for (const Omission& omission : features.omissions) {
        if (omission.whole_track && std::ranges::count(omission.features, id) > 0) {
            return omission.reason;
        }
    }
    return "";
}

bool wholly(const TrackFeatures& features, State state) { return frames_in(features, state) == features.states.size(); }

double sinc(double x) { return std::sin(x) / x; }

/// The peak angle between chords of lengths `a` and `b` on the wave, in body lengths, for a gentle swing.
double peak_bend_deg(const SyntheticWave& wave, double a, double b) {
    const double k = 2 * pi / wave.wavelength_bl;
    const double first = sinc(k * a / 2);
    const double second = sinc(k * b / 2);
    return wave.swing_rad * 180 / pi *
           std::sqrt(first * first + second * second - 2 * first * second * std::cos(k * (a + b) / 2));
}

void shift_frames(Track& track, std::size_t begin, Point by) {
    for (std::size_t i = begin; i < track.frames.size(); ++i) {
        if (auto& midline = track.frames[i].midline) {
            std::ranges::transform(*midline, midline->begin(), [&](Point point) { return point + by; });
        }
    }
}

void swap_head(Frame& frame) {
    if (frame.midline) {
        std::ranges::reverse(*frame.midline);
        frame.midline = to_stations(*frame.midline);
    }
}

/// An arc of a circle through `turn_rad`.
Midline arc(double turn_rad) {
    Midline midline;
    for (int station = 0; station < station_count; ++station) {
        midline[station] = direction(turn_rad * station_fraction[station]) * (1000 / turn_rad);
    }
    return midline;
}

TEST_CASE("features: the catalogue starts with the 49 and has one name for each") {
    CHECK(std::ranges::count(feature_catalogue(), true, &FeatureInfo::core) == 49);
    CHECK(find_feature("angle_24") == feature::angle(24));
    CHECK(find_feature("angular_velocity_24") == 48);
    CHECK_FALSE(feature_catalogue()[feature::angular_velocity(1)].core);
    for (FeatureId id = 0; id < feature::count; ++id) {
        CHECK(find_feature(feature_catalogue()[id].name) == id);
    }
}

TEST_CASE("features: a sliding wave gives its closed forms") {
    for (const double frequency_hz : {0.3, -0.3}) {
        const SyntheticWave wave{.wavelength_bl = 0.5, .swing_rad = 0.6, .frequency_hz = frequency_hz};
        const TrackFeatures features = measure(wave.recording());
        CHECK(wholly(features, frequency_hz > 0 ? State::forward : State::reverse));
        CHECK(features.values[feature::speed][100] * frequency_hz > 0);
        CHECK(mean(features, feature::speed) == within(wave.axial_speed(), 0.01));
        CHECK(mean(features, feature::frequency) == within(0.3, 0.005));
        CHECK(mean(features, feature::wavelength) == within(0.5, 0.02));
        CHECK(mean(features, feature::wave_speed) == within(0.15, 0.02));
        CHECK(mean(features, feature::length) == within(1000, 0.01));
        CHECK(mean(features, feature::track_amplitude) == within(wave.path_width(), 0.03));
        CHECK(mean(features, feature::flex) == within(2 * peak_bend_deg(wave, 1 / 12.0, 1 / 12.0), 0.07));
        for (int joint = 1; joint <= joint_count; ++joint) {
            const double peak =
                peak_bend_deg(wave, segment_length_um[joint - 1] / 1000, segment_length_um[joint] / 1000);
            CHECK(mean(features, feature::angle(joint)) == within(peak * 2 / pi, 0.01));
            CHECK(mean(features, feature::angular_velocity(joint)) == within(4 * peak * 0.3 * sinc(pi * 0.06), 0.015));
        }
    }
}

TEST_CASE("features: amplitude is the width of a symmetric wave and the height of an arc") {
    const SyntheticWave wave{.wavelength_bl = 0.5, .frequency_hz = 0};
    CHECK(mean(measure(wave.recording()), feature::max_amplitude) == within(wave.path_width(), 0.02));

    Recording half_circle{.tracks = {{.frames = {{.midline = arc(pi)}}}}};
    const TrackFeatures features = measure(half_circle);
    CHECK(mean(features, feature::amplitude) == within(100 / pi, 0.005));
    CHECK(features.values[feature::angle(12)][0] == within(180 * 0.0475, 1e-6));  // Clockwise on the screen.
}

TEST_CASE("features: rotation, position and scale change nothing") {
    const TrackFeatures plain = measure(SyntheticWave{.fps = 10}.recording(), {.body_lengths = true});
    const TrackFeatures moved = measure(
        SyntheticWave{.length = 83, .unit = Unit::px, .heading_rad = 2.2, .origin = {900, -40}, .fps = 10}.recording());
    for (FeatureId id = 0; id < feature::per_frame_count; ++id) {
        if (id != feature::length) {
            CHECK(mean(moved, id) == within(mean(plain, id), 1e-6));
            CHECK(moved.unit(id) == plain.unit(id));
        }
    }
    CHECK(moved.unit(feature::speed) == "bl/s");
    CHECK(moved.unit(feature::length) == "px");
    CHECK(is_empty(plain, feature::length));
}

TEST_CASE("features: every frame rate from 5 up agrees with 30, on a steady or an unsteady clock") {
    const TrackFeatures reference = measure(SyntheticWave{.frequency_hz = 0.4}.recording());
    for (const double fps : {5.0, 7.0, 12.5, 66.0}) {
        for (const double clock_jitter : {0.0, 0.1}) {
            const TrackFeatures features =
                measure(SyntheticWave{.frequency_hz = 0.4, .fps = fps, .clock_jitter = clock_jitter}.recording());
            for (FeatureId id = 0; id < feature::per_frame_count; ++id) {
                INFO(fps, " fps, jitter ", clock_jitter, ", ", feature_catalogue()[id].name);
                CHECK(mean(features, id) == within(mean(reference, id), 0.05));
            }
        }
    }
}

TEST_CASE("features: at 2 fps the differences wait for a longer window and the wave is still read") {
    const Recording slow = SyntheticWave{.frequency_hz = -0.4, .fps = 2}.recording();
    const TrackFeatures features = measure(slow);
    CHECK(is_empty(features, feature::speed));
    CHECK(contains(reason_for(features, feature::angular_velocity(5)), "--window 0.5"));
    CHECK(wholly(features, State::reverse));
    CHECK(mean(features, feature::frequency) == within(0.4, 0.02));
    CHECK(mean(features, feature::wavelength) == within(0.65, 0.03));

    const FeatureOptions shared{.window_s = shortest_window_s(slow)};
    const TrackFeatures fast = measure(SyntheticWave{.frequency_hz = -0.4}.recording(), shared);
    for (const FeatureId id : {feature::speed, feature::angular_velocity(12)}) {
        CHECK(mean(measure(slow, shared), id) == within(mean(fast, id), 0.03));
    }
}

TEST_CASE("features: no difference ends in a gap or spans a stage move") {
    const SyntheticWave wave{.fps = 10};
    Recording recording = wave.recording();
    Track& track = recording.tracks[0];
    lose_frames(track, 20, 21);
    shift_frames(track, 50, {60, 0});  // Too small to be told from travel: only the file can say so.
    for (std::size_t i = 50; i < track.frames.size(); ++i) {
        track.frames[i].path_piece = 1;
    }
    shift_frames(track, 100, {0, 700});
    const TrackFeatures features = measure(recording);
    std::vector<std::size_t> missing;
    for (std::size_t i = 0; i < track.frames.size(); ++i) {
        if (std::isnan(features.values[feature::speed][i])) {
            missing.push_back(i);
        }
    }
    CHECK(missing == std::vector<std::size_t>{18, 20, 48, 49, 98, 99, 199, 200});
    CHECK(std::ranges::max(feature_samples(features, State::all, feature::midbody_speed)) < 200);
    CHECK_FALSE(std::isnan(features.values[feature::angular_velocity(9)][99]));
    CHECK(features.bouts.size() == 1);
}

TEST_CASE("features: an unknown path leaves speeds empty with the reason") {
    Recording recording = SyntheticWave{.fps = 5}.recording();
    recording.path_known = false;
    const TrackFeatures features = measure(recording);
    for (FeatureId id = 0; id < feature::per_frame_count; ++id) {
        CHECK(is_empty(features, id) == feature_catalogue()[id].needs_path);
    }
    CHECK(contains(reason_for(features, feature::speed), "path is unknown"));
    CHECK(wholly(features, State::forward));
}

TEST_CASE("features: an unknown head gives no direction, whichever end comes first in each frame") {
    Recording recording = SyntheticWave{.frequency_hz = -0.3, .fps = 10}.recording();
    recording.head_known = false;
    for (std::size_t i = 0; i < recording.tracks[0].frames.size(); i += 3) {
        swap_head(recording.tracks[0].frames[i]);
    }
    const TrackFeatures features = measure(recording);
    CHECK(wholly(features, State::moving));
    for (FeatureId id = 0; id < feature::per_frame_count; ++id) {
        CHECK(is_empty(features, id) == feature_catalogue()[id].needs_head);
        CHECK(std::ranges::none_of(features.values[id], [](double value) { return value < 0; }));
    }
    CHECK(mean(features, feature::frequency) == within(0.3, 0.02));
    CHECK(contains(reason_for(features, feature::reversal_rate), "head is unknown"));
    CHECK(is_empty(features, feature::reversal_rate));
    CHECK(summarise(features, State::reverse, feature::bout_count).n == 0);
}

TEST_CASE("features: a swap of a known head is reported and no angular velocity spans it") {
    Recording recording = SyntheticWave{.fps = 10}.recording();
    std::for_each(recording.tracks[0].frames.begin() + 100, recording.tracks[0].frames.end(), swap_head);
    const TrackFeatures features = measure(recording);
    CHECK(std::isnan(features.values[feature::angular_velocity(9)][99]));
    CHECK(std::ranges::count(features.omissions, "differences of shape", &Omission::what) == 1);
}

TEST_CASE("features: bouts follow a scripted worm") {
    const auto cycles_at = [](double t) {
        return 0.4 * (std::min(t, 10.0) - std::clamp(t - 10, 0.0, 4.0) + std::max(t - 20, 0.0));
    };
    for (const double fps : {5.0, 30.0}) {
        const TrackFeatures features = measure(
            SyntheticWave{.fps = fps, .duration_s = 30, .jitter_bl = 0.002, .cycles_at = cycles_at}.recording());
        REQUIRE(features.bouts.size() == 4);
        CHECK(summarise(features, State::forward, feature::bout_count).mean == 2);
        CHECK(summarise(features, State::reverse, feature::bout_duration).mean == within(4, 0.1));
        CHECK(summarise(features, State::pause, feature::time_fraction).mean == within(20, 0.1));
        CHECK(mean(features, feature::reversal_rate) == within(2, 0.01));
        CHECK(mean(features, feature::omega_turn_rate) == 0);
    }
}

TEST_CASE("features: a closed loop is one turn, also where the tracker loses it") {
    Recording recording = SyntheticWave{.fps = 10}.recording();
    recording.path_known = false;
    for (std::size_t i = 100; i < 130; ++i) {
        recording.tracks[0].frames[i].midline = arc(i < 105 || i >= 125 ? 4.2 : 5.8);
    }
    CHECK(summarise(measure(recording), State::turn, feature::bout_count).mean == 1);
    lose_frames(recording.tracks[0], 105, 125);
    CHECK(summarise(measure(recording), State::turn, feature::bout_count).mean == 1);
}

TEST_CASE("features: the held steps of a deep simulated wave are neither pauses nor turns") {
    for (const double fps : {5.0, 30.0}) {
        for (const auto& [hold_s, steps] : {std::pair{0.15, 22.0}, std::pair{0.25, -18.0}}) {
            const auto stepped = [hold = hold_s, count = steps](double t) { return std::floor(t / hold) / count; };
            const TrackFeatures features = measure(
                SyntheticWave{.wavelength_bl = 0.8, .swing_rad = 1.15, .fps = fps, .cycles_at = stepped}.recording());
            CHECK(mean(features, feature::amplitude) > 24);
            CHECK(wholly(features, steps > 0 ? State::forward : State::reverse));
            CHECK(mean(features, feature::frequency) == within(1 / (hold_s * std::abs(steps)), 0.02));
        }
    }
}

TEST_CASE("features: a swimmer at 2 Hz is read forward, or not at all where the frame rate would alias it") {
    SyntheticWave swimmer{.wavelength_bl = 1.6, .frequency_hz = 2, .duration_s = 10, .jitter_bl = 0.002};
    for (const double fps : {9.0, 18.1, 70.0}) {
        CAPTURE(fps);
        swimmer.fps = fps;
        const TrackFeatures features = measure(swimmer.recording());
        CHECK(wholly(features, State::forward));
        CHECK(mean(features, feature::frequency) == within(2, 0.03));
        CHECK(mean(features, feature::wavelength) == within(1.6, 0.1));
    }
    swimmer.fps = 5;  // Two and a half frames a cycle still give the direction, and roughly the frequency.
    CHECK(wholly(measure(swimmer.recording()), State::forward));
    CHECK(mean(measure(swimmer.recording()), feature::frequency) == within(2, 0.05));
    swimmer.fps = 3;
    const TrackFeatures aliased = measure(swimmer.recording());
    CHECK(wholly(aliased, State::unknown));
    CHECK(contains(reason_for(aliased, feature::frequency), "swimming at 5"));
}

TEST_CASE("features: a still worm with tracking jitter pauses and has no frequency") {
    for (const double fps : {2.0, 15.0, 70.0}) {
        for (const double swing_rad : {0.0, 0.85}) {
            CAPTURE(fps);
            CAPTURE(swing_rad);
            const TrackFeatures features = measure(
                SyntheticWave{.swing_rad = swing_rad, .frequency_hz = 0, .fps = fps, .jitter_bl = 0.003}.recording());
            CHECK(wholly(features, State::pause));
            CHECK(is_empty(features, feature::frequency));
            CHECK(contains(reason_for(features, feature::frequency), "pauses"));
        }
    }
}

TEST_CASE("features: tracks with no frames, no midline or one midline give reasons and no rates") {
    Recording recording = SyntheticWave{.duration_s = 1}.recording();
    lose_frames(recording.tracks[0], 1, 31);
    CHECK(summarise(measure(recording), State::all, feature::amplitude).n == 1);
    CHECK(is_empty(measure(recording), feature::reversal_rate));
    lose_frames(recording.tracks[0], 0, 1);
    CHECK(contains(reason_for(measure(recording), feature::amplitude), "No frame has a midline"));
    recording.tracks[0].frames.clear();
    CHECK(measure(recording).bouts.empty());
}

TEST_CASE("features: a crawler that is held in place has no path, but a swimmer or a model keeps its own") {
    const auto centred = [](const SyntheticWave& wave, Source source) {
        Recording recording = wave.recording();
        recording.source = source;
        for (Frame& frame : recording.tracks[0].frames) {
            Midline& midline = frame.midline.value();
            const Point middle = midline[14];
            std::ranges::transform(midline, midline.begin(), [&](Point point) { return point - middle; });
        }
        return measure(recording);
    };
    const TrackFeatures held = centred({.fps = 10}, Source::import);
    for (const FeatureId id : {feature::speed, feature::midbody_speed, feature::track_amplitude}) {
        CHECK(is_empty(held, id));
        CHECK(contains(reason_for(held, id), "--path unknown"));
    }
    CHECK_FALSE(is_empty(held, feature::wave_speed));
    CHECK_FALSE(is_empty(centred({.fps = 10}, Source::sim), feature::speed));
    CHECK_FALSE(is_empty(centred({.fps = 10, .duration_s = 5}, Source::import), feature::speed));
    CHECK_FALSE(is_empty(centred({.wavelength_bl = 1.6, .frequency_hz = 1}, Source::import), feature::speed));
    Recording free = SyntheticWave{.fps = 10}.recording();
    free.source = Source::import;
    CHECK_FALSE(is_empty(measure(free), feature::speed));
}

}  // namespace
}  // namespace wormgait::test
