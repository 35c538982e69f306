#include "common/skeleton/skeleton_file.hpp"
#include "sim/fit/least_squares.hpp"
#include "sim/fit/parameters.hpp"
#include "sim/fit/trial.hpp"
#include "sim/run/registry.hpp"
#include "sim/run/simulation.hpp"
#include "tests/support/synthetic_wave.hpp"
#include "tests/support/test_support.hpp"

using namespace wormgait;
using namespace wormgait::test;

namespace {

Config smooth() { return Config().set("controller.type", "smooth_wave"); }

/// The times after 5 s at which a joint's signal turns from dorsal to ventral, up to 15 s.
std::vector<double> onsets_s(const Config& config, int joint) {
    const auto controller = make_controller(config, Random(1));
    std::vector<double> onsets;
    bool was_ventral = true;
    for (int step = 0; step < 3000; ++step) {
        const Quadrants<double> active = controller->activate({BodyShape{}}, step * 0.005)[joint - 1];
        if (step > 1000 && active.ventral_right > 0 && !was_ventral) {
            onsets.push_back(step * 0.005);
        }
        was_ventral = active.ventral_right > 0;
    }
    return onsets;
}

Target table(const std::string& rows) {
    return parse_target_table("feature,mean,unit\n" + rows, "t.csv", State::forward);
}

}  // namespace

TEST_CASE("the smooth wave reaches each joint after a time in proportion to its arc length") {
    for (const std::string direction : {"forward", "reverse"}) {
        Config config = smooth().set("controller.direction", direction);
        config.set("controller." + direction + ".frequency_hz", 0.5)
            .set("controller." + direction + ".wavelength_bl", 0.8);
        const std::vector<double> first = onsets_s(config, 1);
        CHECK(first[1] - first[0] == within(2, 0.005));
        for (const int joint : {2, 7, 12, 24}) {
            const double delay_s = (station_fraction[joint] - station_fraction[1]) / (0.5 * 0.8);
            const double lag_s = (onsets_s(config, joint)[0] - first[0]) * (direction == "forward" ? 1 : -1);
            CHECK(std::abs(std::remainder(lag_s - delay_s, 2)) < 0.006);
        }
    }
    CHECK(
        contains(error_of([] { check_config(smooth().set("controller.forward.frequency_hz", 6)); }), "Shorten step_s"));
}

TEST_CASE("the head swings several times a cycle under either controller, and the body does not") {
    for (Config config : {smooth(), Config()}) {
        const std::vector<double> midbody = onsets_s(config, 16);
        config.set("controller.forward.head_swing.share", 1);
        CHECK(onsets_s(config, 1).size() == doctest::Approx(10 * 0.303 * 5).epsilon(0.08));
        CHECK(onsets_s(config, 16)[0] == within(midbody[0], 0.002));
    }
}

TEST_CASE("fit: a trial of two cycles gives the means of a long run") {
    Config config = smooth().set("engine", "planar").set("controller.forward.head_swing.share", 0.4);
    const Gait gait = run_trials(std::span(&config, 1), "planar", Purpose::check, {}, 1)[0].gait;
    const Recording recording = simulate(config.set("duration_s", 300));
    const TrackFeatures features = measure_features(recording, recording.tracks[0]);
    for (FeatureId id = 0; id < feature::core_count; ++id) {
        CHECK(gait[id] == within(summarise(features, State::forward, id).mean, 0.02));
    }
}

TEST_CASE("fit: the optimiser slides along a bound, and its covariance is that of the closed form") {
    const ResidualBatch lines = [](const std::vector<Vector>& points) {
        std::vector<Vector> rows;
        rows.reserve(points.size());
        for (const Vector& point : points) {
            rows.push_back({10 * (point[0] + point[1] - 1), point[0] - 3});
        }
        return rows;
    };
    const Minimum minimum = minimise(lines, {0, 0}, {{-5, 2}, {-5, 5}});
    CHECK(minimum.converged);
    CHECK(minimum.point[0] == 2);
    CHECK(minimum.point[1] == within(-1, 0.01));
    CHECK(minimum.covariance[0][0] == within(1, 1e-6));
    CHECK(minimum.covariance[0][1] == within(-1, 1e-6));
    CHECK(minimum.covariance[1][1] == within(1.01, 1e-6));
}

