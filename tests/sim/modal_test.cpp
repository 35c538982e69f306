#include <Eigen/Geometry>
#include <algorithm>
#include <cmath>
#include <numbers>

#include "common/features/features.hpp"
#include "common/support/random.hpp"
#include "sim/body/soft/modal/force_field.hpp"
#include "sim/body/soft/modal/modal_drive.hpp"
#include "sim/config/config_file.hpp"
#include "sim/run/simulation.hpp"
#include "tests/sim/sim_support.hpp"
#include "tests/support/test_support.hpp"

using namespace wormgait;
using namespace wormgait::test;

namespace {

constexpr double pi = std::numbers::pi;

Config coarse(const char* preset) { return read_config(preset).set("modal_fem.slices", 48); }

/// A rod of one material. Its mesh replaces the worm's, whose tips always taper.
FemModel uniform_rod(double radius_m, int slices, int refinement, double modulus_pa, double density_kg_per_m3) {
    FemModel rod(coarse("modal"));
    rod.mesh = make_tet_mesh({.length_m = rod.length_m,
                              .ring_radii_m = std::vector(slices + 1, radius_m),
                              .cuticle_share = 0.15,
                              .refinement = refinement});
    const Material material = Material::from_young(modulus_pa, 0.3);
    rod.solid = StvkSolid(rod.mesh, {material, material, material});
    rod.masses_kg = density_kg_per_m3 * rod.solid.node_volumes_m3();
    return rod;
}

double frequency_of(const std::vector<Mode>& modes, ModeKind kind, double waves) {
    const auto mode = std::ranges::find_if(modes, [&](const Mode& m) { return m.kind == kind && m.waves == waves; });
    REQUIRE(mode != modes.end());
    return mode->frequency_hz;
}

double midline_length_m(const FemModel& model, const NodeVectors& shape_m) {
    const NodeVectors centres = ring_centres(model.mesh.layout, shape_m);
    return (centres.rightCols(centres.cols() - 1) - centres.leftCols(centres.cols() - 1)).colwise().norm().sum();
}

/// The net force and the net torque about the origin, each as a share of the sum of its terms' sizes.
std::pair<double, double> imbalance(const NodeVectors& forces, const NodeVectors& positions) {
    NodeVectors torques(3, forces.cols());
    for (Eigen::Index i = 0; i < forces.cols(); ++i) {
        torques.col(i) = positions.col(i).cross(forces.col(i));
    }
    const auto share = [](const NodeVectors& all) { return all.rowwise().sum().norm() / all.colwise().norm().sum(); };
    return {share(forces), share(torques)};
}

/// How far the middle goes from the first frame to the last, along the first frame's line from tail to head.
double headway_um(const Recording& recording) {
    const Midline& first = *recording.tracks[0].frames.front().midline;
    const Midline& last = *recording.tracks[0].frames.back().midline;
    const Point ahead = first.front() - first.back();
    return dot(last[station_count / 2] - first[station_count / 2], ahead) / std::hypot(ahead.x, ahead.y);
}

}  // namespace

TEST_CASE("modal: a uniform rod's lowest modes are within 5 % of beam theory") {
    constexpr double radius_m = 20e-6;
    constexpr double modulus_pa = 1e5;
    constexpr double density = 1000;
    const FemModel rod = uniform_rod(radius_m, 280, 2, modulus_pa, density);
    const std::vector<Mode> modes = find_modes(rod, FreeVibration(rod), 14);
    const double sound_m_per_s = std::sqrt(modulus_pa / density);
    // Euler-Bernoulli, free at both ends: the roots of cos x cosh x = 1. A circle's radius of gyration is r / 2.
    for (const auto& [waves, root] : {std::pair{0.5, 4.7300}, {1.0, 7.8532}, {1.5, 10.9956}}) {
        const double beam_hz = std::pow(root / rod.length_m, 2) * radius_m / 2 * sound_m_per_s / (2 * pi);
        CHECK(frequency_of(modes, ModeKind::horizontal_bend, waves) == within(beam_hz, 0.05));
        CHECK(frequency_of(modes, ModeKind::vertical_bend, waves) == within(beam_hz, 0.05));
    }
    const double stretch_hz = sound_m_per_s / (2 * rod.length_m);
    CHECK(frequency_of(modes, ModeKind::stretch, 0.5) == within(stretch_hz, 0.05));
    CHECK(frequency_of(modes, ModeKind::twist, 0.5) == within(stretch_hz / std::sqrt(2 * (1 + 0.3)), 0.05));
}

