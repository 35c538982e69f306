#include <Eigen/Geometry>
#include <algorithm>
#include <cmath>
#include <set>

#include "common/features/features.hpp"
#include "common/support/random.hpp"
#include "sim/body/soft/fem/fem_worm.hpp"
#include "sim/config/config_file.hpp"
#include "sim/run/registry.hpp"
#include "sim/run/simulation.hpp"
#include "tests/sim/sim_support.hpp"
#include "tests/support/test_support.hpp"

using namespace wormgait;
using namespace wormgait::test;

namespace {

Config coarse() { return read_config("fem-muscles").set("modal_fem.slices", 48); }

NodeVectors noise(Eigen::Index nodes, double size, Random& random) {
    return NodeVectors::NullaryExpr(3, nodes, [&] { return random.normal(0, size); });
}

/// Three slices of the worm, in a pose and under loads that use every term.
struct Stump {
    TetMesh mesh =
        make_tet_mesh({.length_m = 60e-6, .ring_radii_m = {30e-6, 40e-6, 40e-6, 35e-6}, .cuticle_share = 0.1});
    StvkSolid solid{mesh,
                    {Material::from_young(1e5, 0.3), Material::from_young(2e5, 0.4), Material::from_young(1e6, 0.2)}};
    Random random{3, 1};
    NodeVectors pose = mesh.rest_m + noise(mesh.rest_m.cols(), 1e-6, random);
    NodeVectors nudge = noise(mesh.rest_m.cols(), 1e-12, random);
};

double relative_gap(const NodeVectors& a, const NodeVectors& b) { return (a - b).norm() / b.norm(); }

}  // namespace

TEST_CASE("the band solver inverts the matrix, and refuses one that is not positive definite") {
    Random random(5, 1);
    for (const int nodes : {1, 3, 8, 41}) {
        std::vector<std::vector<int>> pairs;
        for (int i = 0; i < 3 * nodes; ++i) {
            const int node = i / 3;
            pairs.push_back({node, std::max(0, node - static_cast<int>(random.bits() % 15))});
        }
        BlockMatrix matrix(nodes, pairs);
        for (const std::vector<int>& pair : pairs) {
            const Matrix3 root = noise(3, 1, random);
            const Matrix3 spring = root * root.transpose() + Matrix3::Identity();
            matrix.diagonal(pair[0]) += spring;
            if (pair[0] != pair[1]) {
                matrix.diagonal(pair[1]) += spring;
                matrix.add(pair[1], pair[0], 0.3 * root - 0.5 * spring);
            }
        }
        BandCholesky solver(matrix);
        const NodeVectors answer = noise(nodes, 1, random);
        REQUIRE(solver.factor(matrix));
        CHECK(relative_gap(solver.solve(matrix * answer), answer) < 1e-10);
        matrix.diagonal(nodes / 2)(1, 1) = -1;
        CHECK(!solver.factor(matrix));
    }
}

TEST_CASE("the tetrahedral worm has the paper's size, 95 muscles, and no gaps or overlaps") {
    for (const Config& config : {Config(), coarse(), coarse().set("modal_fem.refinement", 2)}) {
        const FemModel model(config);
        std::set<int> muscles;
        std::map<std::array<int, 3>, int> faces;
        for (const Tetrahedron& tetrahedron : model.mesh.tetrahedra) {
            muscles.insert(tetrahedron.muscle);
            auto [a, b, c, d] = tetrahedron.nodes;
            for (std::array face :
                 {std::array{a, b, c}, std::array{a, b, d}, std::array{a, c, d}, std::array{b, c, d}}) {
                std::ranges::sort(face);
                ++faces[face];
            }
        }
        CHECK(muscles.size() == 1 + 95);
        CHECK(!muscles.contains(muscle_index(23, 2)));
        const std::set<int> surface(model.mesh.surface_nodes.begin(), model.mesh.surface_nodes.end());
        std::size_t open = 0;
        for (const auto& [face, uses] : faces) {
            open += uses == 2 ? 0 : 1;
        }
        CHECK(open == 2 * surface.size() - 4);  // Euler's formula for a closed surface of triangles.
    }
    CHECK(static_cast<double>(FemModel(Config()).mesh.tetrahedra.size()) == within(10386, 0.01));
}

TEST_CASE("StVK forces match finite differences of the energy, and the stiffness those of the forces") {
    Stump stump;
    const auto& [mesh, solid, random, pose, nudge] = stump;
    REQUIRE(solid.least_volume_share(pose) < 0.5);
    CHECK(inner(solid.forces_n(pose), nudge) ==
          within((solid.energy_j(pose - nudge) - solid.energy_j(pose + nudge)) / 2, 1e-6));

    const std::vector<Matrix3> earlier = solid.strains((pose + mesh.rest_m) / 2);
    InnerLoads loads{.viscous_share = 2, .earlier_strains = earlier, .turgor_pa = 1e4};
    std::ranges::generate(loads.muscle_stress_pa, [&] { return 1e6 * stump.random.uniform(); });
    for (const InnerLoads& each : {InnerLoads(), loads}) {
        BlockMatrix stiffness = solid.empty_matrix();
        const NodeVectors forces = solid.linearise(pose, StvkSolid::Stiffness::exact, stiffness, each);
        const NodeVectors fall = (solid.forces_n(pose - nudge, each) - solid.forces_n(pose + nudge, each)) / 2;
        CHECK(relative_gap(stiffness * nudge, fall) < 1e-6);
        // Stresses inside the body, the muscles' too, can neither push it nor turn it.
        Vector3 torque = Vector3::Zero();
        for (Eigen::Index node = 0; node < pose.cols(); ++node) {
            torque += pose.col(node).cross(forces.col(node));
        }
        CHECK(forces.rowwise().sum().norm() < 1e-12 * forces.norm());
        CHECK(torque.norm() < 1e-12 * forces.norm() * pose.norm());
    }
}

