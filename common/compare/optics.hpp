#pragma once

// The tracker smooths a midline and ends it inside the blurred tips. `compare` and `fit` give sharper worms the same.

#include <span>

#include "common/skeleton/recording.hpp"

namespace wormgait {

/// How the tracker saw a worm, in lengths of its midline as tracked. Zeros leave a midline as it is.
struct Optics {
    double smoothing_bl = 0;
    double tip_inset_bl = 0;
    double length_px = 0;

    [[nodiscard]] bool tracked() const { return smoothing_bl > 0; }
};

/// NaN if the recording does not tell it. `body_length` is in the recording's unit.
double length_in_pixels(const Recording& recording, double body_length);

/// From what `wormanalyzer track` notes in the header; zeros for other files.
Optics optics_of(const Recording& recording, double body_length);

/// Whether our tracker had no part in these midlines: they are simulated, or imported from elsewhere.
bool is_untracked(const Recording& recording);

/// Zeros if there are none.
Optics mean_optics(std::span<const Optics> all);

/// Whether the same worm would show different bends through the two.
bool differ_much(const Optics& a, const Optics& b);

/// Makes each midline what `wormanalyzer track` would report.
void see_through(const Optics& optics, Track& track);

}  // namespace wormgait
