#include "analyzer/track/slide.hpp"

#include <algorithm>

#include "analyzer/track/tracklet.hpp"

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

double change_between(const Polyline& before, const Polyline& after, Shifts shifts) {
    const int count = static_cast<int>(before.size());
    const int stride = std::max(1, count / 24);
    const double price = 0.25 * arc_length(before) / (count - 1);
    const auto apart = [&](std::span<const Point> a, std::span<const Point> b) {
        return shifts == Shifts::ignore ? posture_distance(a, b) : rms_distance(a, b);
    };
    double least = apart(before, after);
    for (int slide = stride; slide < count / 3 && price * slide < least; slide += stride) {
        const std::size_t shared = count - slide;
        least = std::min({least, price * slide + apart(std::span(before).first(shared), std::span(after).last(shared)),
                          price * slide + apart(std::span(before).last(shared), std::span(after).first(shared))});
    }
    return least;
}

}  // namespace wormgait
