#include "common/skeleton/smoothing.hpp"

#include <array>
#include <numbers>

#include "common/support/banded.hpp"

namespace wormgait {

Polyline curve_through(const Midline& stations) {
    std::array<Point, station_count> slopes;
    const auto chord = [&](int segment) { return stations[segment + 1] - stations[segment]; };
    for (int i = 1; i < segment_count; ++i) {
        slopes[i] = normalized(normalized(chord(i - 1)) * norm(chord(i)) + normalized(chord(i)) * norm(chord(i - 1)));
    }
    slopes.front() = normalized(1.5 * normalized(chord(0)) - 0.5 * slopes[1]);  // No curvature at a free end.
    slopes.back() = normalized(1.5 * normalized(chord(segment_count - 1)) - 0.5 * slopes[segment_count - 1]);
    Polyline curve;
    constexpr int steps = 8;
    for (int i = 0; i < segment_count; ++i) {
        for (int step = 0; step < steps; ++step) {
            const double t = static_cast<double>(step) / steps;
            curve.push_back(lerp(stations[i], stations[i + 1], t * t * (3 - 2 * t)) +
                            (slopes[i] * (1 - t) - slopes[i + 1] * t) * (t * (1 - t) * norm(chord(i))));
        }
    }
    curve.push_back(stations.back());
    return curve;
}

Polyline shortened(const Polyline& curve, double inset, int count) {
    const double first = std::min(0.25, inset / arc_length(curve));
    std::vector<double> fractions(count);
    for (int i = 0; i < count; ++i) {
        fractions[i] = first + (1 - 2 * first) * i / (count - 1);
    }
    return resample(curve, fractions);
}

Polyline smooth_curve(const Polyline& points, const std::vector<double>& weights, double wavelength) {
    // Penalising the third difference, the change of curvature, leaves an even bend as it is.
    constexpr std::array third_difference{-1.0, 3.0, -3.0, 1.0};
    const double stiffness = std::pow(2 * std::sin(std::numbers::pi / std::max(wavelength, 2.0)), -6);
    const int count = static_cast<int>(points.size());
    Polyline result(count);
    for (const auto axis : {&Point::x, &Point::y}) {
        BandedSystem system(count, 3);
        for (int i = 0; i < count; ++i) {
            system.add(i, points[i].*axis, weights[i]);
            if (i + 3 < count) {
                system.add(i, third_difference, 0, stiffness);
            }
        }
        const std::vector<double> solution = std::move(system).solve();
        for (int i = 0; i < count; ++i) {
            result[i].*axis = solution[i];
        }
    }
    return result;
}

Polyline resolved_part(const Polyline& midline, double haze, int count) {
    const double wavelength = 9 * haze * (count - 1) / arc_length(midline);
    return shortened(wavelength > 4 ? smooth_curve(midline, std::vector(midline.size(), 1.0), wavelength) : midline,
                     haze, count);
}

}  // namespace wormgait
