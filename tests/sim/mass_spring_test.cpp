#include <Eigen/Geometry>
#include <algorithm>
#include <cmath>
#include <functional>

#include "sim/body/soft/spring/spring_worm.hpp"
#include "sim/config/config_file.hpp"
#include "sim/run/registry.hpp"
#include "sim/run/simulation.hpp"
#include "tests/support/test_support.hpp"

using namespace wormgait;
using namespace wormgait::test;

namespace {

constexpr double step_s = 0.025;

Config preset() { return read_config(source_path("configs/mass-spring.json")); }

NodeVectors noise(Eigen::Index nodes, double size_m, int seed) {
    Random random(seed, 1);
    return NodeVectors::NullaryExpr(3, nodes, [&] { return size_m * (2 * random.uniform() - 1); });
}

NodeVectors turned(const NodeVectors& positions_m) {
    return Eigen::AngleAxisd(2.1, Vector3(1, 2, -3).normalized()).toRotationMatrix() * positions_m;
}

using Elements = std::function<double(Linearisation&, const NodeVectors&)>;

Elements springs_of(const SpringModel& model, double rest_share) {
    return [&model, rest_share](Linearisation& body, const NodeVectors& positions_m) {
        double energy_j = 0;
        for (const Spring& spring : model.springs) {
            energy_j += spring.add_to(body, positions_m, {rest_share * spring.length_m, spring.length_m, step_s});
        }
        return energy_j;
    };
}

Elements hexahedra_of(const SpringModel& model) {
    return [&model](Linearisation& body, const NodeVectors& positions_m) {
        double energy_j = 0;
        for (const Hexahedron& hexahedron : model.hexahedra) {
            energy_j += hexahedron.add_to(body, positions_m);
        }
        return energy_j;
    };
}

struct Loaded : Linearisation {
    double energy_j;

    Loaded(const SpringModel& model, const Elements& elements, const NodeVectors& positions_m)
        : Linearisation(model.empty_linearisation()), energy_j(elements(*this, positions_m)) {}
};

double length_um(const Midline& midline) {
    double length = 0;
    for (int i = 1; i < station_count; ++i) {
        length += norm(midline[i] - midline[i - 1]);
    }
    return length;
}

/// How fast the middle moves toward the head, in body lengths a second.
double speed_of(const Recording& recording) {
    const std::vector<Frame>& frames = recording.tracks[0].frames;
    const Midline& first = frames.front().midline.value();
    const Point travel = frames.back().midline.value()[15] - first[15];
    return std::copysign(norm(travel), dot(travel, first.front() - first.back())) / reference_length_um /
           frames.back().time_s;
}

double brief_speed(Config config) { return speed_of(simulate(config.set("duration_s", 6.8).set("settle_s", 2))); }

BodyShape held(const Config& config, const Activations& activations) {
    const std::unique_ptr<Body> body = make_body(config);
    for (int step = 0; step < 40; ++step) {
        body->advance(activations, step_s);
    }
    return body->shape();
}

double bend_rad(const BodyShape& shape, int joint) {
    const Midline& line = shape.midline_um;
    return turn_angle(line[joint + 1] - line[joint], line[joint + 2] - line[joint + 1]);
}

/// The worst breach of each law of contact, and how often each case came up.
struct ContactAudit {
    double depth_m = 0;
    double loaded_height_m = 0;
    double least_load_n = 0;
    double cone_share = 0;
    double sliding_error = 0;
    int airborne = 0;
    int sticking = 0;
    int sliding = 0;

    void add(const PlateLaw& law, const CoulombContact& contact, const Vector3& from_m, const Vector3& to_m) {
        const Vector3 force = contact.force_n();
        depth_m = std::max(depth_m, -to_m.z());
        least_load_n = std::min(least_load_n, force.z());
        if (force.isZero(0)) {
            ++airborne;
            return;
        }
        loaded_height_m = std::max(loaded_height_m, to_m.z());
        const auto flat = [&](const Vector3& v) {
            return Eigen::Vector2d(v.dot(contact.axes().ahead), v.dot(contact.axes().across));
        };
        const Eigen::Vector2d mu(law.along(flat(force).x()), law.across);
        const Eigen::Vector2d share = flat(force).cwiseQuotient(mu) / force.z();
        cone_share = std::max(cone_share, share.norm());
        const Eigen::Vector2d slip = flat(to_m - from_m).cwiseProduct(mu);
        sticking += slip.norm() < 1e-11 ? 1 : 0;
        if (slip.norm() > 1e-9) {
            ++sliding;
            sliding_error = std::max(sliding_error, (share + slip.normalized()).norm());
        }
    }
};

}  // namespace

