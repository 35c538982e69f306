#include <hwy/targets.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <set>

#include "common/features/features.hpp"
#include "sim/config/config_file.hpp"
#include "sim/run/lane_groups.hpp"
#include "sim/run/registry.hpp"
#include "sim/run/simulation.hpp"
#include "tests/support/test_support.hpp"

using namespace wormgait;
using namespace wormgait::test;

namespace {

Config planar(const std::string& preset) {
    return read_config(source_path("configs/" + preset + ".json")).set("engine", "planar");
}

/// Run 1 is the preset; the others draw their body, plate and wave around it.
Config spread(const std::string& preset, int run) {
    Config config = planar(preset).set("first_run", run);
    apply_setting(config, R"(variation={"body.length_um": 0.1, "body.torque_factor": 0.2, "muscle.max_torque_nm": 0.1,
        "joint.stiffness_nm_per_rad": 0.15, "joint.damping_nms_per_rad": 0.3, "medium.friction_along": 0.3,
        "medium.friction_across": 0.2, "controller.forward.update_interval_s": 0.1,
        "controller.reverse.update_interval_s": 0.1})");
    return config;
}

struct MeanGait {
    double speed = 0;
    double amplitude = 0;
    double bend_rad = 0;

    explicit MeanGait(const Config& config) {
        const Recording recording = simulate(config);
        const TrackFeatures features = measure_features(recording, recording.tracks[0]);
        speed = summarise(features, State::all, feature::speed).mean;
        amplitude = summarise(features, State::all, feature::amplitude).mean;
        const std::vector<Frame>& frames = recording.tracks[0].frames;
        for (const Frame& frame : frames) {
            const Midline& midline = frame.midline.value();
            for (int k = 1; k <= joint_count; ++k) {
                bend_rad += std::abs(turn_angle(midline[k] - midline[k - 1], midline[k + 1] - midline[k]));
            }
        }
        bend_rad /= static_cast<double>(frames.size()) * joint_count;
    }
};

void check_agree(const MeanGait& gait, const MeanGait& reference) {
    CHECK(gait.speed == within(reference.speed, 0.03));
    CHECK(std::abs(gait.amplitude - reference.amplitude) < 1);
    CHECK(gait.bend_rad == within(reference.bend_rad, 0.05));
}

const Midline& last_midline(const Recording& recording) { return recording.tracks[0].frames.back().midline.value(); }

bool same_bits(const RunResult& a, const RunResult& b) {
    if (!a.recording || !b.recording) {
        return !a.recording && !b.recording && a.error == b.error;
    }
    return a.recording->metadata == b.recording->metadata &&
           std::ranges::equal(a.recording->tracks[0].frames, b.recording->tracks[0].frames, {}, &Frame::midline,
                              &Frame::midline);
}

/// Nothing limits this worm's bend, so it curls until a joint folds back.
Config diverging() {
    return planar("forward").set("joint.cuticle_share", 0).set("joint.stiffness_nm_per_rad", 1e-9).set("duration_s", 4);
}

/// Runs that differ in everything that lanes could mix up. The last two fail: one on the way, one before it starts.
std::vector<Config> mixed_batch() {
    std::vector<Config> configs;
    for (int run = 1; run <= 11; ++run) {
        configs.push_back(spread(run % 2 == 0 ? "forward" : "reverse", run)
                              .set("controller.type", run % 3 == 0 ? "smooth_wave" : "stepped_cpg")
                              .set("step_s", run % 4 == 0 ? 0.01 : 0.025)
                              .set("settle_s", run % 5)
                              .set("duration_s", run == 1 ? 0.1 : 2 * run));
    }
    configs.push_back(Config().set("settle_s", 0).set("duration_s", 0.3));
    configs.push_back(diverging());
    configs.push_back(
        planar("forward").set("duration_s", 0.1).set("settle_s", 0).set("controller.head_lift.activation", 1));
    return configs;
}

}  // namespace

TEST_CASE("planar and ODE agree once both have converged, and each default step is near that") {
    for (const std::string preset : {"forward", "reverse"}) {
        for (const int run : {1, 2}) {
            INFO(preset << ", run " << run);
            const Config config = spread(preset, run).set("settle_s", 5).set("duration_s", 4.6);
            const MeanGait converged_ode(Config(config).set("engine", "ode").set("step_s", 0.005));
            check_agree(MeanGait(Config(config).set("step_s", 0.001)), converged_ode);
            check_agree(MeanGait(Config(config).set("engine", "ode")), converged_ode);
            CHECK(converged_ode.speed > 80);
        }
    }
}

TEST_CASE("planar converges as its step shrinks, forward and in reverse") {
    for (const std::string preset : {"forward", "reverse", "forward-2010"}) {
        INFO(preset);
        Config config = planar(preset).set("duration_s", 9);
        const auto end_at = [&](double step_s) { return last_midline(simulate(Config(config).set("step_s", step_s))); };
        const Midline converged = end_at(0.0001);
        // The path is 2.5 mm long, so these are 3 %, 1 % and 0.1 % of it.
        CHECK(rms_distance(end_at(0.025), converged) < 75);
        CHECK(rms_distance(end_at(0.005), converged) < 25);
        CHECK(rms_distance(end_at(0.0005), converged) < 2.5);
        for (int run = 1; run <= 4; ++run) {
            config = spread(preset, run).set("duration_s", 9);
            check_agree(MeanGait(config), MeanGait(Config(config).set("step_s", 0.001)));
        }
    }
}

