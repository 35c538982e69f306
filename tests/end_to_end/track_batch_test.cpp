#include "common/skeleton/skeleton_file.hpp"
#include "tests/support/synthetic_wave.hpp"
#include "tests/support/test_support.hpp"

namespace wormgait::test {
namespace {

namespace fs = std::filesystem;

/// A folder in/ that holds worm.avi: 31 frames at 10 a second.
struct Filmed {
    Scratch scratch;
    Path video = scratch / "in/worm.avi";

    Filmed() {
        write_skeleton_file(SyntheticWave{.fps = 10, .duration_s = 3}.recording(), scratch / "wave.skel.csv");
        REQUIRE(run({"wormanalyzer", "render", scratch / "wave.skel.csv", "-o", video, "--size", "240x160", "--worm-px",
                     "90"})
                    .status == 0);
    }

    [[nodiscard]] Outcome track(std::vector<std::string> flags = {}, const char* output = "out") const {
        flags.insert(flags.begin(), {"wormanalyzer", "track", scratch / "in", "-o", scratch / output});
        return run(flags);
    }

    [[nodiscard]] bool skips(const std::vector<std::string>& flags = {}) const {
        const Outcome outcome = track(flags);
        REQUIRE_MESSAGE(outcome.status == 0, outcome.err);
        return contains(outcome.err, "skipped");
    }

    [[nodiscard]] Recording result(const std::string& name = "worm") const {
        return read_skeleton_file(scratch / "out" / (name + ".skel.csv"));
    }

