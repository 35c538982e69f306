#include <algorithm>
#include <nlohmann/json.hpp>

#include "common/skeleton/skeleton_file.hpp"
#include "common/support/base64.hpp"
#include "sim/body/muscle_names.hpp"
#include "sim/config/config_file.hpp"
#include "sim/record/recorder.hpp"
#include "sim/record/vtk.hpp"
#include "sim/run/simulation.hpp"
#include "sim/view/packing.hpp"
#include "sim/view/view_data.hpp"
#include "tests/sim/sim_support.hpp"
#include "tests/support/test_support.hpp"

using namespace wormgait;
using namespace wormgait::test;

namespace {

Config recorded(const std::vector<std::string>& settings = {}) {
    Config config = read_config("forward").set("engine", "planar").set("duration_s", 2);
    config.set_json("record.muscles", true).set_json("record.mesh", true);
    return with(config, settings);
}

/// Runs a config as "worm" in the folder `out`.
Outcome run_in(const Scratch& scratch, const Config& config, bool force = false) {
    write_file(scratch / "worm.json", config.file_text());
    std::vector<std::string> arguments{"wormsim", "run", scratch / "worm.json", "-o", scratch / "out"};
    if (force) {
        arguments.emplace_back("--force");
    }
    return run(arguments);
}

std::string names_in(const Path& folder) {
    std::vector<std::string> names;
    for (const auto& entry : std::filesystem::directory_iterator(folder)) {
        names.push_back(entry.path().filename());
    }
    std::ranges::sort(names);
    std::string text;
    for (const std::string& name : names) {
        text += name + ' ';
    }
    return text;
}

/// A spring on the x axis whose first node moves 100 um a step.
struct SlidingBody : Body {
    explicit SlidingBody(std::size_t count) : nodes(count) {}
    void advance(const Activations& /*activations*/, double /*step_s*/) override { nodes[0][0] += 100; }
    [[nodiscard]] BodyShape shape() const override { return {}; }
    [[nodiscard]] std::vector<MeshCell> mesh_cells() const override {
        return {{{0, 1}, muscle_index(1, 2), Tissue::muscle}};
    }
    [[nodiscard]] MeshNodes mesh_nodes() const override { return nodes; }
    MeshNodes nodes;
};

}  // namespace

TEST_CASE("records: muscles have names that lead back to them") {
    CHECK(muscle_name(muscle_index(0, 0)) == "DL01");
    CHECK(muscle_name(muscle_index(23, 3)) == "VR24");
    Activations activations{};
    activation_of(activations, find_muscle("vl07").value()) = 1;
    CHECK(activations[6].ventral_left == 1);
    for (const char* name : {"", "DL1", "DL00", "DL25", "XX01"}) {
        CHECK_FALSE(find_muscle(name));
    }
}

TEST_CASE("records: base64 has the standard's digits and padding") {
    for (const auto& [bytes, text] : {std::pair("", ""), {"f", "Zg=="}, {"fo", "Zm8="}, {"\xfb\xff\xfe", "+//+"}}) {
        CHECK(to_base64(bytes) == text);
        CHECK(from_base64(text) == bytes);
    }
    for (const char* text : {"Zg=", "Z===", "Z g=", "Zg==Zg=="}) {
        CHECK_FALSE(from_base64(text));
    }
}

TEST_CASE("records: the trace has each frame, and the active side is the concave one") {
    const auto [recording, records] =
        simulate_recorded(recorded({"duration_s=8", "controller.head_lift.activation=0"}));
    const TraceTable& trace = *records.find_trace("muscles");
    const std::vector<Frame>& frames = recording.tracks[0].frames;
    REQUIRE(trace.times_s.size() == frames.size());
    CHECK(trace.columns[9] == "DL10");
    CHECK(trace.columns[57] == "VL10");
    double agreement = 0;
    double total = 0;
    for (std::size_t i = 0; i < frames.size(); ++i) {
        CHECK(trace.times_s[i] == frames[i].time_s);
        const Midline& line = *frames[i].midline;
        const double product = turn_angle(line[10] - line[9], line[11] - line[10]) * (trace.at(i, 57) - trace.at(i, 9));
        agreement += product;
        total += std::abs(product);
    }
    CHECK(agreement > 0.8 * total);
}

