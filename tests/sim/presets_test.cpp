#include "sim/config/presets.hpp"

#include "sim/config/config_file.hpp"
#include "sim/run/plan.hpp"
#include "sim/run/simulation.hpp"
#include "tests/support/test_support.hpp"

using namespace wormgait;
using namespace wormgait::test;

namespace {

/// A scratch folder that is the working folder until the end of the scope.
struct WorkingFolder {
    Scratch scratch;
    Path before = std::filesystem::current_path();

    WorkingFolder() { current_path(scratch.path()); }
    ~WorkingFolder() {
        std::error_code ignored;
        current_path(before, ignored);
    }
};

}  // namespace

TEST_CASE("presets by name plan the same runs as their files, whatever the working folder holds") {
    const WorkingFolder folder;
    write_file("forward.json", "not what validation-batch extends");
    REQUIRE(find_preset("validation-batch") != nullptr);
    for (const Preset& preset : presets()) {
        const ExternalProgram never_started;
        const ExternalProgram* program = preset.name == "external" ? &never_started : nullptr;
        const Plan named = plan_runs({preset.name}, {}, program);
        const Plan filed = plan_runs({source_path("configs") / (std::string(preset.name) + ".json")}, {}, program);
        REQUIRE(named.runs.size() == filed.runs.size());
        for (std::size_t i = 0; i < named.runs.size(); ++i) {
            CHECK(named.runs[i].name == filed.runs[i].name);
            CHECK(named.runs[i].config.file_text() == filed.runs[i].config.file_text());
        }
    }
}

TEST_CASE("presets can be extended, and a file of the same name wins") {
    const WorkingFolder folder;
    write_file("lab/reverse.json", R"({"extends": "reverse"})");
    CHECK(read_config("lab/reverse.json").text("controller.direction") == "reverse");
    write_file("lab/reverse", R"({"seed": 7})");
    CHECK(read_config("lab/reverse.json").integer("seed") == 7);
    write_file("reverse", R"({"seed": 8})");
    CHECK(read_config("reverse").integer("seed") == 8);
}

TEST_CASE("presets are listed for an unknown name, and never stand in for a missing file") {
    const WorkingFolder folder;
    write_file("a.json", R"({"extends": "forward.json"})");
    for (const char* name : {"froward", "forward.json", "configs/forward.json", "a.json"}) {
        const std::string error = error_of([&] { read_config(name); });
        CHECK(contains(error, "The presets are: "));
        CHECK(contains(error, " forward, forward-2010, "));
    }
}

TEST_CASE("the library refuses the external preset unless it is handed a program") {
    const Config config = read_config("external");
    CHECK(contains(error_of([] { plan_runs({"external"}, {}); }), "--program"));
    CHECK(contains(error_of([&] { simulate(config); }), "--program"));
    CHECK(contains(simulate_all({&config, 1}, 1).at(0).error, "--program"));
}