TEST_CASE("modal: the default mode is one wave that stays in the plate's plane") {
    const Config config = coarse("modal");
    const FemModel model(config);
    const Mode mode = ModalDrive(config, model).modes().front();
    const NodeVectors centres = ring_centres(model.mesh.layout, mode.shape);
    CHECK(centres.row(2).norm() < 0.02 * centres.row(1).norm());
    int crossings = 0;
    for (Eigen::Index ring = 1; ring < centres.cols(); ++ring) {
        crossings += centres(1, ring) * centres(1, ring - 1) < 0 ? 1 : 0;
    }
    CHECK(crossings == 3);
    CHECK(centres(1, 0) > 0);
}

TEST_CASE("modal: derivatives keep a large bend from stretching the body") {
    const Config config = coarse("modal-quadrature").set("modal_fem.modes.amplitude_bl", 0.11);
    const FemModel model(config);
    const ModalDrive drive(config, model);
    for (const auto& [first, second] : {std::pair{1.0, 0.0}, {0.0, 1.0}, {0.7, 0.7}, {0.7, -0.7}}) {
        const NodeVectors shape = drive.shape_m(first, second);
        const NodeVectors linear = model.mesh.rest_m + (shape - drive.shape_m(-first, -second)) / 2;
        const double linear_stretch = midline_length_m(model, linear) / model.length_m - 1;
        CHECK(linear_stretch > 0.05);
        CHECK(std::abs(midline_length_m(model, shape) / model.length_m - 1) < linear_stretch / 4);
    }
}

TEST_CASE("modal: compensation cancels force and torque, and nothing smaller does") {
    Random random(2, 1);
    const auto noise = [&](double mean) {
        return NodeVectors(NodeVectors::NullaryExpr(3, 40, [&] { return random.normal(mean); }));
    };
    const NodeVectors positions = noise(3);
    const NodeVectors forces = noise(1);
    const NodeVectors least = compensation_n(forces, positions);
    const auto [force, torque] = imbalance(forces + least, positions);
    CHECK(force < 1e-12);
    CHECK(torque < 1e-12);
    // Any other solution differs by balanced forces, and those are sums of equal and opposite pulls between two nodes.
    for (Eigen::Index a = 0; a < positions.cols(); ++a) {
        for (Eigen::Index b = 0; b < a; ++b) {
            REQUIRE(std::abs((least.col(a) - least.col(b)).dot(positions.col(a) - positions.col(b))) < 1e-12);
        }
    }
}

TEST_CASE("modal: the drive's forces are balanced in any pose, and turn with the worm") {
    const Config config = coarse("modal-quadrature");
    const FemModel model(config);
    const ModalDrive drive(config, model);
    const NodeVectors pose = drive.shape_m(-0.4, 0.9);
    const Matrix3 turn = Eigen::AngleAxisd(2, Vector3(1, 2, 5).normalized()).matrix();
    const NodeVectors moved = (turn * pose).colwise() + Vector3(1e-3, 0, 0);
    const NodeVectors forces = drive.forces_at(0.3)(moved);
    const auto [force, torque] = imbalance(forces, moved);
    CHECK(force < 1e-12);
    CHECK(torque < 1e-12);
    CHECK((forces - turn * drive.forces_at(0.3)(pose)).norm() < 1e-9 * forces.norm());
    const NodeVectors elastic = model.solid.forces_n(moved);
    CHECK((carried_along(model.mesh, holding_field_n(model, pose), moved) + elastic).norm() < 1e-9 * elastic.norm());
}

TEST_CASE("modal: the profile is two opposite pulses of a sixth of a cycle") {
    for (const auto& [cycles, height] : {std::pair{0.0, 0.0},
                                         {1.0 / 24, 0.5},
                                         {1.0 / 12, 1.0},
                                         {0.25, 0.0},
                                         {0.49, 0.0},
                                         {7.0 / 12, -1.0},
                                         {0.75, 0.0},
                                         {3 + 1.0 / 12, 1.0}}) {
        CHECK(pulse_profile(cycles) == doctest::Approx(height));
    }
}

TEST_CASE("modal: the preset crawls head first for a minute and keeps its length") {
    const Config config = read_config("modal");
    REQUIRE(config.number("duration_s") == 60);
    const Recording recording = simulate(config);
    const double length_um = config.number("body.length_um");
    CHECK(mean_of(recording, feature::speed, State::all) > 0.05 * length_um);
    CHECK(headway_um(recording) > 0.05 * length_um * 60);
    for (const Frame& frame : recording.tracks[0].frames) {
        REQUIRE(arc_length(*frame.midline) == within(length_um, 0.1));
    }
}

