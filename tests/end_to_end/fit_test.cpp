#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "common/features/features.hpp"
#include "common/skeleton/skeleton_file.hpp"
#include "common/statistics/estimate.hpp"
#include "common/support/table_reader.hpp"
#include "tests/support/test_support.hpp"

using namespace wormgait;
using namespace wormgait::test;

namespace {

using Words = std::vector<std::string>;

Outcome fit(const Words& targets, const std::string& state, const Path& folder, const Words& more = {}) {
    Words arguments{"wormsim", "fit", source_path("configs/forward.json"), "--state", state, "-o", folder};
    arguments.emplace_back("--set=controller.type=smooth_wave");
    arguments.insert(arguments.end(), more.begin(), more.end());
    arguments.emplace_back("--to");
    arguments.insert(arguments.end(), targets.begin(), targets.end());
    return run(arguments);
}

/// One column of a result, by the text of its first.
std::map<std::string, double> column_of(const Path& file, const char* name) {
    TableReader table(read_text_file(file), file);
    std::map<std::string, double> values;
    while (table.next_row()) {
        values[std::string(table.text(0))] = table.number(table.column(name));
    }
    return values;
}

TrackFeatures features_of(const Path& skeleton) {
    const Recording recording = read_skeleton_file(skeleton);
    return measure_features(recording, recording.tracks[0]);
}

/// A config as it is, on ODE, for whole cycles.
TrackFeatures run_on_ode(const Path& config, double duration_s) {
    const Scratch scratch;
    REQUIRE(
        run({"wormsim", "run", config, "-o", scratch.path(), fmt::format("--set=duration_s={}", duration_s)}).status ==
        0);
    const Path skeleton = find_skeleton_files({scratch.path()})[0];
    REQUIRE(read_skeleton_file(skeleton).find_metadata("engine") == "ode");
    return features_of(skeleton);
}

std::string weights_flag(double (*weight)(int)) {
    std::string list;
    for (int joint = 1; joint <= joint_count; ++joint) {
        list += fmt::format("{}{}", joint == 1 ? '[' : ',', weight(joint));
    }
    return "--set=controller.forward.weights=" + list + ']';
}

double known_weight(int joint) { return 0.35 + 0.35 * std::exp(-std::pow((joint - 9) / 7.0, 2)); }

Path simulate_known(const Scratch& scratch) {
    REQUIRE(run({"wormsim", "run", source_path("configs/forward.json"), "-o", scratch.path(), "--set=engine=planar",
                 "--set=controller.type=smooth_wave", "--set=controller.forward.frequency_hz=0.37",
                 "--set=controller.forward.wavelength_bl=0.75", "--set=body.torque_factor=1200",
                 weights_flag(known_weight)})
                .status == 0);
    return scratch / "forward.skel.csv";
}

void check_recovery(const Path& skeleton, const Path& folder) {
    const Words distant{"--set=controller.forward.frequency_hz=0.1", "--set=controller.forward.wavelength_bl=1.6",
                        weights_flag([](int) { return 0.15; })};
    REQUIRE(fit({skeleton}, "forward", folder, distant).status == 0);
    const auto after = column_of(folder / "fit-parameters.csv", "after");
    CHECK(after.at("frequency") == within(0.37, 0.02));
    double worst = 0;
    for (int joint = 1; joint <= joint_count; ++joint) {
        worst = std::max(worst, std::abs(after.at(fmt::format("weight_{:02}", joint)) / known_weight(joint) - 1));
    }
    MESSAGE("frequency ", after.at("frequency"), " Hz, worst weight off by ", 100 * worst, " %");
    CHECK(worst <= 0.1);
}

}  // namespace

TEST_CASE("wormsim fit recovers a known frequency and weights from a distant start") {
    const Scratch scratch;
    check_recovery(simulate_known(scratch), scratch / "fit");
}

TEST_CASE("wormsim fit recovers them through render and track") {
    const Scratch scratch;
    REQUIRE(run({"wormanalyzer", "render", simulate_known(scratch), "-o", scratch / "worm.avi", "--worm-px=400",
                 "--view=follows", "--size=600x600"})
                .status == 0);
    REQUIRE(run({"wormanalyzer", "track", scratch / "worm.avi", "-o", scratch / "tracked", "--um-per-px=2.5"}).status ==
            0);
    check_recovery(scratch / "tracked/worm.skel.csv", scratch / "fit");
}

