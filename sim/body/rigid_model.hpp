#pragma once

#include <array>

#include "sim/body/joint_law.hpp"
#include "sim/config/config.hpp"

namespace wormgait {

/// The constants of the papers' chain of boxes and its plate, in SI units, for any engine that solves it.
struct RigidModel {
    struct Segment {
        double length_m = 0;
        double radius_m = 0;  ///< Half the width and half the height.
        double mass_kg = 0;
    };
    std::array<Segment, segment_count> segments;
    double length_m = 0;
    double mass_kg = 0;
    JointLaw<double> joint{};
    double pull_m_per_s2 = 0;  ///< Gravity and surface tension together.
    double friction_along = 0;
    double friction_across = 0;
    double creep_m_per_s = 0;
};

RigidModel rigid_model(const Config& config);

/// Throws a UsageError if the config asks for what no chain of boxes can do.
void check_rigid_model(const Config& config);

}  // namespace wormgait
