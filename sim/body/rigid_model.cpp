#include "sim/body/rigid_model.hpp"

#include <numbers>
#include <numeric>

#include "common/support/error.hpp"
#include "sim/body/plate_load.hpp"
#include "sim/environment/placement.hpp"

namespace wormgait {
namespace {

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

std::optional<JointTuning> joint_tuning(const Config& config) {
    JointTuning plain;
    plain.joint_scales.fill(1);
    plain.muscle_scales.fill(1);
    const double factor = config.number("body.torque_factor");
    JointTuning tuning{.activation_exponent = config.number("muscle.activation_exponent"),
                       .muscle_stiffness_nm_per_rad = factor * config.number("muscle.stiffness_nm_per_rad"),
                       .muscle_damping_nms_per_rad = factor * config.number("muscle.damping_nms_per_rad")};
    std::ranges::copy(config.numbers("joint.scales"), tuning.joint_scales.begin());
    std::ranges::copy(config.numbers("muscle.scales"), tuning.muscle_scales.begin());
    return tuning == plain ? std::nullopt : std::optional(tuning);
}

bool is_viscous(const Config& config) { return config.text("medium.law") == "viscous"; }

ViscousDrag blended_drag(const Config& config) {
    const auto blend = [&](const std::string& name) {
        return std::lerp(config.number("medium.water." + name), config.number("medium.agar." + name),
                         config.number("medium.agar_share"));
    };
    return {blend("drag_along_kg_per_s"), blend("drag_across_kg_per_s")};
}

}  // namespace

JointDrive RigidModel::drive(int k, const Quadrants<double>& active) const {
    if (!tuning) {
        return {muscle_pull(joint.leverage, active), joint.spring_nm_per_rad, joint.damping_nms_per_rad};
    }
    const auto strength = [&, exponent = tuning->activation_exponent, scale = tuning->muscle_scales[k]](double level) {
        return level > 0 ? scale * std::pow(level, exponent) : 0;
    };
    const double total = active.dorsal_left + active.dorsal_right + active.ventral_left + active.ventral_right;
    return {muscle_pull(joint.leverage, {strength(active.dorsal_left), strength(active.dorsal_right),
                                         strength(active.ventral_left), strength(active.ventral_right)}),
            tuning->joint_scales[k] * (joint.spring_nm_per_rad + total * tuning->muscle_stiffness_nm_per_rad),
            tuning->joint_scales[k] * (joint.damping_nms_per_rad + total * tuning->muscle_damping_nms_per_rad)};
}

ViscousDrag RigidModel::segment_drag(int i) const {
    const ViscousDrag whole = drag.value_or(ViscousDrag());
    const double share = segments[i].length_m / length_m;
    return {whole.along_kg_per_s * share, whole.across_kg_per_s * share};
}

double RigidModel::spin_drag_nms_per_rad(int i) const {
    return segment_drag(i).across_kg_per_s * segments[i].length_m * segments[i].length_m / 12;
}

double RigidModel::point_radius_m(int point) const {
    return std::max(segments[std::max(point - 1, 0)].radius_m, segments[std::min(point, segment_count - 1)].radius_m);
}

double RigidModel::muscle_force_n() const {
    return joint.max_torque_nm * (tuning ? std::ranges::max(tuning->muscle_scales) : 1) / (length_m / 10);
}

void refuse_rigid_only_settings(const Config& config, std::string_view user) {
    if (is_viscous(config)) {
        throw UsageError(R"(medium.law is "viscous", but {} knows only friction. Set it to "coulomb", or simulate )"
                         R"(with the engine "ode" or "planar".)",
                         user);
    }
    if (!SegmentLayout(config).is_standard()) {
        throw UsageError(R"(body.segment_shares is not the default, but {} knows no other segments. Remove it, or )"
                         R"(simulate with the engine "ode" or "planar".)",
                         user);
    }
}

void check_rigid_model(const Config& config) {
    if (const double lift = config.number("controller.head_lift.activation"); lift > 0 && is_viscous(config)) {
        throw UsageError(R"(controller.head_lift.activation is {}, but a viscous medium holds the worm in one plane. )"
                         R"(Set it to 0, or set medium.law to "coulomb".)",
                         lift);
    }
    if (const double ratio = config.number("medium.backward_friction_ratio"); ratio != 1) {
        throw UsageError(
            R"(medium.backward_friction_ratio is {}, but the engine "{}" has one friction along the body. )"
            "Set it to 1, or choose a soft body.",
            ratio, config.text("engine"));
    }
}

RigidModel rigid_model(const Config& config) {
    RigidModel model{.length_m = config.number("body.length_um") * m_per_um,
                     .mass_kg = config.number("body.mass_kg"),
                     .joint = joint_law(config),
                     .pull_m_per_s2 = plate_pull_m_per_s2(config),
                     .friction_along = config.number("medium.friction_along"),
                     .friction_across = config.number("medium.friction_across"),
                     .creep_m_per_s = config.number("medium.creep_um_per_s") * m_per_um,
                     .layout = SegmentLayout(config),
                     .tuning = joint_tuning(config),
                     .drag = is_viscous(config) ? std::optional(blended_drag(config)) : std::nullopt,
                     .plate_centre_m = Placement::from_config(config).to_body({}) * m_per_um,
                     .plate_radius_m = config.number("environment.plate_radius_um") * m_per_um};
    const std::vector<double> shares = config.numbers("body.segment_shares");
    const double total_share = std::accumulate(shares.begin(), shares.end(), 0.0);
    const std::vector<double> radii_um = config.numbers("body.segment_radii_um");
    const auto volume = [&](int i) { return radii_um[i] * radii_um[i] * shares[i]; };
    double total_volume = 0;
    for (int i = 0; i < segment_count; ++i) {
        total_volume += volume(i);
    }
    for (int i = 0; i < segment_count; ++i) {
        model.segments[i] = {model.length_m * shares[i] / total_share, radii_um[i] * m_per_um,
                             model.mass_kg * volume(i) / total_volume};  // Eqs. 1 and 2.
    }
    return model;
}

}  // namespace wormgait
