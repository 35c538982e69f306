#include <nlohmann/json.hpp>
#include <set>

#include "common/support/error.hpp"
#include "sim/config/config_file.hpp"
#include "sim/run/plan.hpp"
#include "sim/run/simulation.hpp"
#include "tests/support/test_support.hpp"

using namespace wormgait;
using namespace wormgait::test;

namespace {

Plan plan_of(const std::string& text, const std::vector<std::string>& settings = {}) {
    const Scratch scratch;
    write_file(scratch / "a.json", text);
    return plan_runs({scratch / "a.json"}, settings);
}

std::vector<std::string> names_of(const Plan& plan) {
    std::vector<std::string> names;
    names.reserve(plan.runs.size());
    for (const PlannedRun& run : plan.runs) {
        names.push_back(run.name);
    }
    return names;
}

using Names = std::vector<std::string>;

}  // namespace

TEST_CASE("every setting has a description, a unit, a valid default, and only rules that wormsim enforces") {
    const std::set<std::string> enforced{"description",
                                         "unit",
                                         "type",
                                         "default",
                                         "minimum",
                                         "maximum",
                                         "minItems",
                                         "maxItems",
                                         "items",
                                         "enum",
                                         "additionalProperties",
                                         "read_when"};
    REQUIRE(setting_keys().size() > 30);
    for (const std::string& key : setting_keys()) {
        CAPTURE(key);
        const Json& node = schema_of(key);
        CHECK(node.contains("description"));
        const Json type = node.value("items", node).at("type");
        CHECK((node.contains("unit") || (type != "number" && type != "integer")));
        for (const auto& [other, values] : read_conditions(key)) {
            CHECK_NOTHROW(schema_of(other));
        }
        CHECK_NOTHROW(check_value(key, node.at("default")));
        for (const auto& [keyword, value] : node.items()) {
            CHECK(enforced.contains(keyword));
        }
    }
}

TEST_CASE("every engine and controller that the schema offers is registered") {
    const ExternalProgram never_started;
    Config wired;
    apply_setting(wired, R"(controller.network.neurons=[{"name": "A"}])");
    apply_setting(wired, R"(controller.network.outputs=[{"neuron": "A", "command": "forward"}])");
    for (const char* key : {"engine", "controller.type"}) {
        for (const Json& choice : schema_of(key).at("enum")) {
            CHECK_NOTHROW(check_config(Config(wired).set("step_s", 0.001).set_json(key, choice), &never_started));
        }
    }
}

TEST_CASE("a wrong config is refused with its file, the place and a remedy") {
    const std::string nine = "[1,2,3,4,5,6,7,8,9]";
    std::string huge = R"({"sweep": {"seed": )" + nine;
    for (const char* key : {"duration_s", "settle_s", "sample_hz", "body.torque_factor", "muscle.offset_deg"}) {
        huge += fmt::format(R"(, "{}": {})", key, nine);
    }
    const std::vector<std::pair<std::string, std::string>> cases{
        {R"({"duraton_s": 1})", R"(Did you mean "duration_s")"},
        {R"({"duration": 1})", R"(Did you mean "duration_s")"},
        {R"({"torque_factor": 1})", R"(Did you mean "body.torque_factor")"},
        {R"({"body": {"length": 1}})", R"(Did you mean "body.length_um")"},
        {R"({"step_s": 0})", "step_s is 0, but must be a number from"},
        {R"({"step_s": "0.01"})", "must be a number"},
        {R"({"step_s": null})", "must be a number"},
        {R"({"step_s": 1e999})", "overflow"},
        {R"({"runs": 1.5})", "whole number"},
        {R"({"engine": "odd"})", R"(one of ["ode")"},
        {R"({"body": 3})", "an object"},
        {R"({"controller": {"forward": {"weights": [1, 2]}}})", "a list of 24"},
        {R"({"controller": {"forward": {"update_interval_s": 0.01}}})", "Shorten step_s"},
        {R"({"duration_s": 1e6, "sample_hz": 1000})", "frames"},
        {R"({"seed": 1, "seed": 2})", "twice"},
        {R"({"body.mass_kg": 1e-9, "body": {"mass_kg": 2e-9}})", "twice"},
        {"{\n\"seed\": 1,\n}", "line 3"},
        {"[]", "an object"},
        {"", "line 1"},
        {std::string(100000, '['), "nested"},
        {R"({"extends": "a.json"})", "extends itself"},
        {R"({"extends": "none.json"})", "not a file"},
        {R"({"sweep": {"sead": [1]}})", R"(Did you mean "seed")"},
        {R"({"sweep": {"seed": []}})", "1 or more"},
        {R"({"sweep": {"seed": [1, 1]}})", "twice"},
        {R"({"sweep": {"step_s": [0.01, 5]}})", "a swept value of step_s is 5"},
        {R"({"sweep": {"body": [{}]}})", "cannot be swept"},
        {R"({"variation": {"engine": 0.1}})", "cannot vary"},
        {huge + "}}", "531441 runs"}};
    for (const auto& refused : cases) {
        const std::string message = error_of([&] { plan_of(refused.first); });
        CAPTURE(message);
        CHECK(contains(message, "a.json: "));
        CHECK(contains(message, refused.second));
        CHECK_THROWS_AS(plan_of(refused.first), UsageError);
    }
}