TEST_CASE("a rigid rotation of the tetrahedra stores no energy, and meets no damping") {
    const Stump stump;
    const Matrix3 turn = Eigen::AngleAxisd(2, Vector3(1, 2, 3).normalized()).toRotationMatrix();
    const double strained_j = stump.solid.energy_j(stump.pose);
    CHECK(stump.solid.energy_j(turn * stump.mesh.rest_m) < 1e-20 * strained_j);
    CHECK(stump.solid.energy_j(turn * stump.pose) == within(strained_j, 1e-10));
    const std::vector<Matrix3> earlier = stump.solid.strains(stump.pose);
    CHECK(relative_gap(stump.solid.forces_n(turn * stump.pose, {.viscous_share = 15, .earlier_strains = earlier}),
                       turn * stump.solid.forces_n(stump.pose)) < 1e-10);
}

TEST_CASE("anchored contacts hold a pulled worm up to Coulomb's limit for that direction, and no further") {
    const auto model = std::make_shared<const FemModel>(coarse()
                                                            .set("medium.friction_along", 0.1)
                                                            .set("medium.backward_friction_ratio", 2)
                                                            .set("medium.friction_across", 0.3));
    const double load_n = model->masses_kg.sum() * model->plate.pull_m_per_s2;
    for (const auto& [way, limit] : {std::pair{Vector3(1, 0, 0), 0.1}, {Vector3(-1, 0, 0), 0.2}}) {
        for (const double share : {0.9, 1.1}) {
            FemWorm worm(model);
            const NodeVectors pull = way * (share * limit * model->plate.pull_m_per_s2 * model->masses_kg.transpose());
            for (int step = 0; step < 40; ++step) {
                worm.step(
                    {}, [&](const NodeVectors&) -> const NodeVectors& { return pull; }, 1e-4);
            }
            const double moved_m = way.dot((worm.positions_m() - model->mesh.rest_m).rowwise().mean());
            // Beyond the limit, the rest of the pull accelerates the body.
            const double free_m = (share - 1) * limit * model->plate.pull_m_per_s2 * 4e-3 * 4e-3 / 2;
            CHECK((share < 1 ? std::abs(moved_m) < 1e-6 : moved_m == within(free_m, 0.1)));
        }
    }

    FemWorm worm(model);
    Activations bent{};
    std::fill_n(bent.begin(), 12, Quadrants<double>{.ventral_left = 0.5, .ventral_right = 0.5});
    for (int step = 0; step < 10; ++step) {
        worm.step(bent, {}, 0.02);
    }
    Vector3 total = Vector3::Zero();
    int sliding = 0;
    for (const AnchoredContact& contact : worm.contacts().all()) {
        const Vector3 force = worm.contacts().force_n(contact, worm.positions_m().col(contact.node));
        const double ahead = force.dot(contact.axes.ahead);
        const double across = std::abs(force.dot(contact.axes.across));
        const double normal = force.z() * (1 + 1e-9);
        REQUIRE((-ahead <= 0.1 * normal && ahead <= 0.2 * normal && across <= 0.3 * normal));
        sliding += across > 0.299 * normal ? 1 : 0;
        total += force;
    }
    CHECK(sliding > 20);
    CHECK(total.z() == within(load_n, 0.02));
    CHECK(total.head<2>().norm() < 0.02 * load_n);
}

TEST_CASE("muscles bend the tetrahedral worm as they bend the rigid one") {
    const auto held = [](const Config& config, const Quadrants<double>& active) {
        const std::unique_ptr<Body> body = make_body(config);
        Activations activations{};
        std::fill_n(activations.begin(), 10, active);
        for (int step = 0; step < 20; ++step) {
            body->advance(activations, 0.02);
        }
        return body->shape();
    };
    const auto bend_rad = [](const BodyShape& shape) {
        const Midline& line = shape.midline_um;
        return turn_angle(line[1] - line[0], line[12] - line[11]);
    };
    const Quadrants<double> ventral{.ventral_left = 0.6, .ventral_right = 0.6};
    CHECK(bend_rad(held(coarse(), ventral)) > 0.5);
    CHECK(bend_rad(held(Config().set("engine", "planar"), ventral)) > 0.5);
    CHECK(held(coarse(), {.dorsal_left = 0.6, .ventral_left = 0.6}).height_um[0] > 100);
}

TEST_CASE("the tetrahedral worm crawls both ways by its muscles alone, at any step") {
    Config config = coarse().set("settle_s", 2).set("duration_s", 4.6);
    const Recording forward = simulate(config);
    const double speed = mean_of(forward, feature::speed, State::forward);
    CHECK(speed > 100);
    CHECK(mean_of(forward, feature::length) == within(1000, 0.03));
    CHECK(forward.find_metadata("unconverged_steps") == "0");
    CHECK(mean_of(simulate(Config(config).set("step_s", 0.04)), feature::speed) == within(speed, 0.02));

    const Recording reverse =
        simulate(config.set("controller.direction", "reverse").set("controller.type", "stepped_cpg"));
    const Midline& start = reverse.tracks[0].frames.front().midline.value();
    const Point travel = centroid(reverse.tracks[0].frames.back().midline.value()) - centroid(start);
    CHECK(dot(travel, normalized(start.back() - start.front())) > 200);
}

TEST_CASE("rigid engines refuse a friction that differs forward and backward") {
    for (const char* engine : {"ode", "planar"}) {
        const Config config = Config().set("engine", engine).set("medium.backward_friction_ratio", 2);
        CHECK(contains(error_of([&] { check_config(config); }), "choose a soft body"));
    }
}
