#pragma once

// The smoothing that the tracker gives a midline. A fit to tracked video gives the model the same.

#include <algorithm>
#include <vector>

#include "common/skeleton/midline.hpp"

namespace wormgait {

/// A smooth curve through the stations: cubic pieces whose slopes are those of parabolas through three stations.
Polyline curve_through(const Midline& stations);

/// `count` points at equal steps along `curve`, leaving out `inset` at each end.
Polyline shortened(const Polyline& curve, double inset, int count);

/// The smoothing spline through points at about equal steps: it halves waves that are `wavelength` points long.
Polyline smooth_curve(const Polyline& points, const std::vector<double>& weights, double wavelength);

/// A body cannot bend in waves shorter than about two widths; below 9 pixels, waves are the pixels' own.
inline double smoothing_wavelength_px(double width_px) { return std::max(1.8 * width_px, 9.0); }

/// What of a midline the optics resolve: not the hazy tips, nor ripples less than nine times as long as that haze.
Polyline resolved_part(const Polyline& midline, double haze, int count);

}  // namespace wormgait