TEST_CASE("records: a mesh is taken between steps, and at most mesh_hz times a second") {
    SlidingBody body(2);
    Recorder recorder(recorded({"sample_hz=10", "record.mesh_hz=4"}), body, 4);
    Activations activations{};
    activations[1].ventral_left = 0.5;
    for (int frame = 0; frame < 4; ++frame) {
        recorder.before_step(body, activations);
        body.advance(activations, 0.1);
        recorder.add_frame(frame / 10.0, body, {}, 0.25);
    }
    const MeshSeries mesh = recorder.take_records().mesh.value();
    REQUIRE(mesh.frames.size() == 2);
    CHECK(mesh.frames[1].time_s == 0.3);
    CHECK(mesh.frames[1].nodes[0][0] == 375);
    CHECK(mesh.frames[1].levels[mesh.cells[0].muscle] == 0.5);
}

TEST_CASE("records: activations that a body passes over are not put down as its own") {
    const SlidingBody body(2);
    Recorder recorder(recorded(), body, 1, {}, false);
    recorder.before_step(body, {});
    recorder.add_frame(0, body, {}, 0);
    const Records records = recorder.take_records();
    CHECK(std::isnan(records.traces.at(0).at(0, 0)));
    CHECK(pack_muscles(records, 1).times_s.empty());
}

TEST_CASE("records: too much is refused before the first step") {
    CHECK(contains(error_of([] { check_config(recorded({"duration_s=5000"})); }), "record.mesh would write 25000"));
    CHECK(contains(error_of([] { check_config(recorded({"duration_s=300000"})); }), "record.muscles would write"));
    CHECK(contains(error_of([] { Recorder(recorded(), SlidingBody(10000), 10000); }), "10000 nodes"));
    CHECK(error_of([] { check_config(recorded({"duration_s=5000", "record.mesh_hz=1"})); }).empty());
}

TEST_CASE("records: files read back as they were written") {
    const Scratch scratch;
    Records records = simulate_recorded(recorded()).records;
    records.mesh->cells.push_back({{0, 199}, 5, Tissue::muscle});
    records.mesh->cells.push_back({{0, 1, 2, 4}, -1, Tissue::cuticle});
    PendingRecords(records, scratch / "a&\"b").commit();
    const Records read = read_records(scratch / "a&\"b");
    CHECK(read.traces.at(0).columns == records.traces[0].columns);
    CHECK(std::ranges::equal(read.traces[0].values, records.traces[0].values,
                             [](float a, float b) { return std::abs(a - b) < 1e-6; }));
    CHECK(std::ranges::equal(read.mesh.value().cells, records.mesh->cells, [](const MeshCell& a, const MeshCell& b) {
        return a.nodes == b.nodes && a.muscle == b.muscle && a.tissue == b.tissue;
    }));
    CHECK(std::ranges::equal(read.mesh->frames, records.mesh->frames, [](const MeshFrame& a, const MeshFrame& b) {
        return a.nodes == b.nodes && a.levels[5] == b.levels[5] && std::isnan(a.levels[6]);
    }));
}

TEST_CASE("records: a damaged frame is refused by name, or reads the same") {
    const Scratch scratch;
    const Records records = simulate_recorded(recorded({"duration_s=0.2"})).records;
    PendingRecords(records, scratch / "worm").commit();
    const Path frame = scratch / "worm.mesh/000000.vtu";
    const std::string whole = read_bytes(frame);
    for (std::size_t at = 0; at + 20 < whole.size(); at += 37) {
        write_file(frame, whole.substr(0, at));
        CHECK(contains(error_of([&] { read_vtk_series(scratch / "worm.pvd"); }), "000000.vtu"));
        write_file(frame, std::string(whole).replace(at, 1, "z"));
        const std::string error = error_of(
            [&] { CHECK(read_vtk_series(scratch / "worm.pvd").frames[0].nodes == records.mesh->frames[0].nodes); });
        CHECK((error.empty() || contains(error, "000000.vtu")));
    }
}

TEST_CASE("records: they leave the skeleton as it is, and none outlives its run") {
    const Scratch scratch;
    const Path out = scratch / "out";
    REQUIRE(run_in(scratch, recorded({"duration_s=4"})).status == 0);
    CHECK(run_in(scratch, recorded()).status == 2);
    REQUIRE(run_in(scratch, recorded(), true).status == 0);
    CHECK(names_in(out) == "manifest.csv worm.config.json worm.mesh worm.muscles.csv worm.pvd worm.skel.csv ");
    CHECK(list_folder(out / "worm.mesh").size() == 10);
    CHECK(find_skeleton_files({out}) == std::vector{out / "worm.skel.csv"});
    const std::string skeleton = read_bytes(out / "worm.skel.csv");
    REQUIRE(run_in(scratch, recorded({"record.mesh=false", "record.muscles=false"}), true).status == 0);
    CHECK(names_in(out) == "manifest.csv worm.config.json worm.skel.csv ");
    CHECK(read_bytes(out / "worm.skel.csv") == skeleton);
}

