#pragma once

// Signs that a file's header is wrong about its path or its unit.

#include "common/features/body_wave.hpp"
#include "common/features/features.hpp"

namespace wormgait {

inline constexpr std::string_view held_in_place_reason =
    "The body wave travels for body lengths while the worm stays in one place, so the view seems to have followed "
    "it. If so, say it with 'wormanalyzer convert IN OUT --path unknown', or track with --view unknown. wave_speed "
    "needs no path.";

/// A crawler whose path is said to be measured goes nowhere. `features` must have its states and undulation.
bool is_held_in_place(const Recording& recording, const Postures& postures, const BodyWave& wave,
                      const TrackFeatures& features);

/// Whether `measure_features` left the path out for that reason.
inline bool was_held_in_place(const TrackFeatures& features) {
    return std::ranges::count(features.omissions, held_in_place_reason, &Omission::reason) > 0;
}

/// A sentence if no stage of C. elegans is near that length; otherwise, and for NaN, empty.
std::string doubt_length(double length_um);

}  // namespace wormgait
