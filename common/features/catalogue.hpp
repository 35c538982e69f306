#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "common/skeleton/recording.hpp"

namespace wormgait {

/// A feature is its position in `feature_catalogue()`. docs/features.md defines each.
using FeatureId = std::size_t;

namespace feature {

// The papers' 49. Joints count from 1 at the head.
inline constexpr FeatureId speed = 0;
inline constexpr FeatureId amplitude = 1;
constexpr FeatureId angle(int joint) { return 1 + joint; }
constexpr FeatureId angular_velocity(int joint) { return joint == 1 ? 49 : 24 + joint; }
inline constexpr FeatureId core_count = 49;

// Extended, with a value in each frame.
inline constexpr FeatureId length = 50;
inline constexpr FeatureId frequency = 51;
inline constexpr FeatureId wavelength = 52;
inline constexpr FeatureId wave_speed = 53;
inline constexpr FeatureId midbody_speed = 54;
inline constexpr FeatureId max_amplitude = 55;
inline constexpr FeatureId track_amplitude = 56;
inline constexpr FeatureId flex = 57;
inline constexpr FeatureId per_frame_count = 58;

// Extended, counted over bouts.
inline constexpr FeatureId time_fraction = 58;
inline constexpr FeatureId bout_count = 59;
inline constexpr FeatureId bout_duration = 60;
inline constexpr FeatureId reversal_rate = 61;
inline constexpr FeatureId omega_turn_rate = 62;
inline constexpr FeatureId count = 63;

}  // namespace feature

struct FeatureInfo {
    std::string name;
    std::string unit;  ///< "{}" stands for the unit of length; `feature_unit` fills it in.
    std::string description;
    bool core = false;         ///< One of the 49.
    bool is_signed = false;    ///< Frames carry a sign; summaries are of the magnitude.
    bool needs_path = false;   ///< Empty where `path` is `unknown`.
    bool needs_head = false;   ///< Empty where `head` is `unknown`.
    bool needs_scale = false;  ///< Has no meaning in body lengths, so it compares only between recordings in um.
};

std::span<const FeatureInfo> feature_catalogue();
std::optional<FeatureId> find_feature(std::string_view name);

/// The unit of a feature where lengths are in `length_unit`, such as "um/s" or "bl/s".
std::string feature_unit(FeatureId id, Unit length_unit);

}  // namespace wormgait
