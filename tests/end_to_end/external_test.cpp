#include <csignal>
#include <fstream>
#include <sstream>
#include <thread>

#include "common/skeleton/skeleton_file.hpp"
#include "tests/support/test_support.hpp"

using namespace wormgait;
using namespace wormgait::test;

namespace {

std::string python(const Path& script) { return "python3 -S '" + script.string() + "'"; }
std::string reflex() { return python(source_path("examples/reflex.py")); }
std::string faulty(const std::string& fault) {
    return python(source_path("tests/end_to_end/faulty_brain.py")) + " " + fault;
}

Outcome drive(const std::string& program, const Path& folder, std::vector<std::string> flags = {}) {
    flags.insert(flags.begin(), {"wormsim", "run", "external", "--program", program, "-o", folder});
    return run(flags);
}

/// How far the worm goes toward its head in the two seconds from `start_s`.
double advance_um(const Path& folder, int start_s) {
    const Recording recording = read_skeleton_file(folder / "external.skel.csv");
    const Midline from = recording.tracks.at(0).frames.at(10L * start_s).midline.value();
    const Midline to = recording.tracks.at(0).frames.at(10L * start_s + 20).midline.value();
    return dot(centroid(to) - centroid(from), normalized(from.front() - from.back()));
}

/// A process that has ended may wait to be reaped by whoever adopted it.
bool ends_soon(int id) {
    for (int tries = 0; tries < 500; ++tries) {
        std::string status;
        if (std::ifstream file("/proc/" + std::to_string(id) + "/stat");
            !std::getline(file, status) || contains(status, ") Z")) {
            return true;
        }
        std::this_thread::sleep_for(std::chrono::milliseconds(10));
    }
    return false;
}

void check_none_is_left(const Outcome& outcome) {
    REQUIRE(contains(outcome.err, "processes "));
    int program = 0;
    int helper = 0;
    std::istringstream(outcome.err.substr(outcome.err.find("processes ") + 10)) >> program >> helper;
    REQUIRE(helper > 0);
    CHECK(ends_soon(program));
    CHECK(ends_soon(helper));
}

}  // namespace

TEST_CASE("external: the example backs away from a touch, unless its sensor is ablated") {
    const Scratch out;
    REQUIRE(drive(reflex(), out / "whole").status == 0);
    CHECK(advance_um(out / "whole", 7) > 100);
    CHECK(advance_um(out / "whole", 11) < -100);
    CHECK(advance_um(out / "whole", 17) > 100);
    CHECK(read_bytes(out / "whole/external.neurons.csv").starts_with("t,touch,reverse,forward\n"));
    CHECK(read_skeleton_file(out / "whole/external.skel.csv").find_metadata("controller_program") == reflex());
    REQUIRE(drive(reflex(), out / "numb",
                  {R"(--set=ablate=["touch"])", R"(--set=stimulate=[{"name": "reverse", "time_s": 20}])"})
                .status == 0);
    CHECK(advance_um(out / "numb", 11) > 100);
    CHECK(advance_um(out / "numb", 21) < -100);
    CHECK(contains(drive(reflex(), out / "typo", {R"(--set=ablate=["tuch"])"}).err, "neurons are touch, reverse"));
}

TEST_CASE("external: every body bends as the program says, and the program feels it") {
    for (const std::string preset : {"schedule", "forward", "mass-spring", "fem-muscles"}) {
        const Scratch out;
        const Outcome outcome = run({"wormsim", "run", preset, "--set=controller.type=external", "--set=settle_s=0",
                                     "--set=duration_s=0.5", "--program", faulty("curls"), "-o", out.path()});
        INFO(preset, outcome.err);
        REQUIRE(outcome.status == 0);
        CHECK(std::stod(outcome.err.substr(outcome.err.find("bend ") + 5)) > 1e-3);
    }
}

