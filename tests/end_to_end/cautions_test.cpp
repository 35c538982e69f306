#include <sstream>

#include "tests/support/test_support.hpp"

namespace wormgait::test {
namespace {

using Settings = std::vector<std::string>;

/// What a command that succeeds writes to standard error.
std::string messages(std::vector<std::string> command, const Settings& settings) {
    for (const std::string& setting : settings) {
        command.push_back("--set=" + setting);
    }
    const Outcome outcome = run(command);
    INFO(outcome.err);
    CHECK(outcome.status == 0);
    return outcome.err;
}

std::string on_planning(const std::string& config, const Settings& settings = {}) {
    const Scratch scratch;
    return messages({"wormsim", "run", config, "--list", "-o", scratch.path()}, settings);
}

std::string on_running(const std::string& config, const Path& folder, const Settings& settings) {
    return messages({"wormsim", "run", config, "--set=record.mesh=false", "--set=settle_s=0", "-o", folder}, settings);
}

}  // namespace

TEST_CASE("run warns of unconverged steps, also when it keeps the earlier result") {
    const Scratch scratch;
    const Settings frantic{"controller.forward.frequency_hz=5", "duration_s=5",
                           R"(controller.schedule=[{"action":"forward","duration_s":5,"pace":3}])"};
    CHECK(contains(on_running("schedule", scratch / "a", frantic), "of about 200 steps did not converge"));
    const std::string again = on_running("schedule", scratch / "a", frantic);
    CHECK(contains(again, "1 of them earlier"));
    CHECK(contains(again, "did not converge"));
    CHECK(!contains(on_running("schedule", scratch / "b", {}), "warning"));
}

TEST_CASE("run warns of a soft body that rolls, buckles or is crushed") {
    const Scratch scratch;
    CHECK(contains(on_running("modal", scratch / "a", {"duration_s=2", "modal_fem.modes.first=8"}), "rolled by"));
    CHECK(contains(on_running("modal", scratch / "b", {"duration_s=2", "modal_fem.modes.alpha=15"}), "crushed to"));
    CHECK(contains(on_running("mass-spring", scratch / "c",
                              {"duration_s=3", "mass_spring.rings=97", "mass_spring.contraction=0.9"}),
                   "buckle"));
    CHECK(!contains(on_running("mass-spring", scratch / "d", {"duration_s=3"}), "warning"));
    CHECK(contains(read_bytes(scratch / "d/mass-spring.skel.csv"), "largest_roll_deg"));
}

TEST_CASE("run warns of the parts of an experiment that cannot affect the worm") {
    const std::string food = R"(environment.attractants=[{"x_um":1,"y_um":1}])";
    CHECK(contains(on_planning("forward", {food}), "the controller stepped_cpg senses no stimuli"));
    CHECK(contains(on_planning("touch-front", {food}), "has the sense attractant"));
    CHECK(contains(on_planning("modal", {R"(environment.taps=[{"time_s":1}])"}), "taps cannot affect"));
    CHECK(contains(on_planning("tap", {"environment.temperature.gradient_y_c_per_mm=1"}), "temperature cannot"));
    CHECK(contains(on_planning("touch-front", {"duration_s=10"}), "touches has an entry at 10 s"));
    CHECK(contains(on_planning("schedule", {"duration_s=12"}), "schedule has an entry at 16 s"));
    CHECK(contains(on_planning("fem-muscles", {R"(ablate=["VL24"])"}), "no such cell"));
    CHECK(contains(on_planning("tap", {R"(ablate=["AV*"])", R"(stimulate=[{"name":"ava","time_s":1}])"}),
                   "it is ablated"));
}

TEST_CASE("run warns of an unread key in a file, in a group, or with a plus") {
    const Scratch scratch;
    write_file(scratch / "a.json", R"({"controller": {"schedule": [{"action": "reverse", "duration_s": 4}]}})");
    CHECK(contains(on_planning(scratch / "a.json"), "controller.schedule has no effect"));
    CHECK(contains(on_planning("forward", {R"(mass_spring={"rings":49})"}), "mass_spring.rings has no effect"));
    CHECK(contains(on_planning("schedule", {R"(controller.network.neurons+=[{"name":"A"}])"}), "has no effect"));
}

TEST_CASE("run warns of a variation that no run reads") {
    for (const char* setting : {R"(variation={"muscle.max_torque_nm":0.1})", "variation.muscle.max_torque_nm=0.1"}) {
        CHECK(contains(on_planning("mass-spring", {setting}), "muscle.max_torque_nm has no effect"));
        CHECK(on_planning("forward", {setting}) == "");
    }
}

TEST_CASE("compare points out ablated worms that are pooled with whole ones") {
    const Scratch scratch;
    on_running("touch-front", scratch / "a", {"runs=2"});
    on_running("touch-front", scratch / "b", {});
    on_running("touch-front", scratch / "b", {"first_run=2", R"(ablate=["ALM"])"});
    const Outcome outcome = run({"wormanalyzer", "compare", scratch / "a", scratch / "b", "-o", scratch / "out"});
    CHECK(contains(outcome.out + outcome.err, "b mixes models"));
    CHECK(!contains(outcome.out + outcome.err, "a mixes models"));
}

TEST_CASE("the run commands in the pages on soft bodies and behaviour are accepted without a warning") {
    const Path program = std::filesystem::read_symlink("/proc/self/exe").parent_path() / "../bin/wormsim";
    const Scratch scratch;
    for (const std::string page : {"soft-bodies", "mass-spring", "modes", "behaviour", "circuits"}) {
        std::string script = "cd \"$1\"\nwormsim() { \"$0\" \"$@\" --list; }\n";
        std::istringstream lines(read_bytes(source_path("docs/" + page + ".md")));
        for (std::string line; std::getline(lines, line);) {
            if (line.starts_with("wormsim run ") || script.ends_with("\\\n")) {
                script += line + '\n';
            }
        }
        const Outcome outcome = run({"bash", "-ec", script, program, scratch.path()});
        CHECK(outcome.err == "");
        CHECK(contains(outcome.out, "name,fingerprint"));
    }
}

TEST_CASE("no shipped or saved config draws a warning") {
    for (const auto& entry : std::filesystem::directory_iterator(source_path("configs"))) {
        if (entry.is_regular_file() && entry.path().stem() != "external") {
            CHECK(on_planning(entry.path()) == "");
        }
    }
    const Scratch scratch;
    on_running("touch-front", scratch.path(), {});
    CHECK(on_planning(scratch / "touch-front.config.json") == "");
}

}  // namespace wormgait::test
