#include "sim/environment/obstacles.hpp"

#include <algorithm>
#include <cmath>

#include "common/support/error.hpp"
#include "sim/body/body.hpp"

namespace wormgait {
namespace {

void check_start_is_clear(const Config& config, const Obstacles& obstacles) {
    const double half_length_um = config.number("body.length_um") / 2;
    const std::vector<double> radii_um = config.numbers("body.segment_radii_um");
    const double radius_um = std::ranges::max(radii_um);
    const Placement start = Placement::from_config(config);
    const bool any_heading = config.number("environment.start.heading_spread_deg") > 0;
    double room_um = any_heading ? obstacles.clearance_um(start.origin_um) - half_length_um : INFINITY;
    constexpr int samples = 100;
    for (int i = -samples; i <= samples; ++i) {
        room_um = std::min(room_um, obstacles.clearance_um(start.to_plate({half_length_um * i / samples, 0})));
    }
    if (room_um < radius_um) {
        throw UsageError(
            "the worm {} start in a post or a wall, or over the plate's edge: it lacks {:.0f} um of room. Move it with "
            "environment.start, or move what is in its way.",
            any_heading ? "could" : "would", std::ceil(radius_um - room_um));
    }
}

}  // namespace

Point Barrier::nearest_um(Point point_um) const {
    const Point line = to_um - from_um;
    const double squared = dot(line, line);
    return lerp(from_um, to_um, squared > 0 ? std::clamp(dot(point_um - from_um, line) / squared, 0.0, 1.0) : 0);
}

Obstacles Obstacles::from_config(const Config& config, const Placement& seen_from) {
    Obstacles obstacles{.plate_centre_um = seen_from.to_body({}),
                        .plate_radius_um = config.number("environment.plate_radius_um")};
    for (const ConfigItem& post : config.items("environment.posts")) {
        const Point centre = seen_from.to_body({post.number("x_um"), post.number("y_um")});
        obstacles.barriers.push_back({centre, centre, post.number("radius_um")});
    }
    for (const ConfigItem& wall : config.items("environment.walls")) {
        obstacles.barriers.push_back({seen_from.to_body({wall.number("x1_um"), wall.number("y1_um")}),
                                      seen_from.to_body({wall.number("x2_um"), wall.number("y2_um")}),
                                      wall.number("thickness_um") / 2});
    }
    return obstacles;
}

double Obstacles::clearance_um(Point point_um) const {
    double clearance = plate_radius_um > 0 ? plate_radius_um - distance(point_um, plate_centre_um) : INFINITY;
    for (const Barrier& barrier : barriers) {
        clearance = std::min(clearance, distance(point_um, barrier.nearest_um(point_um)) - barrier.radius_um);
    }
    return clearance;
}

void check_obstacles(const Config& config) {
    const Obstacles obstacles = Obstacles::from_config(config);
    if (obstacles.empty()) {
        return;
    }
    const std::string engine = config.text("engine");
    if (!obstacles.barriers.empty() && engine != "ode") {
        throw UsageError(R"(the engine "{}" cannot meet posts or walls. Remove them, or set engine to "ode".)", engine);
    }
    if (!is_rigid_engine(engine)) {
        throw UsageError(R"(the engine "{}" cannot meet the plate's edge. )"
                         R"(Set environment.plate_radius_um to 0, or engine to "ode" or "planar".)",
                         engine);
    }
    check_start_is_clear(config, obstacles);
}

}  // namespace wormgait
