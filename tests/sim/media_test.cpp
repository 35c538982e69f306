#include <algorithm>
#include <cmath>

#include "common/features/features.hpp"
#include "sim/body/obstacle_contacts.hpp"
#include "sim/config/config_file.hpp"
#include "sim/replay/replay.hpp"
#include "sim/run/registry.hpp"
#include "sim/run/simulation.hpp"
#include "tests/sim/sim_support.hpp"
#include "tests/support/test_support.hpp"

using namespace wormgait;
using namespace wormgait::test;

namespace {

Config preset(const std::string& name, std::initializer_list<const char*> settings = {}) {
    return with(name.c_str(), {settings.begin(), settings.end()});
}

struct Gait {
    double speed = 0;
    double frequency_hz = 0;
    double wavelength_bl = 0;

    explicit Gait(const Config& config) {
        const Recording recording = simulate(config);
        const TrackFeatures features = measure_features(recording, recording.tracks[0]);
        speed = summarise(features, State::all, feature::speed).mean;
        frequency_hz = summarise(features, State::all, feature::frequency).mean;
        wavelength_bl = summarise(features, State::all, feature::wavelength).mean;
    }
};

/// The least room between the skin and an obstacle in any frame, from points about every 2 um along each segment.
double least_room_um(const Config& config) {
    const Obstacles obstacles = Obstacles::from_config(config);
    const Recording recording = simulate(config);
    double room_um = INFINITY;
    for (const Frame& frame : recording.tracks[0].frames) {
        const Midline& midline = frame.midline.value();
        for (int i = 0; i < segment_count; ++i) {
            const int parts = static_cast<int>(segment_length_um[i] / 2);
            for (int part = 0; part <= parts; ++part) {
                const Point point = lerp(midline[i], midline[i + 1], static_cast<double>(part) / parts);
                room_um = std::min(room_um, obstacles.clearance_um(point) - segment_radius_um[i]);
            }
        }
    }
    return room_um;
}

Midline straight_um(Point shift_um) {
    Midline midline;
    for (int i = 0; i < station_count; ++i) {
        midline[i] = shift_um + Point{reference_length_um * (0.5 - station_fraction[i]), 0};
    }
    return midline;
}

}  // namespace

TEST_CASE("obstacles: a worm touches them and stays out of them") {
    const char* const wall =
        R"(environment.walls=[{"x1_um": 600, "y1_um": -2000, "x2_um": 600, "y2_um": 2000, "thickness_um": 20}])";
    const char* const tail_posts = R"(environment.posts=[{"x_um": -450, "y_um": 52, "radius_um": 10},
                                                         {"x_um": -450, "y_um": -52, "radius_um": 10}])";
    const char* const reverse = R"(controller.schedule=[{"action": "reverse", "duration_s": 9}])";
    const char* const moved = R"(environment.start={"x_um": 700, "y_um": -900, "heading_deg": -50})";
    for (Config config : {
             preset("posts", {wall}),
             preset("posts", {tail_posts, reverse}),
             preset("posts", {wall, "body.torque_factor=20000", "controller.forward.frequency_hz=1.5", "step_s=0.05"}),
             preset("proprioceptive-agar", {wall, "engine=ode", "medium.agar_share=0.003", "step_s=0.005"}),
             preset("schedule", {"environment.plate_radius_um=1720", moved, "engine=ode"}),
             preset("schedule", {"environment.plate_radius_um=1720", moved}),
             preset("proprioceptive-agar", {"environment.plate_radius_um=600", "medium.agar_share=0.003"}),
         }) {
        CAPTURE(config.file_text());
        CHECK(std::abs(least_room_um(config.set("settle_s", 0).set("duration_s", 3).set("sample_hz", 100))) < 1);
    }
}

TEST_CASE("obstacles: a post between two stations is seen, and so is a jump over it") {
    const Point post{-450, 30};
    ObstacleContacts contacts({.barriers = {{post, post, 10}}}, rigid_model(Config()));
    contacts.follow(straight_um({}));
    CHECK(contacts.overlap_um(straight_um({})) == within(4, 1e-9));
    const std::vector<ObstacleContact> found = contacts.find(straight_um({}), {});
    REQUIRE(found.size() == 1);
    CHECK(found[0].segment == segment_count - 1);
    CHECK(found[0].fraction == within(0.5, 1e-9));
    CHECK(found[0].normal.y == within(-1, 1e-9));

    CHECK(contacts.overlap_um(straight_um({0, 70})) == 0);
    CHECK(contacts.could_skip(straight_um({0, -10}), straight_um({0, 70})));
    CHECK(!contacts.could_skip(straight_um({0, -10}), straight_um({0, -5})));
}

TEST_CASE("obstacles: a body that is in one fails") {
    // Bodies are made without the check that would refuse this start.
    for (const char* engine : {"engine=ode", "engine=planar"}) {
        const auto body = make_body(preset("forward", {engine, "environment.plate_radius_um=480"}));
        CHECK(contains(error_of([&] {
                           body->advance({}, 0.025);
                           (void)body->shape();
                       }),
                       "um into a post, a wall or the plate's edge"));
    }
}

TEST_CASE("obstacles: a config can hold as many posts as the schema allows") {
    std::string posts = "environment.posts=[";
    for (int i = 0; i < 2000; ++i) {
        posts += std::string(i > 0 ? "," : "") + R"({"x_um": 0, "y_um": 900, "radius_um": 10})";
    }
    CHECK(preset("posts", {(posts + "]").c_str()}).items("environment.posts").size() == 2000);
}

