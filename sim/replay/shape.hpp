#pragma once

#include <array>

#include "common/skeleton/midline.hpp"

namespace wormgait {

/// A posture with no place, heading or size: the direction of each segment, less the body's mean direction, in rad.
using Shape = std::array<double, segment_count>;

/// Of the whole turns that each direction may have, it takes the one that bends its joint least.
inline Shape shape_of(const Midline& midline) {
    Shape shape{};
    double mean = 0;
    for (int i = 1; i < segment_count; ++i) {
        shape[i] = shape[i - 1] + turn_angle(midline[i] - midline[i - 1], midline[i + 1] - midline[i]);
        mean += shape[i] * (station_fraction[i + 1] - station_fraction[i]);
    }
    for (double& angle : shape) {
        angle -= mean;
    }
    return shape;
}

/// The body of length 1 in that shape, with its centroid at the origin and its head toward +x.
inline Midline shape_midline(const Shape& shape) {
    Midline midline;
    Point centre;
    for (int i = 0; i < segment_count; ++i) {
        const double share = station_fraction[i + 1] - station_fraction[i];
        midline[i + 1] = midline[i] - direction(shape[i]) * share;
        centre += lerp(midline[i], midline[i + 1], 0.5) * share;
    }
    for (Point& point : midline) {
        point -= centre;
    }
    return midline;
}

/// `point` turned by the angle of the unit vector `turn`.
inline Point turned(Point point, Point turn) { return point * turn.x + perpendicular(point) * turn.y; }

/// The turn about the origin that best lays `from` on `to`, as a unit vector.
inline Point turn_between(const Midline& from, const Midline& to) {
    Point sum;
    for (int i = 0; i < station_count; ++i) {
        sum += {dot(from[i], to[i]), cross(from[i], to[i])};
    }
    return sum == Point{} ? Point{1, 0} : normalized(sum);
}

inline Midline laid_on(Midline from, const Midline& to) {
    const Point turn = turn_between(from, to);
    for (Point& point : from) {
        point = turned(point, turn);
    }
    return from;
}

}  // namespace wormgait
