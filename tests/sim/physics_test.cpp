#include <algorithm>
#include <cmath>

#include "common/features/features.hpp"
#include "sim/config/config_file.hpp"
#include "sim/run/registry.hpp"
#include "sim/run/simulation.hpp"
#include "tests/support/test_support.hpp"

using namespace wormgait;
using namespace wormgait::test;

namespace {

/// A preset, cut to two whole cycles.
Config preset(const std::string& name) {
    return read_config(source_path("configs/" + name + ".json")).set("duration_s", name == "reverse" ? 9.1 : 6.7);
}

struct Gait {
    Recording recording;
    TrackFeatures features;

    explicit Gait(const Config& config)
        : recording(simulate(config)), features(measure_features(recording, recording.tracks[0])) {}

    [[nodiscard]] const std::vector<Frame>& frames() const { return recording.tracks[0].frames; }
    [[nodiscard]] double mean(FeatureId id) const { return summarise(features, State::all, id).mean; }
    [[nodiscard]] Point travel_um() const {
        return centroid(frames().back().midline.value()) - centroid(frames().front().midline.value());
    }
    [[nodiscard]] double travel_headward_um() const {
        const Midline& midline = frames().front().midline.value();
        return dot(travel_um(), normalized(midline.front() - midline.back()));
    }
};

void check_same_gait(const Gait& a, const Gait& b) {
    CHECK(a.mean(feature::speed) == within(b.mean(feature::speed), 0.03));
    CHECK(std::abs(a.mean(feature::amplitude) - b.mean(feature::amplitude)) < 1.5);
}

double largest_bend_rad(const Midline& midline) {
    double largest = 0;
    for (int k = 1; k <= joint_count; ++k) {
        largest = std::max(largest, std::abs(turn_angle(midline[k] - midline[k - 1], midline[k + 1] - midline[k])));
    }
    return largest;
}

void hold(Body& body, const Quadrants<double>& active, double duration_s, double step_s = 0.025) {
    Activations activations;
    activations.fill(active);
    for (long step = 0; step < std::lround(duration_s / step_s); ++step) {
        body.advance(activations, step_s);
    }
}

}  // namespace

TEST_CASE("forward.json crawls head first as the paper's worms do") {
    Config config = preset("forward");
    const Gait gait(config);
    CHECK(gait.mean(feature::speed) == within(126, 0.15));
    CHECK(std::abs(gait.mean(feature::amplitude) - 21.5) < 2);
    CHECK(gait.mean(feature::frequency) == within(0.30, 0.03));
    CHECK(frames_in(gait.features, State::forward) == gait.frames().size());
    CHECK(gait.travel_headward_um() > 600);

    INFO("halving the step, and ten times or a tenth the inertia, change little");
    check_same_gait(gait, Gait(Config(config).set("step_s", config.number("step_s") / 2)));
    check_same_gait(gait,
                    Gait(Config(config).set("ode.max_pull_m_per_s2", config.number("ode.max_pull_m_per_s2") / 10)));
    check_same_gait(gait,
                    Gait(Config(config).set("ode.max_pull_m_per_s2", config.number("ode.max_pull_m_per_s2") * 10)));

    INFO("equal friction gives under a fifth of the travel, though the body still undulates");
    const Gait skidding(config.set("medium.friction_across", config.number("medium.friction_along")));
    CHECK(norm(skidding.travel_um()) < norm(gait.travel_um()) / 5);
    CHECK(skidding.mean(feature::amplitude) > 15);
}

TEST_CASE("reverse.json crawls tail first as the paper's worms do") {
    Config config = preset("reverse");
    const Gait gait(config);
    CHECK(gait.mean(feature::speed) == within(128, 0.15));
    CHECK(std::abs(gait.mean(feature::amplitude) - 24.5) < 2.5);
    CHECK(gait.mean(feature::frequency) == within(0.22, 0.03));
    CHECK(frames_in(gait.features, State::reverse) == gait.frames().size());
    CHECK(gait.travel_headward_um() < -800);

    INFO("halving the step changes little");
    check_same_gait(gait, Gait(config.set("step_s", config.number("step_s") / 2)));
}

TEST_CASE("the 2010 parameters crawl as printed") {
    const Gait gait(preset("forward-2010"));
    CHECK(gait.mean(feature::speed) == within(163, 0.15));
    CHECK(frames_in(gait.features, State::forward) == gait.frames().size());
}

TEST_CASE("without drive the body comes to rest") {
    const Config config;
    const auto body = make_body(config);
    const auto controller = make_controller(config, Random(1));
    const auto moved_um = [&](const BodyShape& from) {
        return rms_distance(from.midline_um, body->shape().midline_um);
    };
    const BodyShape start = body->shape();
    for (int step = 0; step < 200; ++step) {
        body->advance(controller->activate({body->shape()}, step * 0.025), 0.025);
    }
    REQUIRE(moved_um(start) > 100);
    hold(*body, {}, 2);
    const BodyShape resting = body->shape();
    hold(*body, {}, 1);
    CHECK(moved_um(resting) < 0.2);  // Friction allows a creep of 0.1 um/s along and across.
}