TEST_CASE("media: ElegansBot's parameters give its speeds on both engines") {
    for (const char* engine : {"engine=planar", "engine=ode"}) {
        CHECK(Gait(preset("elegansbot-agar", {engine, "duration_s=4.8", "settle_s=1.6", "step_s=0.01"})).speed ==
              within(222, 0.03));
        CHECK(Gait(preset("elegansbot-water", {engine, "duration_s=2", "settle_s=1", "step_s=0.01"})).speed ==
              within(210, 0.1));
    }
}

TEST_CASE("media: equal drag along and across leaves the centre where it is") {
    const Recording recording = simulate(preset("elegansbot-agar", {"medium.agar.drag_along_kg_per_s=0.128"}));
    const std::vector<Frame>& frames = recording.tracks[0].frames;
    CHECK(distance(centroid(frames.back().midline.value()), Point()) < 2);
}

TEST_CASE("media: what cannot use drag or other segments refuses them") {
    for (const char* name : {"mass-spring", "fem-muscles"}) {
        CHECK(contains(error_of([&] { check_config(preset(name, {"medium.law=viscous"})); }), "knows only friction"));
        Config equal = preset(name).set("body.segment_shares", std::vector<double>(segment_count, 1));
        CHECK(contains(error_of([&] { check_config(equal); }), "knows no other segments"));
    }
    CHECK(contains(error_of([] { check_replay_config(preset("proprioceptive-agar")); }), "knows only friction"));
    const Config lifted = preset("elegansbot-agar", {"engine=ode", "controller.head_lift.activation=0.5"});
    CHECK(contains(error_of([&] { check_config(lifted); }), "holds the worm in one plane"));
}

TEST_CASE("media: runs that share lanes keep their bits, whatever their medium, joints and edge") {
    std::vector<Config> configs{
        preset("schedule"),
        preset("schedule", {"environment.plate_radius_um=600"}),
        preset("proprioceptive-water"),
        preset("elegansbot-agar", {"environment.plate_radius_um=1600"}),
        preset("proprioceptive-agar", {"environment.plate_radius_um=1700", "medium.agar_share=0.01"}),
        preset("schedule", {"environment.plate_radius_um=900", "controller.forward.frequency_hz=2"}),
    };
    for (Config& config : configs) {
        config.set("step_s", 0.005).set("settle_s", 0).set("duration_s", 6);
    }
    const std::vector<RunResult> together = simulate_all(configs, 1);
    for (std::size_t i = 0; i < configs.size(); ++i) {
        const Recording alone = simulate(configs[i]);
        REQUIRE(together[i].error.empty());
        CHECK(std::ranges::equal(together[i].recording.value().tracks[0].frames, alone.tracks[0].frames, {},
                                 &Frame::midline, &Frame::midline));
    }
}

TEST_CASE("proprioception: the medium alone turns a crawl into a swim") {
    CHECK(preset("proprioceptive-water", {"medium.agar_share=1"}).file_text() ==
          preset("proprioceptive-agar").file_text());
    const Gait crawl(preset("proprioceptive-agar", {"duration_s=10"}));
    CHECK(std::clamp(crawl.frequency_hz, 0.3, 0.55) == crawl.frequency_hz);
    CHECK(std::clamp(crawl.wavelength_bl, 0.55, 0.8) == crawl.wavelength_bl);
    CHECK(crawl.speed > 100);
    const Gait swim(preset("proprioceptive-water", {"duration_s=10"}));
    CHECK(std::clamp(swim.frequency_hz, 1.5, 2.3) == swim.frequency_hz);
    CHECK(std::clamp(swim.wavelength_bl, 1.3, 1.8) == swim.wavelength_bl);

    Gait thinner = swim;
    for (const double share : {0.01, 0.1, 0.3, 1.0}) {
        const Gait gait(preset("proprioceptive-agar", {"duration_s=10"}).set("medium.agar_share", share));
        CHECK(gait.frequency_hz < thinner.frequency_hz);
        CHECK(gait.wavelength_bl < thinner.wavelength_bl);
        thinner = gait;
    }
}

TEST_CASE("proprioception: both engines give the same swim") {
    Config config = preset("proprioceptive-water", {"duration_s=3", "settle_s=2", "step_s=0.005"});
    const Gait planar(config);
    const Gait ode(config.set("engine", "ode"));
    CHECK(ode.frequency_hz == within(planar.frequency_hz, 0.02));
    CHECK(ode.speed == within(planar.speed, 0.03));
}

TEST_CASE("proprioception: it has no clock, and its neurons can be ablated and stimulated") {
    const auto controller =
        make_controller(preset("proprioceptive-agar",
                               {R"(ablate=["DB03"])", R"(stimulate=[{"name": "DB05", "time_s": 5, "strength": -1}])"}),
                        Random(1));
    const std::vector<std::string> names = controller->neuron_names();
    const auto active = [&] {
        std::string list;
        for (std::size_t i = 0; i < names.size(); ++i) {
            list += controller->neuron_activities()[i] > 0 ? names[i] + " " : "";
        }
        return list;
    };
    const BodyShape held{straight_um({})};
    for (int step = 0; step < 5000; ++step) {
        controller->activate({held}, step * 0.001);
        REQUIRE(active() == "DB01 DB02 DB04 DB05 DB06 DB07 DB08 DB09 DB10 DB11 DB12 VB03 ");
    }
    controller->activate({held}, 5);
    controller->activate({held}, 5.001);
    CHECK(active() == "DB01 DB02 DB04 DB06 DB07 DB08 DB09 DB10 DB11 DB12 VB03 VB05 ");
}