TEST_CASE("wormsim fit gives the same bytes on any number of cores, and says what the target leaves open") {
    const Scratch scratch;
    const Path table = scratch / "<b>.csv";
    write_file(table, "feature,mean,unit\nfrequency,0.9,Hz\namplitude,20,%\nspeed,300,um/s\n");
    for (const std::string jobs : {"1", "3"}) {
        const Outcome outcome =
            fit({table}, "forward", scratch / jobs, {"--jobs", jobs, "--bound=frequency=0.2:0.7", "--predict=speed"});
        REQUIRE(outcome.status == 0);
        CHECK(contains(outcome.err, "not set by the target: frequency"));
        CHECK(contains(outcome.err, "Not determined"));
        CHECK(contains(outcome.err, "is a prediction"));
    }
    for (const char* name : {"fitted.json", "report.html", "fit-features.csv", "fit-parameters.csv"}) {
        CHECK((read_bytes(scratch / "1" / name) == read_bytes(scratch / "3" / name)));
    }
    CHECK(contains(read_bytes(scratch / "1/report.html"), "&lt;b&gt;.csv"));
    CHECK(run({"wormsim", "fit", scratch / "1/fitted.json", "--to", table, "--state=forward", "-o", scratch / "1"})
              .status == 2);
}

TEST_CASE("wormsim fit writes nothing for a target without the state or a config that planar cannot run") {
    const Scratch scratch;
    const Path skeleton = simulate_known(scratch);
    const Outcome absent = fit({skeleton, scratch / "missing.skel.csv"}, "reverse", scratch / "fit");
    CHECK(absent.status == 1);
    CHECK(contains(absent.err, "in the state reverse"));
    CHECK(contains(absent.err, "missing.skel.csv"));
    CHECK(fit({skeleton}, "forward", scratch / "fit", {"--set=controller.head_lift.activation=1"}).status == 2);
    CHECK(!exists(scratch / "fit"));
}

TEST_CASE("the paper-fit presets are one body, and meet the paper's speeds and amplitudes on ODE") {
    struct Claim {
        State state;
        double speed_um_per_s, amplitude, frequency_hz;
    };
    Words bodies;
    for (const Claim& claim : {Claim{State::forward, 126, 21.5, 0.303}, Claim{State::reverse, 128, 24.5, 0.222}}) {
        const Path preset = source_path(fmt::format("configs/paper-fit-{}.json", to_string(claim.state)));
        const TrackFeatures features = run_on_ode(preset, 2 / claim.frequency_hz);
        const auto mean = [&](FeatureId id) { return summarise(features, claim.state, id).mean; };
        MESSAGE(mean(feature::speed), " um/s, ", mean(feature::amplitude), " %");
        CHECK(mean(feature::speed) == within(claim.speed_um_per_s, 0.03));
        CHECK(std::abs(mean(feature::amplitude) - claim.amplitude) <= 0.5);
        CHECK(mean(feature::frequency) == within(claim.frequency_hz, 0.01));

        const Scratch scratch;
        REQUIRE(
            run({"wormsim", "run", preset, "-o", scratch.path(), "--set=settle_s=0", "--set=duration_s=0.1"}).status ==
            0);
        const std::string saved = read_bytes(scratch / (preset.stem().string() + ".config.json"));
        bodies.push_back(saved.substr(0, saved.find("\"controller\": {")));
        REQUIRE(contains(bodies.back(), "friction_across"));
    }
    CHECK(bodies[0] == bodies[1]);
}

TEST_CASE("wormsim fit to four N2 worms lies within two SD of the five on 45 of 48 features" * needs_data()) {
    const std::vector<Path> files = find_skeleton_files({data_path("tracks/n2-on-food")});
    REQUIRE(files.size() == 5);
    for (const State state : {State::forward, State::reverse}) {
        const Scratch scratch;
        const std::string word(to_string(state));
        REQUIRE(fit({files.begin(), files.end() - 1}, word, scratch / "four", {"--folds=0"}).status == 0);
        const double frequency_hz = column_of(scratch / "four/fit-parameters.csv", "after").at("frequency");
        const TrackFeatures model = run_on_ode(scratch / "four/fitted.json", 2 / frequency_hz);
        std::vector<TrackFeatures> animals(files.size());
        std::ranges::transform(files, animals.begin(), features_of);
        int agreed = 0;
        for (FeatureId id = feature::amplitude; id < feature::core_count; ++id) {
            std::vector<double> means(animals.size());
            std::ranges::transform(animals, means.begin(),
                                   [&](const auto& one) { return summarise(one, state, id).mean; });
            const Estimate five = estimate_mean(means);
            agreed += std::abs(summarise(model, state, id).mean - five.mean) <= 2 * five.sd ? 1 : 0;
        }
        MESSAGE(word, ": ", agreed, " of 48 on ODE");
        CHECK(agreed >= 45);

        // The same holds whichever animal is left out.
        REQUIRE(fit({files.begin(), files.end()}, word, scratch / "five").status == 0);
        MESSAGE(read_bytes(scratch / "five/fit-left-out.csv"));
        const auto scores = column_of(scratch / "five/fit-left-out.csv", "model_against_mean");
        CHECK(scores.size() == 5);
        for (const auto& score : scores) {
            CHECK(score.second >= 45);
        }
    }
}