TEST_CASE("planar joints relax as the closed form says when there is no friction") {
    Config config = planar("forward").set("medium.friction_along", 0).set("medium.friction_across", 0);
    config.set("joint.pressure_torque_nm", 0).set("joint.damping_nms_per_rad", 4e-12);
    const double pull = 2 * 0.3 * std::cos(std::numbers::pi / 6);
    const double stiffness = 0.8 * 20e-12 + pull * (6.5e-12 / (std::numbers::pi / 10) - 0.5 * 20e-12);
    const auto body = make_body(config);
    Activations activations;
    activations.fill({.ventral_left = 0.3, .ventral_right = 0.3});
    for (int step = 0; step < 8; ++step) {
        body->advance(activations, 0.025);
    }
    const Midline midline = body->shape().midline_um;
    for (int k = 1; k <= joint_count; ++k) {
        CHECK(turn_angle(midline[k] - midline[k - 1], midline[k + 1] - midline[k]) ==
              within(pull * 6.5e-12 / stiffness * (1 - std::exp(-0.2 * stiffness / 4e-12)), 0.005));
        CHECK(distance(midline[k], midline[k + 1]) == within(segment_length_um[k], 1e-9));
    }
}

TEST_CASE("a planar run has the same bits alone, in any lane, on any threads and on any instruction set") {
    const std::vector<Config> configs = mixed_batch();
    std::vector<RunResult> alone;
    alone.reserve(configs.size());
    for (const Config& config : configs) {
        alone.push_back(simulate_all({&config, 1}, 1).front());
    }
    CHECK(std::ranges::count(alone, "", &RunResult::error) == configs.size() - 2);
    CHECK(contains(alone[configs.size() - 2].error, "the body diverged"));

    // Each round disables the best instruction set that is left.
    std::set<std::size_t> widths;
    const std::int64_t supported = hwy::SupportedTargets();
    for (std::int64_t left = supported; left != 0; left &= left - 1) {
        hwy::DisableTargets(supported & ~left);
        if (widths.insert(body_lanes(configs[0])).second) {
            INFO(body_lanes(configs[0]) << " lanes");
            CHECK(std::ranges::equal(simulate_all(configs, 1), alone, same_bits));
            CHECK(std::ranges::equal(simulate_all(configs, 2), alone, same_bits));
            const std::vector<Config> few{configs[configs.size() - 2], configs[6], configs[3]};
            CHECK(same_bits(simulate_all(few, 1)[1], alone[6]));
        }
    }
    hwy::DisableTargets(0);
    CHECK((widths.size() > 1 || body_lanes(configs[0]) <= 2));
}

TEST_CASE("a planar lane that holds NaN does not disturb the others") {
    const std::vector<Config> configs(std::min<std::size_t>(2, body_lanes(planar("forward"))), planar("forward"));
    const auto together = make_bodies(configs);
    const auto alone = make_body(configs[0]);
    Activations activations;
    activations.fill({.dorsal_left = 0.5, .dorsal_right = 0.5});
    alone->advance(activations, 0.025);
    together.front()->advance(activations, 0.025);
    if (together.size() > 1) {
        together.back()->advance({{{.ventral_left = NAN}}}, 0.025);
        CHECK(contains(error_of([&] { static_cast<void>(together.back()->shape()); }), "diverged"));
    }
    alone->advance(activations, 0.025);
    together.front()->advance(activations, 0.025);
    CHECK((together.front()->shape().midline_um == alone->shape().midline_um));
}

TEST_CASE("planar results are smooth enough for finite differences of one percent") {
    for (const std::string preset : {"forward", "reverse"}) {
        const Config config = planar(preset).set("controller.type", "smooth_wave").set("duration_s", 9);
        const auto bend_at = [&](double factor) {
            return MeanGait(Config(config).set("body.torque_factor", factor * config.number("body.torque_factor")))
                .bend_rad;
        };
        const double slope = (bend_at(1.03) - bend_at(0.97)) / 0.06;
        for (const double factor : {0.98, 0.99, 1.0, 1.01}) {
            CHECK((bend_at(factor + 0.01) - bend_at(factor)) / 0.01 == within(slope, 0.15));
        }
    }
}

TEST_CASE("planar refuses a lifted head by name") {
    const std::string error =
        error_of([] { check_config(planar("forward").set("controller.head_lift.activation", 0.5)); });
    CHECK(contains(error, "controller.head_lift.activation"));
    CHECK(contains(error, "planar"));
    CHECK(contains(error_of([] { make_body(planar("forward"))->advance({{{.dorsal_left = 1}}}, 0.025); }),
                   "left and right"));
}

TEST_CASE("runs are grouped by engine and length, within a memory limit, and fill threads before lanes") {
    using Groups = std::vector<std::vector<std::size_t>>;
    std::vector<RunCost> runs{
        {"planar", 4, 10}, {"planar", 4, 90}, {"ode", 1, 5}, {"planar", 4, 20}, {"planar", 4, 80}};
    CHECK((lane_groups(runs, 1) == Groups{{2}, {1, 4, 3, 0}}));
    CHECK((lane_groups(runs, 2) == Groups{{2}, {1, 4}, {3, 0}}));
    runs[1].memory_share = runs[4].memory_share = 0.6;
    CHECK((lane_groups(runs, 1) == Groups{{2}, {1}, {4, 3, 0}}));
}
