#pragma once

#include <cmath>

namespace wormgait {

/// A position or a displacement in the plane, in image axes: x right, y down.
struct Point {
    double x = 0;
    double y = 0;

    friend bool operator==(Point, Point) = default;
    Point& operator+=(Point other) { return *this = *this + other; }
    Point& operator-=(Point other) { return *this = *this - other; }
    friend Point operator+(Point a, Point b) { return {a.x + b.x, a.y + b.y}; }
    friend Point operator-(Point a, Point b) { return {a.x - b.x, a.y - b.y}; }
    friend Point operator*(Point a, double factor) { return {a.x * factor, a.y * factor}; }
    friend Point operator*(double factor, Point a) { return a * factor; }
    friend Point operator/(Point a, double divisor) { return {a.x / divisor, a.y / divisor}; }
};

inline double dot(Point a, Point b) { return a.x * b.x + a.y * b.y; }
inline double cross(Point a, Point b) { return a.x * b.y - a.y * b.x; }
inline double norm(Point a) { return std::sqrt(dot(a, a)); }
inline double distance(Point a, Point b) { return norm(a - b); }
inline Point lerp(Point a, Point b, double fraction) { return a + (b - a) * fraction; }

/// A quarter turn from x toward y.
inline Point perpendicular(Point a) { return {-a.y, a.x}; }

/// The unit vector at an angle from x toward y.
inline Point direction(double angle_rad) { return {std::cos(angle_rad), std::sin(angle_rad)}; }

/// The unit vector along `a`; zero if `a` is.
inline Point normalized(Point a) {
    const double length = norm(a);
    return length > 0 ? a / length : a;
}

/// The signed turn from the direction of `a` to that of `b`, in radians.
inline double turn_angle(Point a, Point b) { return std::atan2(cross(a, b), dot(a, b)); }

}  // namespace wormgait
