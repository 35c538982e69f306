#include "common/features/catalogue.hpp"

#include <fmt/core.h>

#include <vector>

namespace wormgait {
namespace {

void add_core(std::vector<FeatureInfo>& all) {
    all[feature::speed] = {
        .name = "speed", .unit = "{}/s", .description = "Speed of the centroid", .is_signed = true, .needs_path = true};
    all[feature::amplitude] = {"amplitude", "%", "Extent across the body's principal axis, in % of its length"};
    for (int joint = 1; joint <= joint_count; ++joint) {
        all[feature::angle(joint)] = {.name = fmt::format("angle_{:02}", joint),
                                      .unit = "deg",
                                      .description = fmt::format("Bend at joint {}", joint),
                                      .is_signed = true,
                                      .needs_head = true};
        all[feature::angular_velocity(joint)] = {.name = fmt::format("angular_velocity_{:02}", joint),
                                                 .unit = "deg/s",
                                                 .description = fmt::format("Rate of bending at joint {}", joint),
                                                 .is_signed = true,
                                                 .needs_head = true};
    }
}

void add_extended(std::vector<FeatureInfo>& all) {
    all[feature::length] = {
        .name = "length", .unit = "{}", .description = "Length of the midline", .needs_scale = true};
    all[feature::frequency] = {"frequency", "Hz", "Undulations a second"};
    all[feature::wavelength] = {"wavelength", "bl", "Length of one undulation along the body"};
    all[feature::wave_speed] = {
        .name = "wave_speed", .unit = "bl/s", .description = "Speed of the bends along the body", .is_signed = true};
    all[feature::midbody_speed] = {.name = "midbody_speed",
                                   .unit = "{}/s",
                                   .description = "Speed of the middle third of the body",
                                   .is_signed = true,
                                   .needs_path = true};
    all[feature::max_amplitude] = {"max_amplitude", "{}", "Extent across the body's principal axis"};
    all[feature::track_amplitude] = {.name = "track_amplitude",
                                     .unit = "{}",
                                     .description = "Extent across the direction of travel",
                                     .needs_path = true};
    all[feature::flex] = {"flex", "deg", "Range of bending, averaged along the body"};
    all[feature::time_fraction] = {"time_fraction", "%", "Share of the observed time spent in the state"};
    all[feature::bout_count] = {"bout_count", "count", "Number of bouts of the state"};
    all[feature::bout_duration] = {"bout_duration", "s", "Duration of a bout of the state"};
    all[feature::reversal_rate] = {
        .name = "reversal_rate", .unit = "1/min", .description = "Reversals a minute", .needs_head = true};
    all[feature::omega_turn_rate] = {"omega_turn_rate", "1/min", "Omega turns a minute"};
}

}  // namespace

std::span<const FeatureInfo> feature_catalogue() {
    static const std::vector<FeatureInfo> catalogue = [] {
        std::vector<FeatureInfo> all(feature::count);
        add_core(all);
        add_extended(all);
        for (FeatureId id = 0; id < feature::count; ++id) {
            all[id].core = id < feature::core_count;
        }
        return all;
    }();
    return catalogue;
}

std::optional<FeatureId> find_feature(std::string_view name) {
    for (FeatureId id = 0; id < feature::count; ++id) {
        if (feature_catalogue()[id].name == name) {
            return id;
        }
    }
    return std::nullopt;
}

std::string feature_unit(FeatureId id, Unit length_unit) {
    const std::string& unit = feature_catalogue()[id].unit;
    return unit.starts_with("{}") ? std::string(to_string(length_unit)) + unit.substr(2) : unit;
}

}  // namespace wormgait
