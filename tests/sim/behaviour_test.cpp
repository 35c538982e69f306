#include <algorithm>
#include <cmath>
#include <numbers>

#include "common/features/features.hpp"
#include "sim/config/config_file.hpp"
#include "sim/run/simulation.hpp"
#include "tests/sim/sim_support.hpp"
#include "tests/support/test_support.hpp"

using namespace wormgait;
using namespace wormgait::test;

namespace {

/// For the presets' 10 frames a second.
const Midline& midline_at(const Recording& recording, double time_s) {
    return recording.tracks[0].frames.at(std::lround(10 * time_s)).midline.value();
}

Point travel(const Recording& recording, double from_s, double to_s) {
    return centroid(midline_at(recording, to_s)) - centroid(midline_at(recording, from_s));
}

double traced(const RecordedRun& run, std::string_view kind, const std::string& column, double time_s) {
    const TraceTable& trace = *run.records.find_trace(kind);
    return trace.at(std::lround(10 * time_s), std::ranges::find(trace.columns, column) - trace.columns.begin());
}

}  // namespace

TEST_CASE("an omega turn changes the course by over 120 degrees, and the analyzer calls it a turn") {
    std::vector<Config> configs;
    for (int run = 1; run <= 50; ++run) {
        configs.push_back(read_config("omega-turn").set("first_run", run));
    }
    configs.push_back(read_config("omega-turn").set("engine", "ode"));
    double least_deg = 180;
    for (const RunResult& result : simulate_all(configs, 1)) {
        const Recording& worm = result.recording.value();
        const double turn_deg = turn_angle(travel(worm, 4.2, 9.9), travel(worm, 24.2, 29.9)) * 180 / std::numbers::pi;
        least_deg = std::min(least_deg, std::abs(turn_deg));
        const TrackFeatures features = measure_features(worm, worm.tracks[0]);
        CHECK(std::ranges::count(features.bouts, State::turn, &Bout::state) == 1);
    }
    CHECK(least_deg > 120);
}

TEST_CASE("a scheduled worm crawls, pauses and backs along its own track, on rigid and soft bodies") {
    const std::string schedule = R"(controller.schedule=[{"action": "forward", "duration_s": 8},
        {"action": "pause", "duration_s": 3}, {"action": "reverse", "duration_s": 4}])";
    for (const char* preset : {"schedule", "mass-spring"}) {
        const Recording worm = simulate(
            with(preset, {"controller.type=schedule", schedule, "sample_hz=10", "duration_s=20", "settle_s=0"}));
        const TrackFeatures features = measure_features(worm, worm.tracks[0]);
        for (const auto& [time_s, state] :
             {std::pair{6, State::forward}, {10, State::pause}, {13, State::reverse}, {18, State::forward}}) {
            CHECK(features.states.at(10 * time_s) == state);
        }
        CHECK(norm(travel(worm, 9.5, 11)) < 10);
        CHECK(dot(normalized(travel(worm, 5, 8)), travel(worm, 11, 15)) < -300);
    }
}

TEST_CASE("a worm that is laid elsewhere makes the same motion there, mesh and all") {
    const RecordedRun plain = simulate_recorded(with("mass-spring", {"duration_s=1", "settle_s=0", "sample_hz=10"}));
    const RecordedRun moved =
        simulate_recorded(with("mass-spring", {"duration_s=1", "settle_s=0", "sample_hz=10",
                                               R"(environment.start={"x_um": 500, "y_um": -70, "heading_deg": 90})"}));
    const Point head = midline_at(plain.recording, 0.8).front();
    CHECK(distance(midline_at(moved.recording, 0.8).front(), {500 - head.y, head.x - 70}) < 1e-6);
    const MeshFrame& mesh = moved.records.mesh.value().frames.back();
    CHECK(distance({mesh.nodes[0][0], -mesh.nodes[0][1]}, midline_at(moved.recording, mesh.time_s).front()) < 50);
}

TEST_CASE("random headings cover the circle, and depend on the seed and the run alone") {
    const Config config = with("schedule", {"environment.start.heading_spread_deg=180"});
    const auto heading = [&](int run) {
        return draw_variation(Config(config).set("first_run", run)).number("environment.start.heading_deg");
    };
    std::array<int, 4> quarters{};
    for (int run = 1; run <= 200; ++run) {
        ++quarters.at(static_cast<int>((heading(run) + 180) / 90));
    }
    CHECK(std::ranges::min(quarters) > 30);
    const Recording worm = simulate(Config(config).set("first_run", 7).set("duration_s", 1));
    CHECK(distance(midline_at(worm, 0).front(), direction(heading(7) * std::numbers::pi / 180) * 510) < 30);
}