TEST_CASE("mass-spring forces and stiffness match finite differences") {
    const SpringModel model(preset().set("mass_spring.stiffening_strain", 0.05));
    const NodeVectors at = turned(model.rest_m + noise(model.rest_m.cols(), 5e-6, 1));
    const auto stiffened = std::ranges::count_if(
        model.springs, [&](const Spring& spring) { return spring.span_m(at).norm() > spring.limit_m; });
    REQUIRE((stiffened > 20 && stiffened < 170));
    for (const Elements& elements : {springs_of(model, 0.8), hexahedra_of(model)}) {
        const Loaded here(model, elements, at);
        for (int seed = 2; seed < 6; ++seed) {
            const NodeVectors nudge = noise(at.cols(), 1e-10, seed);
            const Loaded ahead(model, elements, at + nudge);
            const Loaded behind(model, elements, at - nudge);
            CHECK(std::abs((behind.energy_j - ahead.energy_j) / 2 / inner(here.forces_n, nudge) - 1) < 1e-6);
            const NodeVectors fall = (behind.forces_n - ahead.forces_n) / 2;
            CHECK((here.stiffness * nudge - fall).norm() < 1e-6 * fall.norm());
        }
    }
}

TEST_CASE("mass-spring elements store no energy in a rigid rotation") {
    const SpringModel model(preset());
    for (const Elements& elements : {springs_of(model, 1), hexahedra_of(model)}) {
        const Loaded swollen(model, elements, 1.01 * model.rest_m);
        const Loaded rotated(model, elements, turned(model.rest_m));
        CHECK(rotated.energy_j < 1e-18 * swollen.energy_j);
        CHECK(rotated.forces_n.norm() < 1e-9 * swollen.forces_n.norm());
    }
}

TEST_CASE("mass-spring hexahedra have the bulk modulus of their material") {
    const SpringModel model(preset().set("body.segment_radii_um", std::vector<double>(segment_count, 40)));
    const Hexahedron& middle = model.hexahedra[12];
    const double volume_m3 = 2 * 40e-6 * 40e-6 * 1e-3 / 24;
    const double bulk_pa = 5000 / (3 * (1 - 2 * 0.45));
    Linearisation body = model.empty_linearisation();
    CHECK(middle.add_to(body, 1.01 * model.rest_m) / (bulk_pa * 0.03 * 0.03 / 2 * volume_m3) == doctest::Approx(1));
}

TEST_CASE("mass-spring body collapses without its FEM and stands with it") {
    // Steps short enough to follow the fall. The twitch only upsets the perfect balance of a square on its side.
    for (const bool filled : {true, false}) {
        SpringWorm worm(preset().set("mass_spring.inside_modulus_pa", filled ? 5000 : 0));
        const double start_m = worm.positions_m().row(2).mean();
        Activations twitch;
        twitch[12].ventral_left = 0.01;
        const std::string error = error_of([&] {
            for (int step = 0; step < 300; ++step) {
                worm.advance(twitch, 2e-5);
            }
        });
        // Even a filled body loses some height, as its tapered ends sag.
        CHECK((worm.positions_m().row(2).mean() > 0.9 * start_m) == filled);
        CHECK((filled ? error.empty() : contains(error, "collapsed")));
        if (filled) {
            CHECK(worm.shape().height_um[15] > 0.99e6 * start_m);
        }
    }
}

TEST_CASE("mass-spring contacts obey Signorini's conditions and the friction cone") {
    for (const auto& [along, backward_ratio] : {std::pair(0.7, 1.0), {0.035, 1.0}, {0.3, 3.0}}) {
        const Config config =
            preset().set("medium.friction_along", along).set("medium.backward_friction_ratio", backward_ratio);
        const PlateLaw law = PlateLaw::from_config(config);
        CAPTURE(law.forward);
        const std::unique_ptr<Controller> controller = make_controller(config, Random(1, 1));
        SpringWorm worm(config);
        ContactAudit audit;
        for (int step = 0; step < 140; ++step) {
            const NodeVectors before = worm.positions_m();
            // It lies still at first, so that some nodes stick.
            worm.advance(step < 10 ? Activations{} : controller->activate({worm.shape()}, step * step_s), step_s);
            Vector3 total_n = Vector3::Zero();
            for (int node = 0; node < before.cols(); ++node) {
                audit.add(law, worm.contacts()[node], before.col(node), worm.positions_m().col(node));
                total_n += worm.contacts()[node].force_n();
            }
            CHECK((total_n / (config.number("body.mass_kg") * law.pull_m_per_s2) - Vector3::UnitZ()).norm() < 1e-3);
        }
        CHECK(audit.depth_m < 1e-11);
        CHECK(audit.loaded_height_m < 1e-11);
        CHECK(audit.least_load_n == 0);
        CHECK(audit.cone_share < 1 + 1e-9);
        CHECK(audit.sliding_error < 1e-2);
        CHECK(std::min({audit.airborne, audit.sticking, audit.sliding}) > 100);
    }
}

