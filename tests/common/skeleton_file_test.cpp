#include "common/skeleton/skeleton_file.hpp"

#include <algorithm>

#include "common/support/random.hpp"
#include "tests/support/test_support.hpp"

namespace wormgait::test {
namespace {

Recording random_recording(std::uint64_t seed) {
    Random random(seed);
    Recording recording{.source = Source::video, .unit = Unit::px, .head_known = false, .extra_columns = {"width"}};
    recording.set_metadata("strain", "N2: wild, \"Bristol\"");
    for (const char* worm : {"1", "=a,b"}) {
        Track track{.worm = worm};
        for (int i = 0; i < 4; ++i) {
            Frame frame{.index = i, .time_s = i / 30.0, .status = i == 2 ? "edge" : "ok", .path_piece = i / 3};
            if (i != 2) {
                for (Point& point : frame.midline.emplace()) {
                    point = {random.uniform(-500, 500), random.uniform(-1, 1)};
                }
                frame.extras = {4.5};
            }
            track.frames.push_back(frame);
        }
        recording.tracks.push_back(track);
    }
    return recording;
}

std::string text_of(const Recording& recording) {
    const Scratch scratch;
    write_skeleton_file(recording, scratch / "a.skel.csv");
    return read_bytes(scratch / "a.skel.csv");
}

Recording parse(const std::string& bytes) { return parse_skeleton(decode_text(bytes, "a"), "a"); }

std::string replaced(std::string text, const std::string& from, const std::string& to) {
    for (std::size_t at = text.find(from); at != std::string::npos; at = text.find(from, at + to.size())) {
        text.replace(at, from.size(), to);
    }
    return text;
}

TEST_CASE("a skeleton file reads back as it was written") {
    for (std::uint64_t seed = 0; seed < 10; ++seed) {
        const Recording original = random_recording(seed);
        const Recording copy = parse(text_of(original));
        CHECK(copy.metadata == original.metadata);
        CHECK(copy.tracks.at(1).worm == "=a,b");
        CHECK(copy.tracks[1].frames.at(3).path_piece == 1);
        CHECK(!copy.tracks[1].frames[2].midline);
        CHECK(rms_distance(*copy.tracks[1].frames[3].midline, *original.tracks[1].frames[3].midline) < 1e-3);
        CHECK(text_of(copy) == text_of(original));
    }
}

TEST_CASE("a skeleton file saved by a spreadsheet or Windows reads the same") {
    Recording plain = random_recording(1);
    plain.metadata.clear();
    plain.tracks.pop_back();
    const std::string text = text_of(plain);
    std::string utf16 = "\xff\xfe";
    for (const char c : text) {
        utf16 += {c, '\0'};
    }
    for (const std::string& variant :
         {"\xef\xbb\xbf" + text, utf16, replaced(text, "\n", "\r\n"), replaced(text, "\n", ",,,\n,,,\n"),
          replaced(replaced(text, ",", ";"), ".", ","), replaced(text, ",", "\t"), replaced(text, ",", " , "),
          replaced(text, "# unit: px", "\"# Unit: PX\",,"), replaced(text, "worm,frame", "\"Worm\",FRAME")}) {
        CHECK(text_of(parse(variant)) == text);
    }
}

TEST_CASE("a damaged skeleton file is refused with the cause") {
    const std::string text = text_of(random_recording(2));
    const auto error = [](const std::string& bytes) { return error_of([&] { parse(bytes); }); };
    CHECK(contains(error(""), "no table"));
    CHECK(contains(error("a,b\n1,2\n"), "not a skeleton file"));
    CHECK(contains(error(replaced(text, "skeleton: 1", "skeleton: 2")), "newer"));
    CHECK(contains(error(replaced(text, "unit: px", "unit: mm")), "'mm' for 'unit'"));
    CHECK(contains(error(replaced(text, ",y7,", ",why,")), "no column 'y7'"));
    CHECK(contains(error(text.substr(0, text.size() - 100)), "line 15"));
    CHECK(contains(error(replaced(text, "0.033333", "0.000000")), "must both rise"));
    CHECK(contains(error(replaced(text, "0.033333", "33 ms")), "'33 ms' in column t"));
    CHECK(contains(error(replaced(text, "0.033333", "\"1,234\"")), "decimals or thousands"));
    CHECK(contains(error(replaced(text, "Bristol", "Br\xefstol")), "line 6: the text is not UTF-8"));
}

TEST_CASE("header text cannot break out of its line or start a formula") {
    Recording recording = random_recording(3);
    recording.set_metadata("note", "a\n1,=SUM(A1)");
    CHECK(parse(text_of(recording)).find_metadata("note") == "a 1, =SUM(A1)");
}

TEST_CASE("a lab's skeleton file opens whole" * needs_data()) {
    const Recording recording = read_skeleton_file(data_path("videos/crawl-crops/reference.skel.csv"));
    CHECK(recording.name == "reference");
    CHECK(!recording.path_known);
    const auto& frames = recording.tracks.at(0).frames;
    CHECK(frames.size() == 1000);
    CHECK(std::ranges::count(frames, "ok", &Frame::status) == 720);
}

}  // namespace
}  // namespace wormgait::test
