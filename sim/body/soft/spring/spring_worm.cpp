#include "sim/body/soft/spring/spring_worm.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "sim/body/soft/implicit_euler.hpp"
#include "sim/body/soft/spring/spring_body.hpp"

namespace wormgait {
namespace {

/// The give of a contact's trial force. Much more takes more iterations, and much less a worse-conditioned matrix.
constexpr double give_bl = 1e-6;
/// A step is linearised again if a node ends further than this from the guess.
constexpr double move_tolerance_bl = 1e-4;
constexpr int max_passes = 30;
/// The force that may be left over at a node, and that at which a step is of no use, in mean weights of a node.
constexpr double force_tolerance = 1e-3;
constexpr double hopeless_imbalance = 1;
/// The contacts accept their trial forces once Newton has cut the imbalance to this share.
constexpr double accepted_share = 0.3;
constexpr double stalled_share = 0.9;
constexpr double least_follow_share = 0.25;
constexpr int max_iterations = 60;
/// A square that has tipped by 45 degrees falls onto its next side.
constexpr double least_uprightness = 0.707;
/// Throws a SimulationError with what may have led to `event`.
[[noreturn]] void give_up(const char* event, const Activations& activations) {
    const bool lifted = std::ranges::any_of(activations, [](const Quadrants<double>& four) {
        return four.dorsal_left + four.ventral_left != four.dorsal_right + four.ventral_right;
    });
    throw SimulationError(
        std::string(event) + " (" +
        (lifted ? "left and right muscles pull unequally, which can curl it over: lower "
                  "controller.head_lift.activation, or whatever else sets them apart. Otherwise "
                : "") +
        "medium.surface_tension_g, the friction or the muscles may be too strong for mass_spring.inside_modulus_pa)");
}

double largest(const NodeVectors& vectors) { return vectors.cwiseAbs().maxCoeff<Eigen::PropagateNaN>(); }

}  // namespace

SpringWorm::SpringWorm(const Config& config)
    : model_(config),
      node_weight_n_(model_.masses_kg.mean() * model_.plate.pull_m_per_s2),
      positions_m_(model_.rest_m),
      velocities_m_per_s_(NodeVectors::Zero(3, positions_m_.cols())),
      body_(model_.empty_linearisation()),
      matrix_(body_.stiffness),
      solver_(matrix_) {
    const double give_m = give_bl * model_.length_m;
    for (const auto& position : positions_m_.colwise()) {
        contacts_.emplace_back(model_.plate, node_weight_n_, give_m, position.z() < give_m);
    }
}

void SpringWorm::advance(const Activations& activations, double step_s) {
    const std::vector<double> rest_lengths_m = model_.rest_lengths_m(activations);
    // The guess keeps the heights, and with them the contacts of the last step.
    NodeVectors positions = positions_m_;
    positions.topRows(2) += step_s * velocities_m_per_s_.topRows(2);
    std::optional<double> imbalance;
    bool converged = false;
    for (int pass = 0; pass < max_passes && !converged; ++pass) {
        const NodeVectors guess = positions;
        aim_contacts(guess);
        for (const Tangent tangent : {Tangent::exact, Tangent::unstressed}) {
            body_.tangent = tangent;
            linearise(positions, rest_lengths_m, step_s);
            imbalance = settle_on_plate(positions);
            if (imbalance) {
                break;
            }
        }
        converged = imbalance && *imbalance < force_tolerance &&
                    largest(positions - guess) < move_tolerance_bl * model_.length_m;
    }
    if (!imbalance || !(*imbalance < hopeless_imbalance) || !positions.allFinite()) {
        give_up("the body diverged", activations);
    }
    unconverged_steps_ += converged ? 0 : 1;
    buckling_steps_ += body_.tangent == Tangent::exact ? 0 : 1;
    largest_imbalance_ = std::max(largest_imbalance_, *imbalance);
    velocities_m_per_s_ = (positions - positions_m_) / step_s;
    positions_m_ = std::move(positions);
    check_posture(activations);
}

/// Everything but the plate: elements, inertia and weight.
void SpringWorm::linearise(const NodeVectors& guess_m, const std::vector<double>& rest_lengths_m, double step_s) {
    body_.forces_n.setZero();
    body_.stiffness.set_zero();
    add_inertia_and_weight(model_.masses_kg, model_.plate.pull_m_per_s2,
                           positions_m_ + step_s * velocities_m_per_s_ - guess_m, step_s, body_.forces_n,
                           body_.stiffness);
    for (std::size_t i = 0; i < model_.springs.size(); ++i) {
        const Spring& spring = model_.springs[i];
        spring.add_to(body_, guess_m, {rest_lengths_m[i], spring.span_m(positions_m_).norm(), step_s});
    }
    for (const Hexahedron& hexahedron : model_.hexahedra) {
        hexahedron.add_to(body_, guess_m);
    }
}

/// The axes are those of the middle of the step, since a chord of a curved track lies along that tangent.
void SpringWorm::aim_contacts(const NodeVectors& guess_m) {
    const NodeVectors tangents = ring_tangents(ring_centres(model_.layout, (positions_m_ + guess_m) / 2));
    for (int node = 0; node < guess_m.cols(); ++node) {
        contacts_[node].aim(positions_m_.col(node), SlideAxes::from_tangent(tangents.col(node / quadrant_count)));
    }
}

NodeVectors SpringWorm::imbalance_n(const NodeVectors& positions_m) const {
    NodeVectors imbalance = body_.forces_n;
    for (int node = 0; node < positions_m.cols(); ++node) {
        imbalance.col(node) += contacts_[node].trial_force_n(positions_m.col(node));
    }
    return imbalance;
}

/// Moves the nodes until the plate balances the linearised body. Returns the largest force left over, in mean weights
/// of a node, or nothing if the stiffness is not positive definite.
std::optional<double> SpringWorm::settle_on_plate(NodeVectors& positions_m) {
    NodeVectors imbalance = imbalance_n(positions_m);
    double left_over = largest(imbalance) / node_weight_n_;
    double follow_share = 1;
    double last_left_over = INFINITY;
    for (int iteration = 0; iteration < max_iterations; ++iteration) {
        if (!newton_step(imbalance, positions_m)) {
            return std::nullopt;
        }
        imbalance = imbalance_n(positions_m);
        if (largest(imbalance) < accepted_share * std::clamp(left_over, force_tolerance, 1.0) * node_weight_n_) {
            double lag_n = 0;
            for (int node = 0; node < positions_m.cols(); ++node) {
                lag_n = std::max(lag_n, contacts_[node].accept(positions_m.col(node), follow_share));
            }
            imbalance = imbalance_n(positions_m);
            left_over = std::max(largest(imbalance), lag_n) / node_weight_n_;
            if (left_over < force_tolerance) {
                return left_over;
            }
            // Friction tips the body and so shifts the loads that limit it. Followed in full, the two can seesaw.
            if (left_over > stalled_share * last_left_over) {
                follow_share = std::max(follow_share / 2, least_follow_share);
            }
            last_left_over = left_over;
        }
    }
    return std::max(left_over, largest(imbalance) / node_weight_n_);
}

/// Goes along Newton's direction until the forces nearly stop doing work.
bool SpringWorm::newton_step(const NodeVectors& imbalance_n, NodeVectors& positions_m) {
    constexpr int max_halvings = 50;
    constexpr double negligible_share = 0.1;
    matrix_ = body_.stiffness;
    for (int node = 0; node < positions_m.cols(); ++node) {
        matrix_.diagonal(node) += contacts_[node].trial_stiffness(positions_m.col(node));
    }
    if (!solver_.factor(matrix_)) {
        return false;
    }
    const NodeVectors move = solver_.solve(imbalance_n);
    const NodeVectors resistance = body_.stiffness * move;
    const double negligible = negligible_share * inner(move, imbalance_n);
    const double push = inner(move, body_.forces_n);
    const double fall = inner(move, resistance);
    double stride = 1;
    for (int halvings = 1; halvings <= max_halvings; ++halvings) {
        double work = push - stride * fall;
        for (int node = 0; node < move.cols(); ++node) {
            work += move.col(node).dot(contacts_[node].trial_force_n(positions_m.col(node) + stride * move.col(node)));
        }
        if (work >= -negligible && (halvings == 1 || work <= negligible)) {
            break;
        }
        stride += std::copysign(std::ldexp(1.0, -halvings), work);
    }
    for (int node = 0; node < move.cols(); ++node) {
        contacts_[node].foresee(positions_m.col(node), move.col(node));
    }
    positions_m += stride * move;
    body_.forces_n -= stride * resistance;
    return true;
}

void SpringWorm::check_posture(const Activations& activations) {
    deepest_m_ = std::max(deepest_m_, -positions_m_.row(2).minCoeff());
    double uprightness = 0;
    bool overturned = false;
    for (int first = 0; first < positions_m_.cols(); first += quadrant_count) {
        const Vector3 up = positions_m_.middleCols<quadrant_count>(first) * Eigen::Vector4d(-1, 1, 1, -1);
        uprightness += up.normalized().z() / model_.layout.ring_count();
        overturned = overturned || up.z() <= 0;
        if (first == model_.layout.ring_count() / 2 * quadrant_count) {
            largest_roll_rad_ = std::max(largest_roll_rad_, std::atan2(up.head<2>().norm(), up.z()));
        }
    }
    if (overturned || uprightness < least_uprightness) {
        give_up("the body rolled over or collapsed", activations);
    }
    for (const Hexahedron& hexahedron : model_.hexahedra) {
        least_volume_share_ = std::min(least_volume_share_, hexahedron.least_volume_share(positions_m_));
    }
    if (least_volume_share_ <= 0) {
        give_up("the body collapsed, with an element inside out", activations);
    }
}

BodyShape SpringWorm::shape() const { return shape_of_rings(ring_centres(model_.layout, positions_m_)); }

std::vector<MeshCell> SpringWorm::mesh_cells() const {
    std::vector<MeshCell> cells;
    for (std::size_t slice = 0; slice < model_.hexahedra.size(); ++slice) {
        const Hexahedron::Corners& nodes = model_.hexahedra[slice].nodes();
        cells.push_back({.nodes = {nodes.begin(), nodes.end()}});
        const auto& shares = model_.joint_shares[slice];
        const int joint = static_cast<int>(std::ranges::max_element(shares) - shares.begin());
        for (int corner = 0; corner < quadrant_count; ++corner) {
            cells.push_back({.nodes = {nodes[corner], nodes[corner + quadrant_count]},
                             .muscle = muscle_index(joint, corner_quadrant[corner]),
                             .tissue = Tissue::muscle});
        }
    }
    return cells;
}

std::vector<std::pair<std::string, double>> SpringWorm::diagnostics() const {
    return {{"unconverged_steps", unconverged_steps_},
            {"buckling_steps", buckling_steps_},
            {"largest_imbalance_node_weights", largest_imbalance_},
            {"deepest_penetration_um", deepest_m_ * um_per_m},
            {"least_element_volume_share", least_volume_share_},
            {"largest_roll_deg", largest_roll_rad_ * 180 / std::numbers::pi}};
}

std::unique_ptr<Body> make_spring_body(const Config& config) { return std::make_unique<SpringWorm>(config); }

}  // namespace wormgait
