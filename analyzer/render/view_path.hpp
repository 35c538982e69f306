#pragma once

#include <optional>
#include <span>
#include <vector>

#include "analyzer/render/render_settings.hpp"
#include "common/skeleton/point.hpp"

namespace wormgait {

/// Where the camera looks in one frame, in pixels on the plate.
struct View {
    Point centre;
    Point sweep;  ///< How far the view moves while the shutter is open.
};

/// The view of each frame, for a stage that keeps a worm in sight. `worm` holds its centre, where it has one.
std::vector<View> moving_views(std::span<const std::optional<Point>> worm, double worm_px, double frames_per_second,
                               const RenderSettings& settings);

}  // namespace wormgait
