#pragma once

#include <numbers>

#include "common/skeleton/point.hpp"
#include "sim/config/config.hpp"

namespace wormgait {

/// Where on the plate the worm is laid. A body works in axes of its own, in which it starts at the origin with its head
/// toward +x.
struct Placement {
    Point origin_um;
    Point heading{1, 0};

    static Placement from_config(const Config& config) {
        return {{config.number("environment.start.x_um"), config.number("environment.start.y_um")},
                direction(config.number("environment.start.heading_deg") * std::numbers::pi / 180)};
    }

    friend bool operator==(const Placement&, const Placement&) = default;

    [[nodiscard]] Point to_plate(Point point_um) const {
        return origin_um + heading * point_um.x + perpendicular(heading) * point_um.y;
    }

    [[nodiscard]] Point to_body(Point point_um) const {
        return {dot(point_um - origin_um, heading), cross(heading, point_um - origin_um)};
    }
};

}  // namespace wormgait
