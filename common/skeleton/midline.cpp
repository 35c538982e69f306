#include "common/skeleton/midline.hpp"

#include <algorithm>
#include <cassert>

namespace wormgait {

double arc_length(std::span<const Point> curve) {
    double length = 0;
    for (std::size_t i = 1; i < curve.size(); ++i) {
        length += distance(curve[i - 1], curve[i]);
    }
    return length;
}

Point centroid(std::span<const Point> curve) {
    Point moment;
    double length = 0;
    for (std::size_t i = 1; i < curve.size(); ++i) {
        const double piece = distance(curve[i - 1], curve[i]);
        moment += lerp(curve[i - 1], curve[i], 0.5) * piece;
        length += piece;
    }
    return length > 0 ? moment / length : curve.front();
}

Polyline resample(std::span<const Point> curve, std::span<const double> fractions) {
    assert(curve.size() >= 2);
    const double length = arc_length(curve);
    Polyline points;
    points.reserve(fractions.size());
    std::size_t end = 1;
    double before = 0;
    double piece = distance(curve[0], curve[1]);
    for (const double fraction : fractions) {
        while (end + 1 < curve.size() && before + piece < fraction * length) {
            before += piece;
            ++end;
            piece = distance(curve[end - 1], curve[end]);
        }
        const double along = piece > 0 ? std::clamp((fraction * length - before) / piece, 0.0, 1.0) : 0;
        points.push_back(lerp(curve[end - 1], curve[end], along));
    }
    return points;
}

Polyline resample_evenly(std::span<const Point> curve, int count) {
    std::vector<double> fractions(count);
    for (int i = 0; i < count; ++i) {
        fractions[i] = static_cast<double>(i) / (count - 1);
    }
    return resample(curve, fractions);
}

Midline to_stations(std::span<const Point> curve) {
    Midline midline;
    std::ranges::copy(resample(curve, station_fraction), midline.begin());
    return midline;
}

double rms_distance(std::span<const Point> a, std::span<const Point> b) {
    assert(a.size() == b.size());
    double sum = 0;
    for (std::size_t i = 0; i < a.size(); ++i) {
        sum += dot(a[i] - b[i], a[i] - b[i]);
    }
    return std::sqrt(sum / static_cast<double>(a.size()));
}

}  // namespace wormgait