TEST_CASE("fit: a table gives the rows of one state, and a wrong one is refused with its cause") {
    const Target target =
        parse_target_table("State;Feature;Mean;SD;Unit\nforward;speed;100;;um/s\nreverse;speed;0,128;0,01;bl/s\n",
                           "t.csv", State::reverse);
    CHECK(target.mean[feature::speed] == 0.128);
    CHECK(target.tolerance(feature::speed) == 0.01);
    CHECK(target.unit(feature::speed) == "bl/s");
    CHECK(table("speed,100,µm/s\n").tolerance(feature::speed) == 5);
    for (const auto& wrong :
         std::vector<std::pair<std::string, std::string>>{{"sped,1,um/s", "Did you mean \"speed\""},
                                                          {"speed,0.1,mm/s", "Convert it to um/s or bl/s"},
                                                          {"speed,-128,um/s", "magnitude"},
                                                          {"speed,,um/s", "the mean of speed"},
                                                          {"speed,1,um/s\nspeed,2,um/s", "twice"},
                                                          {"speed,1,um/s\nmax_amplitude,0.2,bl", "some in bl"},
                                                          {"", "no row"}}) {
        CHECK(contains(error_of([&] { table(wrong.first); }), wrong.second));
    }
}

TEST_CASE("fit: a speed that a model estimated is no target") {
    const Scratch scratch;
    Recording recording = SyntheticWave{.fps = 5}.recording();
    write_skeleton_file(recording, scratch / "measured.skel.csv");
    recording.set_metadata(path_source_key, "model");
    write_skeleton_file(recording, scratch / "replayed.skel.csv");
    CHECK(read_target({scratch / "measured.skel.csv"}, State::forward, 1).mean.has(feature::speed));
    const Target replayed = read_target({scratch / "replayed.skel.csv"}, State::forward, 1);
    CHECK(!replayed.mean.has(feature::speed));
    CHECK(replayed.mean.has(feature::amplitude));
}

TEST_CASE("fit: parameters and bounds are chosen by name, and wrong ones are refused") {
    const Target target = table("amplitude,20,%");
    CHECK(choose_parameters(smooth(), target, {}).size() == 3 + joint_count);
    CHECK(choose_parameters(smooth(), table("angle_24,20,deg"), {})[3].name == "max_bend");
    const auto chosen =
        choose_parameters(Config(), target, {{"wavelength", "medium.friction_across"}, {"wavelength=10:12"}});
    const Config changed = with_values(Config(), chosen, Vector{20, 1});
    CHECK(changed.number("controller.forward.wavelength_joints") == 12);
    CHECK(changed.number("medium.friction_across") == 1);
    CHECK(wave_frequency_hz(changed) == within(wave_frequency_hz(Config()), 1e-9));
    for (const auto& wrong :
         std::vector<std::pair<FitChoices, std::string>>{{{{"freq"}}, "Choose from frequency"},
                                                         {{{"body.lenght_um"}}, "Did you mean"},
                                                         {{{"controller.type"}}, "cannot be fitted"},
                                                         {{{"controller.head_lift.activation"}}, "Give --bound"},
                                                         {{{}, {"frequency"}}, "NAME=LOW:HIGH"},
                                                         {{{}, {"frequency=2:1"}}, "NAME=LOW:HIGH"},
                                                         {{{}, {"weights=0.1:2"}}, "from 0 to 1"},
                                                         {{{}, {"length=900:1100"}}, "not being fitted"}}) {
        CHECK(contains(error_of([&] { choose_parameters(smooth(), target, wrong.first); }), wrong.second));
    }
}