TEST_CASE("modal: pulses give almost no travel when friction is the same every way") {
    Config config = coarse("modal").set("settle_s", 1).set("duration_s", 3.1).set("modal_fem.modes.alpha", 4);
    config.set("medium.backward_friction_ratio", 1).set("medium.friction_across", 0.1);
    CHECK(std::abs(headway_um(simulate(config))) < 0.01 * 1000 * 3);
}

TEST_CASE("modal: quadrature's wave travels either way, with no friction that favours the head") {
    for (const auto& [state, sign] : {std::pair{State::forward, 1}, {State::reverse, -1}}) {
        Config config = coarse("modal-quadrature").set("settle_s", 1).set("duration_s", 6).set("sample_hz", 10);
        REQUIRE(config.number("medium.backward_friction_ratio") == 1);
        const Recording recording = simulate(config.set("modal_fem.modes.direction", to_string(state)));
        CHECK(sign * headway_um(recording) > 0.05 * 1000 * 6);
        CHECK(mean_of(recording, feature::frequency, state) == within(0.5, 0.1));
    }
}

TEST_CASE("modal: impossible choices are refused before the run") {
    const auto refusal = [](const char* preset, const char* setting) {
        Config config = coarse(preset);
        apply_setting(config, setting);
        return error_of([&] { check_config(config); });
    };
    CHECK(contains(refusal("modal", "modal_fem.modes.first=3"), "as a whole"));
    CHECK(contains(refusal("modal", "modal_fem.modes.first=30"), "would crush"));
    CHECK(contains(refusal("modal", "modal_fem.modes.waves=1.2"), "half waves"));
    CHECK(contains(refusal("modal", "modal_fem.modes.period_s=0.2"), "Shorten step_s"));
    CHECK(contains(refusal("modal", "modal_fem.modes.direction=reverse"), "standing wave"));
    CHECK(contains(refusal("modal", "record.muscles=true"), "no muscle acts"));
    CHECK(contains(refusal("modal-quadrature", "modal_fem.modes.second=10"), "needs horizontal bends"));
    CHECK(contains(refusal("modal-quadrature", "modal_fem.modes.second=9"), "half a wave apart"));
    CHECK(refusal("modal-quadrature", "modal_fem.modes.second=7").empty());
}

TEST_CASE("modal: a run says that it used no controller, and replicates differ without variation") {
    const Scratch folder;
    const Outcome outcome = run({"wormsim", "run", "modal-quadrature", "-o", folder.path(), "--set", "runs=2", "--set",
                                 "variation={}", "--set", "modal_fem.slices=48", "--set", "settle_s=0", "--set",
                                 "duration_s=0.4", "--set", "controller.direction=reverse"});
    REQUIRE(outcome.status == 0);
    CHECK(contains(outcome.err, "controller.direction has no effect, since modal_fem.drive is quadrature"));
    const std::string first = read_bytes(folder / "modal-quadrature_run-1.skel.csv");
    const std::string second = read_bytes(folder / "modal-quadrature_run-2.skel.csv");
    CHECK(contains(first, "# controller: none\n# drive: quadrature\n"));
    CHECK(first.substr(first.find("\nworm,")) != second.substr(second.find("\nworm,")));
}

TEST_CASE("modal: wormsim modes marks the modes in use, and guards earlier results") {
    const Scratch folder;
    const auto modes = [&](std::vector<std::string> more) {
        more.insert(more.begin(),
                    {"wormsim", "modes", "modal-quadrature", "-o", folder.path(), "--set", "modal_fem.slices=48"});
        return run(more);
    };
    REQUIRE(modes({}).status == 0);
    const std::string table = read_bytes(folder / "modes.csv");
    CHECK(contains(table, ",horizontal_bend,1,first\n"));
    CHECK(contains(table, ",horizontal_bend,1.5,second\n"));
    CHECK(contains(read_bytes(folder / "report.html"), "Used: second"));
    CHECK(modes({"--set", "modal_fem.modes.first=10"}).status == 2);
    CHECK(read_bytes(folder / "modes.csv") == table);
    const Outcome impossible = modes({"--set", "modal_fem.modes.first=10", "--force"});
    CHECK(impossible.status == 0);
    CHECK(contains(impossible.err, "cannot run"));
    CHECK(contains(modes({"--set", "sweep.modal_fem.modes.first=[10]", "--force"}).err, "cannot run"));
    CHECK(contains(modes({"--set", "engine=ode", "--force"}).err, "only modal_fem has modes"));
}
