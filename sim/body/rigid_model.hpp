#pragma once

#include <array>
#include <optional>

#include "sim/body/joint_law.hpp"
#include "sim/body/segment_layout.hpp"
#include "sim/config/config.hpp"

namespace wormgait {

/// Force per speed along and across, for the whole body or for one segment.
struct ViscousDrag {
    double along_kg_per_s = 0;
    double across_kg_per_s = 0;
};

/// What a joint's muscles make of it for one step. The spring and the damper stand in for those of the `JointLaw`.
struct JointDrive {
    Bend<double> pull;
    double spring_nm_per_rad = 0;
    double damping_nms_per_rad = 0;
};

/// How joints differ from each other, and how their muscles change them.
struct JointTuning {
    std::array<double, joint_count> joint_scales{};
    std::array<double, joint_count> muscle_scales{};
    double activation_exponent = 1;
    double muscle_stiffness_nm_per_rad = 0;
    double muscle_damping_nms_per_rad = 0;

    friend bool operator==(const JointTuning&, const JointTuning&) = default;
};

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
    SegmentLayout layout;
    std::optional<JointTuning> tuning;  ///< None if `joint` says all.
    std::optional<ViscousDrag> drag;    ///< It takes the place of friction.
    Point plate_centre_m;               ///< In the body's own axes.
    double plate_radius_m = 0;          ///< 0 for no edge.

    [[nodiscard]] JointDrive drive(int k, const Quadrants<double>& active) const;

    /// A segment's share of `drag`, by its length, and the torque per spin that the same drag gives about its centre.
    [[nodiscard]] ViscousDrag segment_drag(int i) const;
    [[nodiscard]] double spin_drag_nms_per_rad(int i) const;

    /// At a tip or a joint: that of the thicker segment.
    [[nodiscard]] double point_radius_m(int point) const;

    /// The scale of the forces with which the worm can push: one muscle, on a lever of a tenth of the body.
    [[nodiscard]] double muscle_force_n() const;
};

RigidModel rigid_model(const Config& config);

/// Throws a UsageError if the config asks for what no chain of boxes can do.
void check_rigid_model(const Config& config);

/// Throws a UsageError if the config asks for drag or for other segments than Table I's, which `user` cannot give.
void refuse_rigid_only_settings(const Config& config, std::string_view user);

}  // namespace wormgait
