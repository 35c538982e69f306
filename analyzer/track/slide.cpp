#include "analyzer/track/slide.hpp"

#include <algorithm>

namespace wormgait {

double slide_between(const Polyline& before, const Polyline& after) {
    // A body that slides by d takes at each place the direction that it had at d further ahead, so the change of
    // direction is -d times the curvature. The ends swing on their own and are left out.
    const int count = static_cast<int>(before.size());
    const int reach = std::max(1, count / 24);
    double product = 0;
    double curvature_squared = 0;
    for (int i = count / 6; i < count - count / 6; ++i) {
        const auto bend = [&](const Polyline& p) { return turn_angle(p[i] - p[i - reach], p[i + reach] - p[i]); };
        const double curvature = (bend(before) + bend(after)) / 2 * (count - 1) / reach;
        product += curvature * turn_angle(before[i + reach] - before[i - reach], after[i + reach] - after[i - reach]);
        curvature_squared += curvature * curvature + 0.5;  // The constant keeps a straight body from seeming to slide.
    }
    return -product / curvature_squared;
}

}  // namespace wormgait
