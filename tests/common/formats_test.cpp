#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "common/features/features.hpp"
#include "common/formats/archive.hpp"
#include "common/formats/wcon.hpp"
#include "common/support/six_digits.hpp"
#include "common/support/text.hpp"
#include "tests/support/synthetic_wave.hpp"
#include "tests/support/test_support.hpp"

namespace wormgait::test {
namespace {

std::string wcon(const std::string& data, const std::string& more = "") {
    return R"({"data":[)" + data + "]," + more + R"("units":{"t":"s","x":"mm","y":"mm","ox":"um","oy":"um"}})";
}

std::string chunk(int time, const std::string& next) {
    return wcon(fmt::format(R"({{"id":"1","t":[{}],"x":[[0,1]],"y":[[0,0]]}})", time),
                R"("files":{"next":[")" + next + R"("]},)");
}

Recording read(const std::string& text, const ImportOptions& options = {}) {
    return to_recording(parse_wcon(text, "a.wcon"), options, "a.wcon");
}

/// Uses all that a skeleton file can hold.
Recording rich_recording(Unit unit) {
    Recording recording = SyntheticWave{.unit = unit, .duration_s = 1, .jitter_bl = 0.004}.recording();
    recording.source = Source::video;
    recording.path_known = recording.head_known = unit == Unit::um;
    recording.metadata = {{"strain", "a \"b\" \\ µ"}, {"condition", "no food"}};
    recording.extra_columns = {"view_x", "width"};
    for (Frame& frame : recording.tracks[0].frames) {
        frame.index += 7;
        frame.path_piece = frame.index > 20 ? 1 : 0;
        frame.extras = {frame.time_s, NAN};
    }
    lose_frames(recording.tracks[0], 3, 6);
    recording.tracks[0].frames[4].status = "edge";
    recording.tracks[0].frames[9].status = "coiled";
    recording.tracks.push_back({"3.01", recording.tracks[0].frames});
    return recording;
}

TEST_CASE("formats: a skeleton file comes back from WCON byte for byte, plain, zipped and in chunks") {
    for (const Unit unit : {Unit::um, Unit::px, Unit::bl}) {
        const Scratch scratch;
        const Recording recording = rich_recording(unit);
        write_skeleton_file(recording, scratch / "a.skel.csv");
        for (const Path& file :
             {write_wcon(recording, scratch / "b.wcon"), write_wcon(recording, scratch / "c.wcon.zip"),
              write_wcon(recording, scratch / "d.wcon", 0.3), scratch / "d_2.wcon",
              write_wcon(recording, scratch / "e.wcon.zip", 0.3)}) {
            write_skeleton_file(read_skeleton_file(file), scratch / "b.skel.csv");
            CHECK(read_bytes(scratch / "b.skel.csv") == read_bytes(scratch / "a.skel.csv"));
        }
        CHECK(distinct_recording_names(find_skeleton_files({scratch.path()})) ==
              std::vector<std::string>{"a", "b", "c", "d_0", "e"});
    }
}

TEST_CASE("formats: origins are added in their own unit, and a head on the right is turned") {
    const Recording recording = read(wcon(R"({"id":7,"t":2,"x":[0,1],"y":[0,0],"ox":5,"head":"R"})"));
    CHECK(recording.head_known);
    CHECK(recording.tracks.at(0).worm == "7");
    CHECK(recording.tracks[0].frames.at(0).midline.value()[0] == Point{1005, 0});
    CHECK(recording.tracks[0].frames[0].midline.value()[1].x == doctest::Approx(955));
    CHECK_FALSE(read(wcon(R"({"id":"1","t":[0,1],"x":[[0,1],[0,1]],"y":[[0,0],[0,0]],"head":["L","?"]})")).head_known);
}

TEST_CASE("formats: pixels stay pixels, and frames need a frame rate") {
    const std::string text =
        R"({"units":{"t":"frames","x":"pixels","y":"pixels"},"data":{"id":"1","t":[50],"x":[[0,9]],"y":[[0,0]]}})";
    CHECK(contains(error_of([&] { read(text); }), "--fps"));
    CHECK(read(text, {.fps = 25}).unit == Unit::px);
    const Frame frame = read(text, {.unit = parse_length_unit("4*um"), .fps = 25}).tracks.at(0).frames.at(0);
    CHECK(frame.index == 50);
    CHECK(frame.time_s == 2);
    CHECK(frame.midline.value().back().x == 36);
}

TEST_CASE("formats: times rounded to a hundredth give the true clock, across dropped frames") {
    std::string data;
    for (int i = 0; i < 200; i += i == 90 ? 4 : 1) {
        data += fmt::format(R"({}{{"id":"1","t":[{:.2f}],"x":[[0,1]],"y":[[0,0]]}})", i > 0 ? "," : "", i / 30.0);
    }
    const Recording recording = read(wcon(data));
    CHECK(recording.tracks.at(0).frames.back().index == 199);
    for (const Frame& frame : recording.tracks[0].frames) {
        CHECK(std::abs(frame.time_s - static_cast<double>(frame.index) / 30) < 4e-4);
    }
}

TEST_CASE("formats: bad WCON is refused with its cause") {
    const std::string good = chunk(0, "b.wcon");
    for (const auto& refusal : std::vector<std::pair<std::string, std::string>>{
             {"t,x,y", "not JSON"},
             {good + good, "more follows"},
             {R"({"data":[]})", "'units' is missing"},
             {R"({"units":{"t":"s","x":"ell","y":"mm"},"data":[]})", "unknown unit"},
             {wcon(R"({"id":"1","t":[0],"x":[[0,1]],"y":[[0]]})"), "must pair up"},
             {wcon(R"({"id":"1","t":[0,1],"x":[[0,1]],"y":[[0,1]]})"), "but 't' has 2"},
             {wcon(R"({"id":"1","t":[0],"x":[[0,"1"]],"y":[[0,1]]})"), "record 1, 'x'"},
             {wcon(R"({"id":"1","t":[0],"x":[1],"y":[1]})"), "no midlines"},
             {wcon(""), "no midlines"},
             {"{\"a\":" + std::string(100, '['), "nested"}}) {
        CAPTURE(refusal.first);
        CHECK(contains(error_of([&] { read(refusal.first); }), refusal.second));
    }
    for (std::size_t size = 0; size < good.size(); ++size) {
        CHECK(contains(error_of([&] { read(good.substr(0, size)); }), "not JSON"));
    }
}

TEST_CASE("formats: the fast writer of numbers agrees with the library's") {
    int differences = 0;
    for (int power = -12; power < 9; ++power) {
        for (int i = 0; i < 4000; ++i) {
            for (const double digits : {1000 * std::sin(i), i / 16.0, 99.999 + i * 5e-7, 100 + i * 5e-4}) {
                const double value = digits * std::pow(10, power);
                std::array<char, 13> text{};
                differences +=
                    std::string(text.data(), write_six_digits(text.data(), value)) == csv_number(value) ? 0 : 1;
            }
        }
    }
    CHECK(differences == 0);
}

TEST_CASE("formats: units are expressions") {
    CHECK(parse_unit("0.04*s").value().factor == 0.04);
    CHECK(parse_unit("(mm^2) / cm").value().factor == doctest::Approx(100));
    CHECK(parse_unit("nanometres").value().factor == doctest::Approx(1e-3));
    CHECK(parse_unit("mm/s").value().quantity == Quantity::other);
    for (const char* bad : {"MM", "s/0", "(s", "s*", "-1*m", "ell^0"}) {
        CHECK_FALSE(parse_unit(bad));
    }
}

TEST_CASE("formats: chunks may form a cycle, but not be missing or elsewhere, and a zip may not swell") {
    const Scratch scratch;
    const auto error = [&](const char* name) { return error_of([&] { load_wcon(scratch / name); }); };
    write_file(scratch / "a.wcon", chunk(0, "b.wcon"));
    CHECK(contains(error("a.wcon"), "'b.wcon' is missing"));
    write_file(scratch / "b.wcon", chunk(1, "a.wcon"));
    CHECK(load_wcon(scratch / "b.wcon").worms.at(0).samples.size() == 2);
    write_file(scratch / "sub/c.wcon", chunk(2, "../a.wcon"));
    CHECK(contains(error("sub/c.wcon"), "outside its own folder"));
    write_archive({{"a.wcon", wcon("")}, {"b.wcon", wcon("")}}, scratch / "two.zip");
    CHECK(contains(error("two.zip"), "not linked"));
    write_archive({{"a.wcon", wcon("") + std::string(48U << 20U, ' ')}}, scratch / "swell.zip");
    CHECK(contains(error("swell.zip"), "expands beyond"));
}

TEST_CASE("formats: a table may be interleaved or blocked, and is asked for what it does not say") {
    const ImportOptions options{.unit = parse_length_unit("mm"), .head = HeadEnd::last, .path_known = false};
    for (const char* text : {"t,x1,y1,x2,y2,x10,y10\n0.5,0,3,1,3,2,3\n",
                             "Worm;Time (ms);X_10;X_1;X_2;Y_10;Y_1;Y_2\n1;500;2;0;1,0;3;3;3\n"}) {
        const Recording recording = parse_midline_table(text, options, "a.csv");
        CHECK_FALSE(recording.path_known);
        CHECK(recording.tracks.at(0).frames.at(0).time_s == 0.5);
        CHECK(recording.tracks[0].frames[0].midline.value()[0] == Point{2000, 3000});
    }
    const std::string error = error_of([] { parse_midline_table("t,x0,y0,x1,y1\n1,0,0,1,1\n", {}, "a.csv"); });
    for (const char* flag : {"--unit", "--head", "--path", "--fps"}) {
        CHECK(contains(error, flag));
    }
    CHECK(contains(error_of([&] { parse_midline_table("t,x0,y0,x1,y1\n.5,0,0,1,1\n.5,0,0,2,2\n", options, "a.csv"); }),
                   "two midlines"));
}

TEST_CASE("formats: twelve points on an arc are resampled along the arc, not along its chords") {
    Import import;
    Polyline& points = import.samples_of("1").emplace_back().points;
    for (int i = 0; i < 12; ++i) {
        points.push_back(direction(0.4 * i) * 200);
    }
    const Midline midline = to_recording(import, {}, "arc").tracks.at(0).frames.at(0).midline.value();
    for (int station = 0; station < station_count; ++station) {
        CHECK(distance(midline[station], direction(4.4 * station_fraction[station]) * 200) < 0.5);
    }
}

TEST_CASE("formats: each of the format's own test files loads with its values" * needs_data()) {
    std::map<std::string, Import> files;
    const Path folder = data_path("wcon/tests");
    for (const auto& entry : std::filesystem::recursive_directory_iterator(folder)) {
        if (entry.is_regular_file()) {
            files[entry.path().lexically_relative(folder)] = load_wcon(entry.path());
        }
    }
    const auto at = [](Point point, double x_mm, double y_mm) {
        return distance(point, {1000 * x_mm, 1000 * y_mm}) < 1e-6;
    };
    int checked = 0;
    for (const auto& file : files) {
        const std::string& name = file.first;
        CAPTURE(name);
        const auto first = [&]() -> const ImportedFrame& {
            ++checked;
            return file.second.worms.at(0).samples.at(0);
        };
        if (name.starts_with("units/length/")) {
            CHECK(at(first().points.at(0), 304.8, -304.8));
        } else if (name.starts_with("units/time/") || name.starts_with("units/si/")) {
            CHECK(first().time == within(name.starts_with("units/si/") ? 3 : 172800, 1e-12));
        } else if (name.starts_with("offset_")) {
            const Polyline& points = first().points;
            CHECK((at(points.at(0), 6.5, 8.3) && at(points.at(1), 7, 8) && at(points.at(2), 7.5, 7.6)));
        } else if (name.starts_with("data/offset")) {
            CHECK((at(first().points.at(0), 2, 1.7) && at(file.second.worms[0].samples.back().points.at(0), 2, 1.7)));
        }
    }
    CHECK(checked == 52);
    CHECK(files.at("examples/count_animals.wcon").worms.size() == 3);
    CHECK(files.at("multiworm.wcon").worms.size() == 23);
    CHECK(files.at("maximal_0.wcon").worms.size() == 1);
    CHECK(files.at("maximal_0.wcon").worms.at(0).samples.size() == 1);
    CHECK(files.at("minimal.wcon").worms.empty());
}

TEST_CASE("formats: what we write passes the schema" * needs_data()) {
    const Scratch scratch;
    write_wcon(rich_recording(Unit::um), scratch / "a.wcon");
    write_wcon(rich_recording(Unit::px), scratch / "b.wcon", 0.5);
    write_wcon(Recording(), scratch / "empty.wcon");
    // Debian's own Python, as another on the PATH would not see Debian's packages.
    std::vector<std::string> command{"/usr/bin/python3", "-m", "jsonschema", data_path("wcon/wcon_schema.json")};
    for (const Path& file : list_folder(scratch.path())) {
        command.insert(command.end(), {"-i", file});
    }
    const Outcome outcome = run(command);
    CHECK_MESSAGE(outcome.status == 0, outcome.err);
}

TEST_CASE("formats: in the movement database, ocr-3 crawls at 0.6 Hz and asic-1 has no frequency" * needs_data()) {
    const auto features = [](const std::string& name) {
        const Recording recording = read_skeleton_file(data_path("tracks/movement-database/" + name + ".wcon"));
        return measure_features(recording, recording.tracks.at(0));
    };
    CHECK(summarise(features("ocr-3-off-food"), State::forward, feature::frequency).mean == within(0.6, 0.1));
    const TrackFeatures paused = features("asic-1-paused");
    CHECK(std::isnan(summarise(paused, State::all, feature::frequency).mean));
    CHECK(std::ranges::count(paused.states, State::pause) > 0.75 * paused.states.size());
}

TEST_CASE("formats: a row of totals is not taken for a worm") {
    const ImportOptions options{.unit = parse_length_unit("mm"), .head = HeadEnd::first, .path_known = true};
    const std::string table = "worm,t,x0,y0,x1,y1\na,0.5,0,0,1,1\n";
    CHECK(parse_midline_table(table + "b,0.5,0,0,1,1\n", options, "a.csv").tracks.size() == 2);
    CHECK(contains(error_of([&] { parse_midline_table(table + "Total,0.5,0,0,1,1\n", options, "a.csv"); }),
                   "'Total' looks like a row of totals"));
}

}  // namespace
}  // namespace wormgait::test
