#include "sim/body/soft/fem/fem_worm.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "sim/body/soft/implicit_euler.hpp"

namespace wormgait {
namespace {

/// A step is linearised again if some ring turned this much more or less than was guessed. The error is a strain of
/// half its square.
constexpr double turn_tolerance_rad = 0.05;
constexpr int max_passes = 8;
/// A step is halved if a pass leaves more than this share of the turn that the one before left, or of a radian.
constexpr double least_progress = 0.7;
constexpr int max_halvings = 4;
/// The contacts are settled when an iteration moves no node by more than this share of the step's largest move, or
/// of the resting depth.
constexpr double move_tolerance = 0.02;
constexpr int max_iterations = 25;

NodeVectors resting_positions(const FemModel& model) {
    NodeVectors positions = model.mesh.rest_m;
    positions.row(2).array() -= positions.row(2).minCoeff() + resting_depth_bl * model.length_m;
    return positions;
}

/// How far the middle ring leans. At rest its first two nodes are the lowest, and its last two the highest.
double roll_rad(const RingLayout& layout, const NodeVectors& positions) {
    const auto ring = positions.middleCols(layout.ring_count() / 2 * layout.nodes_per_ring, layout.nodes_per_ring);
    const Vector3 up = (ring.rightCols<2>() - ring.leftCols<2>()).rowwise().sum();
    return std::atan2(up.head<2>().norm(), up.z());
}

double largest_turn_rad(const RingLayout& layout, const NodeVectors& a, const NodeVectors& b) {
    return (ring_tangents(ring_centres(layout, a)) - ring_tangents(ring_centres(layout, b)))
        .colwise()
        .norm()
        .maxCoeff();
}

}  // namespace

FemWorm::FemWorm(std::shared_ptr<const FemModel> model)
    : model_(std::move(model)),
      positions_m_(resting_positions(*model_)),
      velocities_m_per_s_(NodeVectors::Zero(3, positions_m_.cols())),
      contacts_(*model_, positions_m_),
      matrix_(model_->solid.empty_matrix()),
      solver_(matrix_) {}

void FemWorm::step(const Activations& activations, const ExtraForces& extra_forces_n, double step_s) {
    // Each entry is a part of the step that is still to do, as the number of times it has been halved.
    for (std::vector<int> parts{0}; !parts.empty();) {
        const int halvings = parts.back();
        parts.pop_back();
        if (!try_step(activations, extra_forces_n, std::ldexp(step_s, -halvings), halvings < max_halvings)) {
            parts.insert(parts.end(), 2, halvings + 1);
            ++halved_steps_;
        }
    }
}

/// If the passes drift apart and `may_give_up`, nothing moves and the answer is false. The matrix leaves out the body's
/// tension, so they can overshoot; the viscous stiffness of a shorter step outweighs it.
bool FemWorm::try_step(const Activations& activations, const ExtraForces& extra_forces_n, double step_s,
                       bool may_give_up) {
    const FemModel& model = *model_;
    const std::vector<Matrix3> strains = model.solid.strains(positions_m_);
    InnerLoads loads{.viscous_share = model.relaxation_s / step_s, .earlier_strains = strains};
    for (int muscle = 0; muscle < muscle_count; ++muscle) {
        loads.muscle_stress_pa[muscle] = model.muscle_stress_pa * activation_of(activations, muscle);
    }
    loads.turgor_pa = model.turgor_share * model.solid.balancing_turgor_pa(loads);
    const NodeVectors coasting = positions_m_ + step_s * velocities_m_per_s_;

    // The guess keeps the heights, and so the loads: with so little inertia, a node that is landing stops at once.
    NodeVectors positions = coasting;
    positions.row(2) = positions_m_.row(2);
    bool converged = false;
    double last_turn_rad = 1;
    for (int pass = 0; pass < max_passes && !converged; ++pass) {
        NodeVectors forces = model.solid.linearise(positions, StvkSolid::Stiffness::material, matrix_, loads);
        add_inertia_and_weight(model.masses_kg, model.plate.pull_m_per_s2, coasting - positions, step_s, forces,
                               matrix_);
        if (extra_forces_n) {
            forces += extra_forces_n(positions);
        }
        const NodeVectors guess = positions;
        contacts_.align(model.mesh.layout, (positions_m_ + guess) / 2);
        const std::optional<bool> settled = settle_on_plate(std::move(forces), positions);
        const double turn_rad = largest_turn_rad(model.mesh.layout, guess, positions);
        if (may_give_up &&
            !(settled.has_value() && turn_rad < std::max(turn_tolerance_rad, least_progress * last_turn_rad))) {
            return false;
        }
        if (!settled.has_value()) {
            throw SimulationError("the body diverged (nothing held it in place)");
        }
        converged = *settled && turn_rad < turn_tolerance_rad;
        last_turn_rad = turn_rad;
    }
    unconverged_steps_ += converged ? 0 : 1;
    least_volume_share_ = std::min(least_volume_share_, model.solid.least_volume_share(positions));
    if (!positions.allFinite() || least_volume_share_ <= 0) {
        throw SimulationError("the body diverged (an element was crushed inside out)");
    }
    largest_roll_rad_ = std::max(largest_roll_rad_, roll_rad(model.mesh.layout, positions));
    velocities_m_per_s_ = (positions - positions_m_) / step_s;
    positions_m_ = std::move(positions);
    contacts_.drag_anchors(positions_m_);
    return true;
}

/// Moves the nodes until the plate balances the linearised body, whose forces are `forces_n` here and whose stiffness K
/// is in `matrix_`. Sticking and slipping make that a convex problem but not a linear one. It is solved by nonlinear
/// conjugate gradients, with K + D as the preconditioner, D being the contacts' secant springs; so one factorisation
/// serves every iteration. False if it did not converge, and nothing if K + D cannot be factored.
std::optional<bool> FemWorm::settle_on_plate(NodeVectors forces_n, NodeVectors& positions_m) {
    contacts_.reload(positions_m);
    std::vector<std::pair<int, Matrix3>> springs;
    for (const AnchoredContact& contact : contacts_.all()) {
        if (contact.load_n > 0) {
            springs.emplace_back(contact.node, contacts_.secant_stiffness(contact, positions_m.col(contact.node)));
            matrix_.diagonal(contact.node) += springs.back().second;
        }
    }
    if (!solver_.factor(matrix_)) {
        return std::nullopt;
    }
    NodeVectors direction = NodeVectors::Zero(3, positions_m.cols());
    NodeVectors resistance = direction;  // K times the direction.
    NodeVectors last_correction = direction;
    double last_power = INFINITY;
    for (int iteration = 0; iteration < max_iterations; ++iteration) {
        NodeVectors imbalance = forces_n;
        for (const AnchoredContact& contact : contacts_.all()) {
            imbalance.col(contact.node) += contacts_.force_n(contact, positions_m.col(contact.node));
        }
        NodeVectors correction = solver_.solve(imbalance);
        const double power = inner(imbalance, correction);
        if (!(power > 0)) {
            return power == 0;
        }
        const double kept = std::max(0.0, (power - inner(imbalance, last_correction)) / last_power);  // Polak-Ribière.
        direction = correction + kept * direction;
        resistance = imbalance + kept * resistance;
        for (const auto& [node, spring] : springs) {
            resistance.col(node) -= spring * correction.col(node);
        }
        const double stride =
            best_stride(positions_m, direction, inner(direction, forces_n), inner(direction, resistance));
        positions_m += stride * direction;
        forces_n -= stride * resistance;
        contacts_.reload(positions_m);
        const double scale_m =
            std::max((positions_m - positions_m_).cwiseAbs().maxCoeff(), resting_depth_bl * model_->length_m);
        if (std::max(correction.cwiseAbs().maxCoeff(), stride * direction.cwiseAbs().maxCoeff()) <
            move_tolerance * scale_m) {
            return true;
        }
        last_correction = std::move(correction);
        last_power = power;
    }
    return false;
}

/// How far along `direction` the forces stop doing work. The body's do `push` - stride x `resistance`.
double FemWorm::best_stride(const NodeVectors& positions_m, const NodeVectors& direction, double push,
                            double resistance) const {
    constexpr double longest = 64;
    constexpr int halvings = 8;
    const auto still_pushed = [&](double stride) {
        double work = push - stride * resistance;
        for (const AnchoredContact& contact : contacts_.all()) {
            const Vector3 move = direction.col(contact.node);
            const Vector3 position = positions_m.col(contact.node) + stride * move;
            if (contact.load_n > 0 || position.z() < 0) {
                work += move.dot(contacts_.force_n(contact, position));
            }
        }
        return work > 0;
    };
    double high = 1;
    while (high < longest && still_pushed(high)) {
        high *= 2;
    }
    while (high > 1 / longest && !still_pushed(high / 2)) {
        high /= 2;
    }
    double low = high / 2;
    for (int i = 0; i < halvings; ++i) {
        const double middle = (low + high) / 2;
        (still_pushed(middle) ? low : high) = middle;
    }
    return low;
}

std::vector<std::pair<std::string, double>> FemWorm::diagnostics() const {
    return {{"unconverged_steps", unconverged_steps_},
            {"halved_steps", halved_steps_},
            {"least_element_volume_share", least_volume_share_},
            {"largest_roll_deg", largest_roll_rad_ * 180 / std::numbers::pi}};
}

}  // namespace wormgait
