#include "analyzer/render/view_path.hpp"

#include <algorithm>

namespace wormgait {
namespace {

/// Through a gap, the stage aims where it last saw the worm.
std::vector<Point> aims_of(std::span<const std::optional<Point>> worm) {
    const auto first = std::ranges::find_if(worm, [](const std::optional<Point>& place) { return place.has_value(); });
    Point aim = first == worm.end() ? Point{} : first->value_or(Point{});
    std::vector<Point> aims;
    for (const std::optional<Point>& place : worm) {
        aims.push_back(aim = place.value_or(aim));
    }
    return aims;
}

std::vector<View> following(const std::vector<Point>& aims, double frames_per_second) {
    constexpr double lag_s = 0.25;
    const double gain = 1 - std::exp(-1 / (lag_s * frames_per_second));
    std::vector<View> views;
    views.reserve(aims.size());
    Point centre = aims.front();
    for (const Point aim : aims) {
        views.push_back({centre = lerp(centre, aim, gain), {}});
    }
    return views;
}

/// The stage rests until the worm is `slack` from the middle, then speeds up and slows down over `moving` frames.
std::vector<View> jumping(const std::vector<Point>& aims, Point slack, int moving) {
    constexpr double shutter = 0.5;  // The share of a frame's interval.
    std::vector<View> views;
    Point centre = aims.front();
    while (views.size() < aims.size()) {
        const Point stray = aims[views.size()] - centre;
        if (std::abs(stray.x) > slack.x || std::abs(stray.y) > slack.y) {
            for (int step = 1; step <= moving; ++step) {
                const double t = step / (moving + 1.0);
                views.push_back(
                    {centre + stray * (t * t * (3 - 2 * t)), stray * (6 * t * (1 - t) * shutter / (moving + 1))});
            }
            centre += stray;
        }
        views.push_back({centre, {}});
    }
    views.resize(aims.size());
    return views;
}

}  // namespace

std::vector<View> moving_views(std::span<const std::optional<Point>> worm, double worm_px, double frames_per_second,
                               const RenderSettings& settings) {
    const std::vector<Point> aims = aims_of(worm);
    if (settings.view == ViewMotion::follows) {
        return following(aims, frames_per_second);
    }
    const bool steps = settings.view == ViewMotion::steps;
    const auto slack = [&](int side_px) {
        const double short_of_border = std::max(0.25, side_px / (2 * worm_px) - 0.7);
        return worm_px * settings.slack_bl.value_or(steps ? 0.05 : short_of_border);
    };
    return jumping(aims, {slack(settings.width_px), slack(settings.height_px)}, steps ? 0 : settings.jump_frames);
}

}  // namespace wormgait
