#include "sim/replay/replay.hpp"

#include <algorithm>

#include "common/skeleton/skeleton_file.hpp"
#include "common/support/random.hpp"
#include "sim/config/config_file.hpp"
#include "sim/replay/replay_files.hpp"
#include "sim/replay/shape.hpp"
#include "sim/run/simulation.hpp"
#include "tests/support/synthetic_wave.hpp"
#include "tests/support/test_support.hpp"

namespace wormgait::test {
namespace {

const Midline& midline_of(const Recording& recording, std::size_t frame) {
    static const Midline none{};
    const std::optional<Midline>& midline = recording.tracks[0].frames[frame].midline;
    REQUIRE(midline.has_value());
    return midline ? *midline : none;
}

/// From the first frame to the last; x is along the first frame's tail-to-head line.
Point travel(const Recording& recording) {
    const Midline& first = midline_of(recording, 0);
    const Point moved = centroid(midline_of(recording, recording.tracks[0].frames.size() - 1)) - centroid(first);
    const Point ahead = normalized(first.front() - first.back());
    return {dot(moved, ahead), cross(ahead, moved)};
}

Replay replayed(const Recording& recording) { return replay(recording, Config()); }
double speed_of(const Recording& recording) { return replayed(recording).worms[0].predicted_speed; }

void scatter(Recording& recording) {
    Random random(7);
    for (Frame& frame : recording.tracks[0].frames) {
        const Point turn = direction(random.uniform(0, 7));
        const Point shift{random.normal(0, 5000), random.normal(0, 5000)};
        if (frame.midline) {
            for (Point& point : *frame.midline) {
                point = turned(point, turn) + shift;
            }
        }
    }
}

void swap_ends(Frame& frame) {
    if (frame.midline) {
        std::ranges::reverse(*frame.midline);
        frame.midline = to_stations(*frame.midline);
    }
}

TEST_CASE("replay gives back a simulated run's own travel") {
    for (const auto& [preset, engine] :
         {std::pair{"configs/forward.json", "ode"}, {"configs/reverse.json", "planar"}}) {
        Config config = read_config(source_path(preset));
        config.set("engine", engine);
        const Recording run = simulate(config.set("settle_s", 4).set("duration_s", 7).set("sample_hz", 20));
        const Replay result = replay(run, config);
        CHECK(result.worms[0].predicted_speed == within(result.worms[0].measured_speed, 0.03));
        CHECK(distance(travel(result.recording), travel(run)) < 0.05 * norm(travel(run)));
    }
}

TEST_CASE("replay of a wave matches the closed form at any frame rate and in any unit") {
    for (const double frequency_hz : {0.3, -0.6}) {
        for (const double fps : {5.0, 12.5, 70.0}) {
            const SyntheticWave wave{.frequency_hz = frequency_hz, .fps = fps, .duration_s = 10, .clock_jitter = 0.1};
            const Recording truth = wave.recording();
            CHECK(distance(travel(replayed(truth).recording), travel(truth)) < 0.03 * norm(travel(truth)));
        }
    }
    const double bl_per_s = speed_of(SyntheticWave{}.recording()) / arc_length(SyntheticWave{}.midline(0));
    CHECK(speed_of(SyntheticWave{.length = 80, .unit = Unit::px}.recording()) == within(bl_per_s, 0.002));
    CHECK(speed_of(SyntheticWave{.length = 1, .unit = Unit::bl}.recording()) == within(bl_per_s, 0.002));
}

TEST_CASE("replay obeys the config's friction") {
    const Recording wave = SyntheticWave{.duration_s = 10}.recording();
    Config even;
    even.set("medium.friction_across", even.number("medium.friction_along")).set("medium.creep_um_per_s", 1000);
    CHECK(norm(travel(replay(wave, even).recording)) < 0.05 * norm(travel(wave)));
    even.set("medium.friction_across", 0).set("medium.friction_along", 0);
    CHECK(contains(error_of([&] { replay(wave, even); }), "both 0"));
}

TEST_CASE("replay uses nothing but postures and leaves them as they are") {
    for (const bool head_known : {true, false}) {
        Recording recording = SyntheticWave{.duration_s = 6, .jitter_bl = 0.003}.recording();
        recording.head_known = head_known;
        const Recording plain = replayed(recording).recording;
        scatter(recording);
        const Recording scattered = replayed(recording).recording;
        for (std::size_t i = 0; i < plain.tracks[0].frames.size(); i += 10) {
            CHECK(rms_distance(midline_of(plain, i), midline_of(scattered, i)) < 0.01);
            CHECK(shape_of(midline_of(scattered, i))[3] == doctest::Approx(shape_of(midline_of(recording, i))[3]));
        }
    }
}

TEST_CASE("replay does not let jitter move a paused worm or brake a crawling one") {
    for (const double fps : {5.0, 30.0, 70.0}) {
        CAPTURE(fps);
        SyntheticWave wave{.fps = fps, .jitter_bl = 0.005};
        const Replay crawling = replayed(wave.recording());
        CHECK(crawling.worms[0].noise_bl == within(0.005, 0.1));
        CHECK(crawling.worms[0].predicted_speed == within(wave.axial_speed(), 0.05));
        wave.frequency_hz = 0;
        for (const double swing_rad : {0.85, 0.05}) {
            wave.swing_rad = swing_rad;
            const Replay paused = replayed(wave.recording());
            CHECK(paused.worms[0].predicted_speed < 2);
            CHECK(norm(travel(paused.recording)) < 20);
        }
    }
}

TEST_CASE("replay bridges a short gap and starts a new piece after a long one") {
    const SyntheticWave wave{.duration_s = 10};
    Recording recording = wave.recording();
    Track& track = recording.tracks[0];
    lose_frames(track, 50, 58);
    track.frames[80].midline = SyntheticWave{.length = 400}.midline(0);
    const Recording bridged = replayed(recording).recording;
    CHECK(bridged.tracks[0].frames.back().path_piece == 0);
    CHECK(bridged.tracks[0].frames[80].status == "misshapen");
    CHECK(travel(bridged).x == within(travel(recording).x, 0.03));

    lose_frames(track, 100, 199);  // A whole cycle, so the postures on either side look as if nothing was missed.
    track.frames.erase(track.frames.begin() + 240, track.frames.begin() + 260);
    const Replay cut = replayed(recording);
    CHECK(cut.recording.tracks[0].frames[199].path_piece == 1);
    CHECK(cut.recording.tracks[0].frames[240].path_piece == 2);
    CHECK(cut.worms[0].predicted_speed == within(wave.axial_speed(), 0.03));
}

TEST_CASE("replay follows ends that change places only where the head is unknown") {
    Recording recording = SyntheticWave{.duration_s = 10}.recording();
    const Point truth = travel(recording);
    // At frames 0, 50, 100 and so on this wave looks the same from both ends, so no posture could show a swap there.
    std::for_each(recording.tracks[0].frames.begin() + 110, recording.tracks[0].frames.begin() + 225, swap_ends);
    CHECK(replayed(recording).worms[0].pieces == 3);
    recording.head_known = false;
    CHECK(replayed(recording).worms[0].pieces == 1);
    CHECK(travel(replayed(recording).recording).x == within(truth.x, 0.03));
    std::ranges::for_each(recording.tracks[0].frames, swap_ends);
    CHECK(travel(replayed(recording).recording).x == within(-truth.x, 0.05));
}

TEST_CASE("replay gives no speed for a swimmer or for too few frames") {
    Recording recording = SyntheticWave{.wavelength_bl = 1.6, .frequency_hz = 1.8, .duration_s = 4}.recording();
    recording.tracks.push_back(SyntheticWave{.fps = 1}.recording().tracks[0]);
    recording.tracks.push_back({.frames = {recording.tracks[0].frames[0]}});
    recording.tracks.push_back({.frames = {Frame{.status = "lost"}}});
    recording.tracks.push_back(SyntheticWave{.duration_s = 4}.recording().tracks[0]);
    const Replay result = replayed(recording);
    CHECK(contains(result.worms[0].problem, "swims"));
    CHECK(result.recording.tracks[0].frames[9].path_piece == 9);
    for (std::size_t worm = 0; worm < 5; ++worm) {
        CHECK(result.worms[worm].problem.empty() == (worm == 4));
        CHECK(std::isfinite(result.worms[worm].predicted_speed) == (worm == 4));
    }
}

TEST_CASE("replay takes a sweep of one value as a setting, and guards a result made at another length") {
    const Scratch scratch;
    write_skeleton_file(SyntheticWave{.length = 80, .unit = Unit::px, .duration_s = 4}.recording(),
                        scratch / "worm.skel.csv");
    const auto table = [&](const char* folder, const std::string& setting) {
        replay_files({.inputs = {scratch / "worm.skel.csv"}, .output = scratch / folder, .settings = {setting}});
        return read_bytes(scratch / folder / "replay.csv");
    };
    const std::string swept = table("swept", "sweep.medium.friction_across=[0.01]");
    CHECK(swept == table("set", "medium.friction_across=0.01"));
    CHECK(swept != table("plain", "body.length_um=1000"));
    CHECK(contains(error_of([&] { table("plain", "body.length_um=200"); }), "body.length_um"));
}

TEST_CASE("replay predicts the 222 um per s of CB4853 from its postures" * needs_data()) {
    Recording recording = read_skeleton_file(data_path("tracks/cb4853/forward.skel.csv"));
    scatter(recording);
    CHECK(speed_of(recording) == within(222, 0.1));
}

TEST_CASE("replay carries a worm through the coil of an omega turn onto a new course" * needs_data()) {
    const Replay result = replayed(read_skeleton_file(data_path("tracks/turns/omega-turn.skel.csv")));
    const auto centre = [&](std::size_t frame) { return centroid(midline_of(result.recording, frame)); };
    CHECK(result.worms[0].pieces == 1);
    // The reversal, from 6.2 to 10.4 s at 32 frames a second, goes back along the forward run.
    CHECK(dot(normalized(centre(198) - centre(100)), normalized(centre(300) - centre(198))) < -0.7);
    CHECK(std::abs(turn_angle(centre(198) - centre(0), centre(599) - centre(500))) > 1);
}

}  // namespace
}  // namespace wormgait::test