    [[nodiscard]] Path file(const char* name, std::string_view text) const {
        write_file(scratch / name, text);
        return scratch / name;
    }
};

TEST_CASE_FIXTURE(Filmed, "a rerun skips a recording until its settings, its input or its result change") {
    CHECK(!skips({"--fps", "10"}));
    CHECK(skips({"--fps", "10.0", "--jobs", "1"}));
    CHECK(skips({"--settings", file("rig.json", R"({"fps": 10})")}));
    CHECK(track().status == 2);
    CHECK(!skips({"--force"}));
    CHECK(!skips({"--force"}));
    fs::last_write_time(video, fs::last_write_time(video) + std::chrono::seconds(5));
    CHECK(!skips());
    fs::resize_file(scratch / "out/worm.skel.csv", 2000);
    CHECK(!skips());
    CHECK(fs::file_size(scratch / "out/worm.edited-1") == 2000);

    const Path log = file("Stage.csv", "frame,x_px,y_px\n0,0,0\n30,0,0\n");
    CHECK(!skips({"--stage", log, "--force"}));
    CHECK(skips({"--settings", file("rig.json", R"({"stage": "Stage.csv"})")}));
    write_file(log, "frame,x_px,y_px\n0,0,0\n30,0.0,0\n");
    CHECK(!skips({"--stage", log}));
}

TEST_CASE_FIXTURE(Filmed, "track replaces a result for new heads, but for nothing else without --force") {
    const auto refusal = [&](const std::vector<std::string>& flags) {
        const std::string before = read_bytes(scratch / "out/worm.skel.csv");
        const Outcome outcome = track(flags);
        CHECK(outcome.status == 2);
        CHECK((read_bytes(scratch / "out/worm.skel.csv") == before));
        return outcome.err;
    };
    REQUIRE(!skips({"--fps=10"}));
    CHECK(contains(refusal({"--fps=15"}), "fps 10 (now 15)"));
    CHECK(!skips({"--fps=10", "--heads", file("heads.csv", "recording,x,y\nworm,3,4\n")}));
    CHECK(contains(refusal({"--fps=10"}), "head 3,4"));
    CHECK(!skips({"--fps=10", "--heads", file("heads.csv", "recording,x,y\n")}));

    CHECK(track({"--stage", scratch / "missing.csv", "--force"}).status == 1);
    CHECK(contains(refusal({}), "fps 10 (now not set)"));
    CHECK(!skips({"--settings", file("out/worm.settings.json", "{} // Mine"), "--force"}));
    CHECK(read_bytes(scratch / "out/worm.settings.json") == "{} // Mine");
    CHECK(contains(refusal({"--heads", file("out/tracking.csv", "recording,x,y\n"), "--force"}), "this input"));

    fs::rename(video, scratch / "in/worm.mov");
    CHECK(contains(refusal({}), "(now ../in/worm.mov)"));
    fs::remove_all(scratch / "out/.tracked");
    CHECK(contains(refusal({}), "no record"));
}

TEST_CASE_FIXTURE(Filmed, "a rerun adds the exports that are newly asked for, and renews them with the result") {
    REQUIRE(!skips());
    CHECK(skips({"--overlay", "--body-files"}));
    REQUIRE(track({"--overlay", "--body-files", "--jobs", "1"}, "fresh").status == 0);
    for (const char* name :
         {"worm.skel.csv", "worm.settings.json", "worm.body.txt", "worm.overlay.mp4", "tracking.csv"}) {
        CHECK_MESSAGE((read_bytes(scratch / "out" / name) == read_bytes(scratch / "fresh" / name)), std::string(name));
    }
    REQUIRE(!skips({"--fps", "20", "--force"}));
    CHECK(contains(read_bytes(scratch / "out/worm.body.txt"), "\n0.050000 1 "));
}

TEST_CASE_FIXTURE(Filmed, "flags win over a settings file, and the stored choices can be fed back") {
    const Path settings = file("rig.json", "\xef\xbb\xbf{ // Rig 2\n\"fps\": 5, \"um_per_px\": 8, \"strain\": \"N2\"}");
    REQUIRE(!skips({"--settings", settings, "--fps", "20", "--condition", "On food"}));
    const Recording first = result();
    CHECK(first.unit == Unit::um);
    CHECK(first.tracks[0].frames[20].time_s == 1);
    CHECK(first.find_metadata("strain") == "N2");
    CHECK(first.find_metadata("condition") == "On food");

    const std::string stored = read_bytes(scratch / "out/worm.settings.json");
    CHECK(contains(stored, R"("polarity": "dark")"));
    REQUIRE(!skips({"--settings", file("again.json", stored), "--force"}));
    CHECK(result().metadata == first.metadata);
    CHECK(rms_distance(*result().tracks[0].frames[9].midline, *first.tracks[0].frames[9].midline) < 2);
}

TEST_CASE_FIXTURE(Filmed, "a wrong settings file or heads file is refused with its cause before anything runs") {
    const std::vector<std::array<const char*, 3>> cases{
        {"--settings", R"({"worm_length": 90})", R"(Did you mean "worm_length_px"?)"},
        {"--settings", R"({"treshold": 0.4})", R"(Did you mean "threshold"?)"},
        {"--settings", R"({"fps": 0})", "fps is '0'"},
        {"--settings", R"({"strain": true})", "strain is true"},
        {"--settings", R"({"head": [3]})", "head is '3'"},
        {"--settings", R"({"fps": 5, "fps": 6})", "twice"},
        {"--settings", "{\n\"fps\" 5}", "line 2"},
        {"--settings", "[]", "braces"},
        {"--heads", "recording,x\nworm,3\n", "no column 'y'"},
        {"--heads", "recording,x,y\nworm,3,\n", "line 2"},
        {"--heads", "recording,frame,x,y\nworm,-1,3,4\n", "whole number"}};
    for (const auto& [flag, text, cause] : cases) {
        const Outcome outcome = track({flag, file("wrong.txt", text)});
        CHECK(outcome.status == 2);
        CHECK_MESSAGE((contains(outcome.err, "wrong.txt") && contains(outcome.err, cause)), outcome.err);
    }
    CHECK(!fs::exists(scratch / "out"));
    CHECK(contains(track({"--heads", file("heads.csv", "recording;x;y\nwrom;3,5;4\n")}).err,
                   "no recording here is called 'wrom'"));
}

TEST_CASE_FIXTURE(Filmed, "any container and any name is tracked, and the table says what failed") {
    const auto convert = [&](const std::string& name, std::vector<std::string> options) {
        options.insert(options.begin(), {"ffmpeg", "-i", video});
        options.push_back(scratch / "in" / name);
        REQUIRE(run(options).status == 0);
    };
    convert("phone.MOV", {});
    convert("uneven.mkv", {"-vf", "select='lt(n,10)+mod(n,2)'", "-vsync", "vfr"});
    for (const std::string& name : {std::string("=a,\"b\"\n%d \xe9"), std::string(250, 'n'), std::string("cut")}) {
        fs::copy(video, scratch / "in" / (name + ".avi"));
    }
    fs::resize_file(scratch / "in/cut.avi", fs::file_size(video) * 3 / 4);
    write_file(scratch / "in/bad.mp4", "not a video");

    for (const char* count : {"6 of 7 recordings tracked.", "6 of 7 recordings tracked, 6 of them earlier."}) {
        const Outcome outcome = track();
        CHECK(outcome.status == 1);
        CHECK_MESSAGE(contains(outcome.err, count), outcome.err);
        CHECK(contains(outcome.err, "cut.avi: The file is truncated"));
    }
    CHECK(result("uneven").tracks[0].frames[11].time_s == doctest::Approx(1.3));
    CHECK(result("cut").tracks[0].frames[15].midline);
    const std::string table = read_bytes(scratch / "out/tracking.csv");
    CHECK(contains(table, "\nphone,tracked,1,31,31,"));
    CHECK(contains(table, "\nbad,failed,"));
    CHECK(contains(table, "\n\"'=a,\"\"b\"\"\n%d ?\",tracked,"));
    const Outcome review = run({"wormanalyzer", "review", scratch / "out"});
    CHECK(review.status == 0);
    CHECK_MESSAGE(!contains(review.err, "no pictures"), review.err);
}

}  // namespace
}  // namespace wormgait::test
