#pragma once

// What the plate does to a node of either soft body.

#include <algorithm>

#include "sim/body/plate_load.hpp"
#include "sim/body/soft/nodes.hpp"
#include "sim/config/config.hpp"

namespace wormgait {

/// The directions in the plate's plane at a node: toward the head, and across.
struct SlideAxes {
    Vector3 ahead = Vector3::UnitX();
    Vector3 across = Vector3::UnitY();

    static SlideAxes from_tangent(const Vector3& toward_head) {
        const Vector3 flat(toward_head.x(), toward_head.y(), 0);
        const Vector3 ahead = flat.isZero(0) ? Vector3::UnitX() : flat.normalized();
        return {ahead, {-ahead.y(), ahead.x(), 0}};
    }
};

/// Coulomb's coefficients for the ways in which a node can slide, and the pull that presses it down.
struct PlateLaw {
    double forward = 0;
    double backward = 0;
    double across = 0;
    double pull_m_per_s2 = 0;  ///< Gravity and surface tension together.

    static PlateLaw from_config(const Config& config) {
        const double along = config.number("medium.friction_along");
        return {along, along * config.number("medium.backward_friction_ratio"), config.number("medium.friction_across"),
                plate_pull_m_per_s2(config)};
    }

    /// The coefficient that limits a force on the node along `SlideAxes::ahead`. Forward sliding gives a negative one.
    [[nodiscard]] double along(double force_ahead) const { return force_ahead < 0 ? forward : backward; }
};

}  // namespace wormgait