TEST_CASE("without friction each joint relaxes to where muscle and spring balance, at the rate its damping sets") {
    Config config;
    config.set("medium.friction_along", 0).set("medium.friction_across", 0).set("joint.pressure_torque_nm", 0);
    config.set("joint.damping_nms_per_rad", 2e-12);
    // Eqs. 4 to 6 and 8: b rate = pull (Fmax - slope angle) - 0.8 ks angle.
    const double pull = 2 * 0.4 * std::cos(std::numbers::pi / 6);
    const double stiffness = 0.8 * 20e-12 + pull * (6.5e-12 / (std::numbers::pi / 10) - 0.5 * 20e-12);
    const double balance_rad = pull * 6.5e-12 / stiffness;
    for (const double step_s : {0.025, 0.005}) {
        const auto body = make_body(config);
        double time_s = 0;
        for (const double duration_s : {0.1, 0.4}) {
            hold(*body, {.ventral_left = 0.4, .ventral_right = 0.4}, duration_s, step_s);
            time_s += duration_s;
            const Midline midline = body->shape().midline_um;
            CHECK(turn_angle(midline[13] - midline[12], midline[14] - midline[13]) ==
                  within(balance_rad * (1 - std::exp(-time_s * stiffness / 2e-12)), 0.02));
        }
        INFO("and with no outside force the body stays where it was");
        CHECK(norm(centroid(body->shape().midline_um)) < 30);
    }
}

TEST_CASE("opposed muscles cancel") {
    const auto body = make_body(Config());
    hold(*body, {1, 1, 1, 1}, 0.25);
    CHECK(largest_bend_rad(body->shape().midline_um) < 1e-6);
}

TEST_CASE("the left muscles lift the head, and only the head") {
    Config config = Config().set("settle_s", 1).set("duration_s", 3.3);
    const auto highest_um = [](const Recording& recording, int station) {
        double highest = 0;
        for (const Frame& frame : recording.tracks[0].frames) {
            highest = std::max(highest, frame.extras.at(station));
        }
        return highest;
    };
    CHECK(highest_um(simulate(config), 0) == within(40, 0.01));
    const Recording lifted = simulate(config.set("controller.head_lift.activation", 1));
    CHECK(highest_um(lifted, 0) > 40 + 20);
    CHECK(highest_um(lifted, 12) == within(40, 0.02));
}

TEST_CASE("joints stay closed through a 20-minute run") {
    // The longest step allowed: it opens the joints furthest, and takes the least time.
    const Gait gait(preset("reverse").set("duration_s", 1200).set("step_s", 0.05));
    REQUIRE(gait.frames().size() == 6000);
    CHECK(std::stod(gait.recording.find_metadata("largest_joint_gap_um").value()) < 2);
    double worst_um = 0;
    for (const Frame& frame : gait.frames()) {
        const Midline& midline = frame.midline.value();
        for (int i = 0; i < segment_count; ++i) {
            worst_um = std::max(worst_um, std::abs(distance(midline[i], midline[i + 1]) - segment_length_um[i]));
        }
    }
    CHECK(worst_um < 1);
    CHECK(frames_in(gait.features, State::reverse) == 6000);
    CHECK(gait.mean(feature::speed) == within(128, 0.15));
}

TEST_CASE("a failed assertion inside ODE ends that body only") {
    const auto healthy = make_body(Config());
    CHECK(contains(error_of([] { hold(*make_body(Config()), {.ventral_left = NAN}, 0.025); }), "ODE gave up"));
    hold(*healthy, {.ventral_left = 1, .ventral_right = 1}, 0.1);
    CHECK(largest_bend_rad(healthy->shape().midline_um) > 0.01);
}

TEST_CASE("the frame rate and the settling time only choose which moments are recorded") {
    Config config = Config().set("settle_s", 0).set("duration_s", 1).set("sample_hz", 30);
    const std::vector<Frame> dense = simulate(config).tracks[0].frames;
    const std::vector<Frame> sparse =
        simulate(config.set("settle_s", 0.4).set("duration_s", 0.6).set("sample_hz", 5)).tracks[0].frames;
    REQUIRE(dense.size() == 30);
    REQUIRE(sparse.size() == 3);
    CHECK(rms_distance(dense[24].midline.value(), sparse[2].midline.value()) < 1e-6);
    CHECK(rms_distance(dense[24].midline.value(), dense[0].midline.value()) > 1);
}

TEST_CASE("the pattern generator holds its wave, hands it on, and never drives both sides") {
    for (const bool forward : {true, false}) {
        Config config = Config().set("controller.direction", forward ? "forward" : "reverse");
        const std::vector<double> weights =
            config.numbers(forward ? "controller.forward.weights" : "controller.reverse.weights");
        const double interval_s = forward ? 0.15 : 0.25;
        const auto controller = make_controller(config, Random(3));
        const auto wave_at = [&](double updates) {
            const Activations activations = controller->activate({BodyShape{}}, updates * interval_s);
            std::vector<double> wave;
            for (int k = 0; k < joint_count; ++k) {
                CHECK(activations[k].dorsal_left * activations[k].ventral_left == 0);
                wave.push_back((activations[k].ventral_right - activations[k].dorsal_right) / weights[k]);
            }
            if (!forward) {
                std::ranges::reverse(wave);
            }
            return wave;
        };
        CHECK(std::ranges::count(wave_at(0), 0) == joint_count - 1);
        const std::vector<double> before = wave_at(30);
        CHECK(wave_at(30.9) == before);
        const std::vector<double> after = wave_at(31);
        for (int k = 1; k < joint_count; ++k) {
            CHECK(after[k] == doctest::Approx(before[k - 1]));
        }
        CHECK(wave_at(forward ? 30 + 22 : 30 + 18)[5] == doctest::Approx(before[5]));
    }
}