TEST_CASE("external: the bytes do not depend on the jobs, and a changed program is not skipped") {
    const Scratch out;
    const Path script = out / "my model.py";
    write_file(script, read_bytes(source_path("examples/reflex.py")));
    const auto batch = [&](const char* folder, const char* flag) {
        return drive(python(script), out / folder, {"--set=runs=3", "--set=duration_s=2", flag});
    };
    REQUIRE(batch("one", "-j1").status == 0);
    REQUIRE(batch("three", "-j3").status == 0);
    for (const char* name : {"external_run-1.skel.csv", "external_run-3.skel.csv", "external_run-2.neurons.csv"}) {
        CHECK(read_bytes(out / "one" / name) == read_bytes(out / "three" / name));
    }
    CHECK(contains(batch("one", "-j1").err, "are kept"));
    write_file(script, read_bytes(script) + "# changed\n");
    const Outcome changed = batch("one", "-j1");
    CHECK(changed.status == 2);
    CHECK(contains(changed.err, "controller_fingerprint"));
    CHECK(batch("one", "--force").status == 0);
}

TEST_CASE("external: a fault ends its own run with the program, the time and the cause") {
    const std::vector<std::array<std::string, 3>> faults{
        {"dies", "at t = 0.1 s", "my last words"},
        {"killed", "at t = 0.1 s", "signal 9"},
        {"chats", "at t = 0.1 s", R"(Line 6 of its output is "hello there")"},
        {"floods", "at t = 0.1 s", "no line break"},
        {"few", "at t = 0.1 s", "95 numbers, not 96"},
        {"many", "at t = 0.1 s", "97 numbers, not 96"},
        {"nan", "at t = 0.1 s", R"("nan" for DL01)"},
        {"large", "at t = 0.1 s", R"("1.5" for VR24)"},
        {"version", "before the first step", R"("ready 2")"},
        {"twins", "before the first step", R"(named a neuron "ava")"},
        {"signs-off", "after the last step", R"("goodbye")"},
        {"fails-last", "after the last step", "status 3"}};
    for (const auto& row : faults) {
        const Scratch out;
        const Outcome outcome =
            drive(faulty(row[0]), out.path(), {"--set=runs=2", "--set=duration_s=1", "--set=step_s=0.025", "-j2"});
        INFO(outcome.err);
        CHECK(outcome.status == 1);
        CHECK(contains(outcome.err, row[1] + ", the program `" + faulty(row[0])));
        CHECK(contains(outcome.err, row[2]));
        CHECK_FALSE(contains(outcome.err, "step_s"));
        CHECK_FALSE(exists(out / "external_run-1.skel.csv"));
        CHECK(exists(out / "external_run-2.skel.csv"));
    }
    const Scratch out;
    CHECK(contains(drive(out / "absent", out.path()).err, "cannot be started"));
    CHECK(contains(drive("true", out.path()).err, "ended with status 0 before it answered"));
    CHECK(contains(drive(faulty("undead"), out.path(), {R"(--set=ablate=["AVA"])"}).err, "AVA, which is ablated"));
}

TEST_CASE("external: a stall or an interruption leaves no process behind") {
    const Scratch out;
    const Outcome stalled = drive(faulty("stalls"), out.path(), {"--program-timeout=3"});
    CHECK(contains(stalled.err, "no whole line for 3 s"));
    check_none_is_left(stalled);
    const Outcome interrupted = drive(faulty("interrupts"), out.path());
    CHECK(interrupted.status == -SIGTERM);
    check_none_is_left(interrupted);
    CHECK(contains(drive(faulty("deaf"), out.path(), {"--program-timeout=3"}).err, "read nothing for 3 s"));
}

TEST_CASE("external: only the flag starts a program, and no shell reads it") {
    const Scratch out;
    const std::string marks = "touch " + (out / "mark").string();
    const std::vector<std::pair<std::vector<std::string>, std::string>> refusals{
        {{"external"}, "only `wormsim run --program"},
        {{"schedule", "--program", marks}, "no run would use it"},
        {{"external", "--set", "controller.program=" + marks}, "controller.program"},
        {{"external", "--program", " "}, "is empty"},
        {{"external", "--program", marks + " 'x"}, "not closed"},
        {{"external", "--program", marks, "--program-timeout=nan"}, "--program-timeout"}};
    for (auto [words, message] : refusals) {
        words.insert(words.begin(), {"wormsim", "run", "-o", out / "runs"});
        const Outcome outcome = run(words);
        CHECK(outcome.status == 2);
        CHECK(contains(outcome.err, message));
    }
    CHECK(is_empty(out.path()));
    CHECK(drive("true ; " + marks, out / "runs").status == 1);
    CHECK_FALSE(exists(out / "mark"));
}
