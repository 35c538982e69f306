#include "sim/body/soft/fem/anchored_contacts.hpp"

#include <algorithm>
#include <cmath>

namespace wormgait {

AnchoredContacts::AnchoredContacts(const FemModel& model, const NodeVectors& positions_m)
    : law_(model.plate),
      // Two nodes of each ring bear the body.
      stiffness_n_per_m_(model.masses_kg.sum() * model.plate.pull_m_per_s2 /
                         (2 * model.mesh.layout.ring_count() * resting_depth_bl * model.length_m)) {
    for (const int node : model.mesh.surface_nodes) {
        contacts_.push_back({node, positions_m.col(node)});
    }
    align(model.mesh.layout, positions_m);
    reload(positions_m);
}

void AnchoredContacts::align(const RingLayout& layout, const NodeVectors& positions_m) {
    const NodeVectors tangents = ring_tangents(ring_centres(layout, positions_m));
    for (AnchoredContact& contact : contacts_) {
        contact.axes = SlideAxes::from_tangent(tangents.col(contact.node / layout.nodes_per_ring));
    }
}

void AnchoredContacts::reload(const NodeVectors& positions_m) {
    for (AnchoredContact& contact : contacts_) {
        contact.load_n = stiffness_n_per_m_ * std::max(0.0, -positions_m(2, contact.node));
    }
}

Eigen::Vector2d AnchoredContacts::held_shares(const AnchoredContact& contact, const Vector3& stretch_m) const {
    const auto share = [&](double coefficient, double stretch) {
        const double limit = coefficient * contact.load_n / stiffness_n_per_m_;
        return std::abs(stretch) <= limit ? 1 : limit / std::abs(stretch);
    };
    const double ahead = stretch_m.dot(contact.axes.ahead);
    return {share(law_.along(-ahead), ahead), share(law_.across, stretch_m.dot(contact.axes.across))};
}

Vector3 AnchoredContacts::force_n(const AnchoredContact& contact, const Vector3& position_m) const {
    Vector3 force(0, 0, std::max(0.0, -position_m.z()));
    if (contact.load_n > 0) {
        const auto& [ahead, across] = contact.axes;
        const Vector3 stretch = position_m - contact.anchor_m;
        const Eigen::Vector2d held = held_shares(contact, stretch);
        force -= held[0] * stretch.dot(ahead) * ahead + held[1] * stretch.dot(across) * across;
    }
    return stiffness_n_per_m_ * force;
}

Matrix3 AnchoredContacts::secant_stiffness(const AnchoredContact& contact, const Vector3& position_m) const {
    if (contact.load_n == 0) {
        return Matrix3::Zero();
    }
    const auto& [ahead, across] = contact.axes;
    const Eigen::Vector2d held = held_shares(contact, position_m - contact.anchor_m);
    Matrix3 stiffness = held[0] * ahead * ahead.transpose() + held[1] * across * across.transpose();
    stiffness(2, 2) = 1;
    return stiffness_n_per_m_ * stiffness;
}

void AnchoredContacts::drag_anchors(const NodeVectors& positions_m) {
    reload(positions_m);
    for (AnchoredContact& contact : contacts_) {
        const Vector3 position = positions_m.col(contact.node);
        contact.anchor_m = position + force_n(contact, position) / stiffness_n_per_m_;
    }
}

}  // namespace wormgait
