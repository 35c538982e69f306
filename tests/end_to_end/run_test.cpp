#include <map>

#include "common/skeleton/skeleton_file.hpp"
#include "tests/support/test_support.hpp"

using namespace wormgait;
using namespace wormgait::test;

namespace {

/// `wormsim run` on a config, for a moment of worm.
Outcome run_briefly(const Path& config, const Path& folder, const std::vector<std::string>& more = {}) {
    std::vector<std::string> arguments{"wormsim",        "run",  "--set", "settle_s=0.2", "--set",
                                       "duration_s=0.4", config, "-o",    folder};
    arguments.insert(arguments.end(), more.begin(), more.end());
    return run(arguments);
}

std::map<std::string, std::string> files_in(const Path& folder) {
    std::map<std::string, std::string> files;
    for (const auto& entry : std::filesystem::directory_iterator(folder)) {
        files[entry.path().filename()] = read_bytes(entry.path());
    }
    return files;
}

constexpr const char* four_runs = R"({"runs": 2, "condition": "test", "sweep": {"body.length_um": [900, 1000.0]}})";

}  // namespace

TEST_CASE("a key that no run reads is pointed out, and so is a command that does not exist") {
    const Scratch scratch;
    const auto warns = [&](const char* preset, const char* setting) {
        return contains(run({"wormsim", "run", preset, "--set=engine=planar", "--set=duration_s=1", "--set", setting,
                             "--force", "-o", scratch.path()})
                            .err,
                        "has no effect");
    };
    CHECK(warns("forward", "controller.forward.frequency_hz=0.9"));
    CHECK(warns("wild-type-reverse", "sweep.controller.forward.frequency_hz=[0.2,0.9]"));
    CHECK(warns("forward", "mass_spring.rings=49"));
    CHECK(!warns("wild-type-forward", "controller.forward.frequency_hz=0.9"));
    const Outcome outcome = run({"wormsim", "walk"});
    CHECK(outcome.status == 2);
    CHECK(contains(outcome.err, "no command 'walk'"));
}

TEST_CASE("wormsim run gives the same bytes on any number of cores, in shards, and from the saved configs") {
    const Scratch scratch;
    write_file(scratch / "a.json", four_runs);
    REQUIRE(run_briefly(scratch / "a.json", scratch / "one", {"--jobs", "1"}).status == 0);
    REQUIRE(run_briefly(scratch / "a.json", scratch / "many", {"--jobs", "4"}).status == 0);
    auto expected = files_in(scratch / "one");
    REQUIRE(expected.size() == 9);
    CHECK((files_in(scratch / "many") == expected));
    expected.erase("manifest.csv");

    for (const char* shard : {"1/3", "2/3", "3/3"}) {
        REQUIRE(run_briefly(scratch / "a.json", scratch / "shards", {"--shard", shard}).status == 0);
    }
    auto sharded = files_in(scratch / "shards");
    CHECK(contains(sharded["manifest-2-of-3.csv"], "\na_length_um-900_run-2,ok,"));
    CHECK(std::erase_if(sharded, [](const auto& file) { return file.first.starts_with("manifest-"); }) == 3);
    CHECK((sharded == expected));

    REQUIRE(run({"wormsim", "run", scratch / "one", "-o", scratch / "again"}).status == 0);
    auto again = files_in(scratch / "again");
    again.erase("manifest.csv");
    CHECK((again == expected));
}

TEST_CASE("wormsim run writes replicates that differ, with heights and their origin") {
    const Scratch scratch;
    write_file(scratch / "a.json", four_runs);
    REQUIRE(run_briefly(scratch / "a.json", scratch / "out").status == 0);
    const Recording first = read_skeleton_file(scratch / "out/a_length_um-900_run-1.skel.csv");
    const Recording second = read_skeleton_file(scratch / "out/a_length_um-900_run-2.skel.csv");
    const auto length_um = [](const Recording& recording) {
        return arc_length(recording.tracks.at(0).frames.at(1).midline.value());
    };
    CHECK(first.source == Source::sim);
    CHECK(length_um(first) == within(900, 0.001));
    CHECK(length_um(second) != within(900, 0.001));
    CHECK(length_um(second) == within(std::stod(second.find_metadata("varied.body.length_um").value()), 0.001));
    CHECK(second.find_metadata("run") == "2");
    CHECK(second.find_metadata("engine") == "ode");
    CHECK(second.find_metadata("condition") == "test");
    CHECK(second.find_metadata("sweep.body.length_um") == "900");
    CHECK(contains(read_bytes(scratch / "out/a_length_um-900_run-1.skel.csv"), ",y25,z0,z1,"));
}

TEST_CASE("wormsim run reports a run that diverges and finishes the others") {
    const Scratch scratch;
    write_file(scratch / "a.json",
               R"({"sweep": {"muscle.max_torque_nm": [1e-6, 6.5e-12]}, "muscle": {"max_bend_rad": 1.5}})");
    const Outcome outcome = run_briefly(scratch / "a.json", scratch / "out", {"--jobs", "1"});
    CHECK(outcome.status == 1);
    CHECK(contains(outcome.err, "error: a_max_torque_nm-1e-06"));
    auto files = files_in(scratch / "out");
    CHECK(files.size() == 3);
    CHECK(files.contains("a_max_torque_nm-6.5e-12.skel.csv"));
    CHECK(contains(files["manifest.csv"], "a_max_torque_nm-1e-06,failed,"));
    CHECK(contains(files["manifest.csv"], "shorter step_s"));
    CHECK(contains(files["manifest.csv"], "a_max_torque_nm-6.5e-12,ok,"));
}

TEST_CASE("wormsim run runs nothing if any config or flag is wrong") {
    const Scratch scratch;
    write_file(scratch / "good.json", "{}");
    write_file(scratch / "bad.json", R"({"medium": {"friction_along": -1}})");
    const std::vector<std::vector<std::string>> mistakes{{scratch / "bad.json"}, {scratch / "missing.json"},
                                                         {"--shard", "0/2"},     {"--shard", "3/2"},
                                                         {"--shard", "2"},       {"--set", "sead=1"}};
    for (const auto& mistake : mistakes) {
        CHECK(run_briefly(scratch / "good.json", scratch / "out", mistake).status == 2);
        CHECK(!std::filesystem::exists(scratch / "out"));
    }
}

TEST_CASE("wormsim run does not overwrite the config it was given") {
    const Scratch scratch;
    write_file(scratch / "a.config.json", "{}");
    CHECK(run_briefly(scratch / "a.config.json", scratch.path()).status == 2);
    CHECK(read_bytes(scratch / "a.config.json") == "{}");
}
