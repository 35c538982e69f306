#pragma once

#include <span>
#include <vector>

#include "sim/body/soft/fem/fem_model.hpp"

namespace wormgait {

/// A surface node and the plate (Mujika et al., "Modal locomotion", eqs. 8 to 11). One spring pushes the node out of
/// the plate. Another ties it to an anchor, which is dragged along when that spring exceeds Coulomb's limit.
struct AnchoredContact {
    int node = 0;
    Vector3 anchor_m;
    SlideAxes axes;
    double load_n = 0;  ///< The normal force that sets the limits.
};

/// How deep the resting body sinks, which sets the stiffness of both springs: 0.5 um for an adult.
inline constexpr double resting_depth_bl = 5e-4;

class AnchoredContacts {
public:
    AnchoredContacts(const FemModel& model, const NodeVectors& positions_m);

    [[nodiscard]] std::span<const AnchoredContact> all() const { return contacts_; }

    /// Turns each contact's axes with its ring.
    void align(const RingLayout& layout, const NodeVectors& positions_m);

    /// Takes the loads from how deep the nodes lie.
    void reload(const NodeVectors& positions_m);

    /// The plate's force on a node that has come to `position_m`.
    [[nodiscard]] Vector3 force_n(const AnchoredContact& contact, const Vector3& position_m) const;

    /// The springs through the anchor that would give that force. Unlike the tangent (eq. 13) they are symmetric, and
    /// hold the body in place even when every node slips.
    [[nodiscard]] Matrix3 secant_stiffness(const AnchoredContact& contact, const Vector3& position_m) const;

    /// Ends a step.
    void drag_anchors(const NodeVectors& positions_m);

private:
    /// The share of the stretch along each axis that the friction spring can bear.
    [[nodiscard]] Eigen::Vector2d held_shares(const AnchoredContact& contact, const Vector3& stretch_m) const;

    PlateLaw law_;
    double stiffness_n_per_m_;
    std::vector<AnchoredContact> contacts_;
};

}  // namespace wormgait
