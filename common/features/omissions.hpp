#pragma once

#include <vector>

#include "common/features/body_wave.hpp"
#include "common/features/features.hpp"

namespace wormgait {

/// A frame this close to the end of a window, as a fraction of the window, is taken as its end. Times are rounded.
inline constexpr double window_slack = 0.025;

/// Frames further apart than a window cannot show what happens within it.
inline bool too_sparse(double interval_s, double window_s) { return interval_s > window_s * (1 + window_slack); }

/// The span of `midbody_speed` and of the direction of travel, centred on the frame (Yemini et al. 2013).
inline double travel_window_s(double window_s) { return std::max(1.0, window_s); }

/// A reason for every empty value in `features`.
std::vector<Omission> explain_omissions(const Recording& recording, const Postures& postures, const BodyWave& wave,
                                        const TrackFeatures& features, bool held_in_place);

}  // namespace wormgait