TEST_CASE("a config may have a byte-order mark, comments and a schema") {
    const Plan plan = plan_of("\xEF\xBB\xBF// note\r\n{\"$schema\": \"x\", /* note */ \"seed\": 7.0}");
    CHECK(plan.runs.at(0).config.integer("seed") == 7);
}

TEST_CASE("a config overrides what it extends key by key, and --set overrides both") {
    const Scratch scratch;
    write_file(scratch / "base/b.json",
               R"({"body": {"length_um": 900, "mass_kg": 4e-9}, "sweep": {"seed": [1, 2], "settle_s": [1, 2]}})");
    write_file(scratch / "a.json", R"({"extends": "base/b.json", "body": {"length_um": 800}, "seed": 5})");
    CHECK(names_of(plan_runs({scratch / "a.json"}, {})) == Names{"a_settle_s-1", "a_settle_s-2"});
    const Plan plan = plan_runs({scratch / "a.json"}, {"settle_s=.5", "controller.direction=reverse", "condition=12"});
    REQUIRE(names_of(plan) == Names{"a"});
    const Config& config = plan.runs[0].config;
    CHECK(config.number("body.length_um") == 800);
    CHECK(config.number("body.mass_kg") == 4e-9);
    CHECK(config.integer("seed") == 5);
    CHECK(config.number("settle_s") == 0.5);
    CHECK(config.text("controller.direction") == "reverse");
    CHECK(config.text("condition") == "12");
    CHECK(contains(error_of([] { plan_of("{}", {"seed"}); }), "KEY=VALUE"));
    CHECK(contains(error_of([] { plan_of("{}", {"seed=many"}); }), "--set seed=many: "));
}

TEST_CASE("a sweep runs its whole grid, with each replicate at each point") {
    const Plan plan = plan_of(R"({"runs": 2, "sweep": {"body.length_um": [900, 950]}})", {"sweep.seed=[3,4]"});
    REQUIRE(plan.runs.size() == 8);
    CHECK(plan.runs[5].name == "a_length_um-950_seed-3_run-2");
    CHECK(plan.runs[5].config.number("body.length_um") == 950);
    CHECK(plan.runs[5].config.integer("seed") == 3);
    CHECK(plan.runs[5].config.integer("first_run") == 2);
    CHECK(names_of(plan_of(R"({"sweep": {"condition": ["../x", "y"]}})")) == Names{"a_point-1", "a_point-2"});
    CHECK(names_of(plan_of(R"({"first_run": 9})")) == Names{"a_run-9"});
}

TEST_CASE("no two runs share a name") {
    const Scratch scratch;
    write_file(scratch / "x/a.json", R"({"runs": 2})");
    write_file(scratch / "y/a.json", "{}");
    write_file(scratch / "y/a_run-1.json", "{}");
    CHECK(names_of(plan_runs({scratch / "x/a.json", scratch / "y/a.json"}, {})) ==
          Names{"x-a_run-1", "x-a_run-2", "y-a"});
    CHECK(contains(error_of([&] { plan_runs({scratch / "x", scratch / "y/a_run-1.json"}, {}); }), "both write"));
}

TEST_CASE("validation-batch.json is 48,000 samples each way in 20-minute runs") {
    std::map<std::string, double> samples;
    for (const PlannedRun& run : plan_runs({source_path("configs/validation-batch.json")}, {}).runs) {
        const std::string direction = run.config.text("controller.direction");
        const Config preset = read_config(source_path("configs/" + direction + ".json"));
        CHECK(run.config.number("body.torque_factor") == preset.number("body.torque_factor"));
        CHECK(run.config.number("duration_s") == 1200);
        samples[direction] += run.config.number("duration_s") * run.config.number("sample_hz");
    }
    CHECK(samples == std::map<std::string, double>{{"forward", 48000}, {"reverse", 48000}});
}

TEST_CASE("replicates scatter around the config by the stated spread, and run 1 is the config itself") {
    Config config;
    CHECK(draw_variation(config).file_text() == config.file_text());
    constexpr int count = 400;
    double sum = 0;
    double squares = 0;
    for (int run = 2; run < 2 + count; ++run) {
        const double change = draw_variation(config.set("first_run", run)).number("body.length_um") - 1000;
        sum += change;
        squares += change * change;
    }
    CHECK(std::abs(sum / count) < 5);
    CHECK(std::sqrt(squares / count) == within(30, 0.12));
    const double drawn = draw_variation(config).number("body.length_um");
    apply_setting(config, "variation.body.mass_kg=0.1");
    CHECK(draw_variation(config).number("body.length_um") == drawn);
    CHECK(draw_variation(config.set("seed", 2)).number("body.length_um") != drawn);
}