TEST_CASE("mass-spring muscles bend the body where and as they bend the planar one") {
    for (const int joint : {6, 12, 20}) {
        Activations ventral;
        ventral[joint] = {.ventral_left = 0.8, .ventral_right = 0.8};
        const BodyShape soft = held(preset(), ventral);
        CHECK(bend_rad(soft, joint) * bend_rad(held(Config().set("engine", "planar"), ventral), joint) > 0);
        for (int other = 0; other < joint_count; ++other) {
            CHECK(std::abs(bend_rad(soft, other)) <= std::abs(bend_rad(soft, joint)));
        }
    }
    Activations left;
    std::fill_n(left.begin(), 6, Quadrants<double>{.dorsal_left = 0.3, .ventral_left = 0.3});
    CHECK(held(preset(), left).height_um[0] > held(preset(), {}).height_um[0] + 20);
}

TEST_CASE("mass-spring preset crawls for a minute either way and keeps its length") {
    for (const auto& [direction, sign] : {std::pair("forward", 1), {"reverse", -1}}) {
        const Recording recording = simulate(preset().set("controller.direction", direction));
        CHECK(sign * speed_of(recording) > 0.05);
        for (const Frame& frame : recording.tracks[0].frames) {
            CHECK(std::abs(length_um(frame.midline.value()) / reference_length_um - 1) < 0.1);
        }
        CHECK(recording.find_metadata("unconverged_steps") == "0");
    }
}

TEST_CASE("mass-spring speed depends little on the step or the rings, and much on the friction") {
    const double speed = brief_speed(preset());
    CHECK(std::abs(brief_speed(preset().set("step_s", step_s / 2)) / speed - 1) < 0.01);
    CHECK(std::abs(brief_speed(preset().set("mass_spring.rings", 49)) / speed - 1) < 0.06);
    CHECK(std::abs(brief_speed(preset().set("medium.friction_along", 0.7))) < speed / 4);
}

TEST_CASE("mass-spring contacts converge under the paper's own friction, weight and even wave") {
    Config config = preset().set("medium.friction_along", 0.7).set("medium.surface_tension_g", 0);
    config.set("controller.forward.weights", std::vector<double>(joint_count, 1)).set("duration_s", 1);
    CHECK(simulate(config).find_metadata("unconverged_steps") == "0");
}

TEST_CASE("mass-spring mesh has the body's length, upright hexahedra, and muscles on their own sides") {
    const std::unique_ptr<Body> body = make_body(preset().set("body.length_um", 1200));
    CHECK(length_um(body->shape().midline_um) == doctest::Approx(1200));
    const MeshNodes nodes = body->mesh_nodes();
    const std::vector<MeshCell> cells = body->mesh_cells();
    CHECK(cells.size() == 24 * 5);
    for (const MeshCell& cell : cells) {
        const auto at = [&](int corner) { return Eigen::Vector3f(nodes.at(cell.nodes.at(corner)).data()); };
        if (cell.muscle < 0) {
            CHECK((at(1) - at(0)).cross(at(3) - at(0)).dot(at(4) - at(0)) > 0);
            continue;
        }
        Activations one;
        activation_of(one, cell.muscle) = 1;
        const Quadrants<double>& four = one[cell.muscle / quadrant_count];
        CHECK((at(0).y() > 0) == (four.ventral_left + four.ventral_right > 0));
        CHECK((at(0).z() > body->shape().height_um[0]) == (four.ventral_left + four.dorsal_left > 0));
    }
}

TEST_CASE("mass-spring body that friction rolls over ends its run with the cause") {
    const std::string error = error_of([] { simulate(preset().set("medium.friction_across", 3)); });
    CHECK(contains(error, "rolled over"));
    CHECK(!contains(error, "head_lift"));
}

TEST_CASE("mass-spring head that is lifted until it curls over ends its run with that cause") {
    CHECK(contains(error_of([] { simulate(preset().set("controller.head_lift.activation", 1)); }),
                   "lower controller.head_lift.activation"));
}
