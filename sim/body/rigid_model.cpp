#include "sim/body/rigid_model.hpp"

#include <numbers>

#include "common/support/error.hpp"

namespace wormgait {
namespace {

constexpr double m_per_um = 1e-6;

JointLaw<double> joint_law(const Config& config) {
    const double factor = config.number("body.torque_factor");
    const double max_torque = factor * config.number("muscle.max_torque_nm");
    const double stiffness = factor * config.number("joint.stiffness_nm_per_rad");
    const double offset_rad = config.number("muscle.offset_deg") * std::numbers::pi / 180;
    return {.max_torque_nm = max_torque,
            // As printed, eq. 5 makes a weak muscle gain strength as it shortens, and one of no strength pull.
            .weakening_nm_per_rad = std::max(max_torque / config.number("muscle.max_bend_rad") - 0.5 * stiffness, 0.0),
            .leverage = {std::cos(offset_rad), std::sin(offset_rad)},
            .spring_nm_per_rad = config.number("joint.cuticle_share") * stiffness,
            .pressure_nm = factor * config.number("joint.pressure_torque_nm"),
            .pressure_smoothing_rad = config.number("joint.pressure_smoothing_rad"),
            .damping_nms_per_rad = factor * config.number("joint.damping_nms_per_rad")};
}

}  // namespace

void check_rigid_model(const Config& config) {
    if (const double ratio = config.number("medium.backward_friction_ratio"); ratio != 1) {
        throw UsageError(
            R"(medium.backward_friction_ratio is {}, but the engine "{}" has one friction along the body. )"
            "Set it to 1, or choose a soft body.",
            ratio, config.text("engine"));
    }
}

RigidModel rigid_model(const Config& config) {
    RigidModel model{
        .length_m = config.number("body.length_um") * m_per_um,
        .mass_kg = config.number("body.mass_kg"),
        .joint = joint_law(config),
        .pull_m_per_s2 = config.number("medium.gravity_m_per_s2") * (1 + config.number("medium.surface_tension_g")),
        .friction_along = config.number("medium.friction_along"),
        .friction_across = config.number("medium.friction_across"),
        .creep_m_per_s = config.number("medium.creep_um_per_s") * m_per_um};
    const std::vector<double> radii_um = config.numbers("body.segment_radii_um");
    const auto volume = [&](int i) { return radii_um[i] * radii_um[i] * segment_length_um[i]; };
    double total_volume = 0;
    for (int i = 0; i < segment_count; ++i) {
        total_volume += volume(i);
    }
    for (int i = 0; i < segment_count; ++i) {
        model.segments[i] = {model.length_m * segment_length_um[i] / reference_length_um, radii_um[i] * m_per_um,
                             model.mass_kg * volume(i) / total_volume};  // Eqs. 1 and 2.
    }
    return model;
}

}  // namespace wormgait