TEST_CASE("records: a repeated command redoes a run whose records are missing or cut short") {
    const Scratch scratch;
    REQUIRE(run_in(scratch, recorded()).status == 0);
    CHECK(contains(run_in(scratch, recorded()).err, "1 of them earlier"));
    write_file(scratch / "out/worm.mesh/mine.txt", "kept");
    for (const char* name : {"worm.muscles.csv", "worm.pvd", "worm.mesh/000007.vtu"}) {
        const Path path = scratch / "out" / name;
        const std::string whole = read_bytes(path);
        resize_file(path, whole.size() - 5);
        CHECK(run_in(scratch, recorded()).status == 0);
        CHECK(read_bytes(path) == whole);
    }
    CHECK(read_bytes(scratch / "out/worm.mesh/mine.txt") == "kept");
}

TEST_CASE("records: another's file with a record's name needs force") {
    const Scratch scratch;
    write_file(scratch / "out/worm.muscles.csv", "mine");
    CHECK(contains(run_in(scratch, recorded({"record.muscles=false"})).err, "worm.muscles.csv"));
    CHECK(read_bytes(scratch / "out/worm.muscles.csv") == "mine");
}

TEST_CASE("view: records of another run are refused") {
    const Scratch scratch;
    const Path skeleton = scratch / "worm.skel.csv";
    auto [recording, records] = simulate_recorded(recorded());
    PendingRecords(records, scratch / "worm").commit();
    write_skeleton_file(recording, skeleton);
    CHECK(read_viewed_run(skeleton).records.mesh->frames.size() == 10);
    write_skeleton_file(simulate(recorded({"duration_s=3"})), skeleton);
    CHECK(contains(error_of([&] { read_viewed_run(skeleton); }), "worm.muscles.csv: it has no row for t = 2 s"));
    write_skeleton_file(simulate(recorded({"settle_s=20"})), skeleton);
    CHECK(contains(error_of([&] { read_viewed_run(skeleton); }), "worm.pvd: at t = 0 s it is not where the worm is"));
    records.traces[0].values[0] = 7;
    PendingRecords(records, scratch / "worm").commit();
    CHECK(contains(error_of([&] { read_viewed_run(skeleton); }), "DL01 is 7"));
}

TEST_CASE("view: thinning a track keeps every gap and each change of piece") {
    Track track = simulate(recorded({"duration_s=8"})).tracks[0];
    track.frames[13] = {.index = 13, .time_s = 2.6, .status = "lost"};
    for (int frame = 35; frame < 40; ++frame) {
        track.frames[frame].path_piece = 1;
    }
    track.frames.erase(track.frames.begin() + 25);
    const PackedWorm worm = pack_worm(track, {}, 100);
    CHECK(worm.indices == std::vector<double>{0, 12, 13, 14, 24, 26, 34, 35, 39});
    CHECK(worm.joined == std::vector<std::uint8_t>{1, 0, 0, 1, 0, 1, 0, 1, 0});
    const std::vector<double>& origin = worm.midlines.origins;
    CHECK(std::abs(origin[1] + origin[2] * worm.midlines.points[1] + (*track.frames[0].midline)[0].y) < 0.1);
}

TEST_CASE("view: a page has only what can be seen of a mesh") {
    // A muscle, with cuticle on one of its faces, and a node that no cell has.
    MeshSeries series{
        {{{0, 1, 2, 3}, 7, Tissue::muscle}, {{1, 2, 3, 4}, -1, Tissue::cuticle}, {{0, 4}, 9, Tissue::muscle}},
        std::vector<MeshFrame>(10, {0, {{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {0, 0, 1}, {1, 1, 1}, {}}})};
    const PackedMesh mesh = pack_mesh(series, 30);
    CHECK(mesh.core.muscles == std::vector<std::int8_t>(4, 7));
    CHECK(mesh.cuticle.muscles.size() == 6);
    CHECK(mesh.fibres.muscles == std::vector<std::int8_t>{9});
    CHECK(mesh.nodes.times_s.size() == 5);
    CHECK(mesh.nodes.points.size() == 5 * 5 * 3);
}

TEST_CASE("view: a name cannot end the script that holds it") {
    ViewedRun viewed{simulate(recorded())};
    viewed.recording.name = "</script>\xff";
    const std::string text = view_data_text({&viewed, 1});
    CHECK_FALSE(contains(text, "<"));
    CHECK(Json::parse(text)["runs"][0]["name"].get<std::string>().starts_with("</script>"));
}