TEST_CASE("the worm senses fields at its nose, and touches while they last") {
    const RecordedRun run = simulate_recorded(with("schedule", {"duration_s=4", R"(environment={
        "attractants": [{"x_um": 2000, "y_um": 500, "spread_um": 1500, "strength": 2}],
        "repellents": [{"x_um": 0, "y_um": 90000}],
        "temperature": {"centre_c": 17, "gradient_x_c_per_mm": 2},
        "touches": [{"time_s": 1, "duration_s": 0.5}, {"time_s": 1.999, "duration_s": 0.001, "place": "rear"}],
        "taps": [{"time_s": 3, "strength": 0.5}]})"}));
    const Point nose = midline_at(run.recording, 3.5).front();
    const auto sensed = [&](const char* name, double time_s) { return traced(run, stimuli_kind, name, time_s); };
    CHECK(sensed("attractant", 3.5) ==
          within(2 * std::exp(-std::pow(distance(nose, {2000, 500}) / 1500, 2) / 2), 0.01));
    CHECK(sensed("temperature_c", 3.5) == within(17 + nose.x / 500, 0.001));
    CHECK(sensed("repellent", 3.5) == 0);
    CHECK(std::array{sensed("touch_front", 1), sensed("touch_front", 1.1), sensed("touch_front", 1.5),
                     sensed("touch_front", 1.6)} == std::array{0.0, 1.0, 1.0, 0.0});
    CHECK(sensed("touch_rear", 2) == 1);
    CHECK(sensed("tap", 3.1) == 0.5);
    CHECK(run.records.find_trace(neurons_kind) == nullptr);
}

TEST_CASE("muscles can be ablated and stimulated by name") {
    CHECK(norm(travel(simulate(with("schedule", {"duration_s=6", R"(ablate=["d*", "V*"])"})), 0, 5)) == 0);
    const RecordedRun run = simulate_recorded(with(
        "schedule", {"duration_s=6", "controller.drive=0", "medium.friction_across=0.005", R"(ablate=["VL12", "VR12"])",
                     R"(stimulate=[{"name": "V*", "time_s": 2, "duration_s": 2, "strength": 0.3}])"}));
    const auto bend = [&](double time_s, int joint) {
        const Midline& line = midline_at(run.recording, time_s);
        return turn_angle(line[joint] - line[joint - 1], line[joint + 1] - line[joint]);
    };
    CHECK(std::abs(bend(1.9, 2)) < 1e-9);
    CHECK(bend(3.9, 2) > 0.1);
    CHECK(std::abs(bend(3.9, 12)) < bend(3.9, 2) / 2);
    CHECK(traced(run, muscles_kind, "VL11", 3) == within(0.3, 1e-6));
    CHECK(traced(run, muscles_kind, "VL12", 3) == 0);
    CHECK(run.recording.find_metadata("ablated") == "VL12 VR12");
    CHECK(run.recording.find_metadata("stimulated") == "V*");
}

TEST_CASE("the header names each stimulated cell once, and has no such line otherwise") {
    const Config plain = with("touch-circuit", {"duration_s=0.2"});
    CHECK(!simulate(plain).find_metadata("stimulated"));
    const Config lit = with(plain, {R"(stimulate=[{"name": "PLM", "time_s": 0}, {"name": "AVA", "time_s": 0},
                                                  {"name": "PLM", "time_s": 0.1}])"});
    CHECK(simulate(lit).find_metadata("stimulated") == "PLM AVA");
}

TEST_CASE("an experiment that cannot be done is refused before it starts") {
    const std::string post = R"(environment.posts=[{"x_um": 0, "y_um": 400}])";
    const std::vector<std::tuple<const char*, std::vector<std::string>, const char*>> cases{
        {"schedule", {post}, "cannot meet posts"},
        {"mass-spring", {"environment.plate_radius_um=9000"}, "cannot meet the plate's edge"},
        {"forward", {post, "environment.start.heading_deg=90"}, "would start in a post"},
        {"forward", {post, "environment.start.heading_spread_deg=180"}, "could start in a post"},
        {"forward", {"environment.plate_radius_um=500"}, "over the plate's edge"},
        {"schedule", {R"(ablate=["ALM"])"}, "has no neurons"},
        {"schedule", {R"(ablate=["DL05"])"}, "left and right"},
        {"schedule", {R"(stimulate=[{"name": "VR1*", "time_s": 3}])"}, "left and right"},
        {"schedule", {R"(ablate="DL05")"}, "a list of up to"},
        {"modal", {R"(ablate=["DL05"])"}, "no cell can be ablated"},
        {"schedule", {R"(environment.taps=[{"time": 1}])"}, R"(Did you mean "time_s")"},
        {"schedule", {R"(environment.taps=[{}])"}, R"(item 1 of environment.taps needs "time_s")"},
        {"schedule", {R"(environment.touches=[{"time_s": 1, "place": "head"}])"}, "place of item 1"},
    };
    for (const auto& each : cases) {
        const std::string error = error_of([&] { check_config(with(std::get<0>(each), std::get<1>(each))); });
        CHECK_MESSAGE(contains(error, std::get<2>(each)), error);
    }
    CHECK_NOTHROW(check_config(with("forward", {post})));
    CHECK_NOTHROW(check_config(with("schedule", {R"(ablate=["DL05", "DR05"])"})));
}
