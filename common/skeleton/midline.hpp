#pragma once

#include <array>
#include <span>
#include <vector>

#include "common/skeleton/anatomy.hpp"
#include "common/skeleton/point.hpp"

namespace wormgait {

/// The stations of one posture, head first.
using Midline = std::array<Point, station_count>;

/// A curve with any number of points.
using Polyline = std::vector<Point>;

double arc_length(std::span<const Point> curve);

/// The centre of the curve as a uniform wire, so that it does not depend on how the points are spaced.
Point centroid(std::span<const Point> curve);

/// The points at rising `fractions` of the arc length of a curve of two points or more.
Polyline resample(std::span<const Point> curve, std::span<const double> fractions);

/// `count` points at equal steps of arc length, the ends included.
Polyline resample_evenly(std::span<const Point> curve, int count);

/// The 26 stations of a curve that starts at the head.
Midline to_stations(std::span<const Point> curve);

/// The root mean square distance between matching points.
double rms_distance(std::span<const Point> a, std::span<const Point> b);

}  // namespace wormgait
