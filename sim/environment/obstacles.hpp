#pragma once

#include <vector>

#include "sim/environment/placement.hpp"

namespace wormgait {

/// All that lies within `radius_um` of a line, seen from above: a wall, or a post if its ends coincide.
struct Barrier {
    Point from_um;
    Point to_um;
    double radius_um = 0;

    /// The point of its centre line that is nearest to `point_um`.
    [[nodiscard]] Point nearest_um(Point point_um) const;
};

/// What the worm cannot pass. All of it is higher than the worm can reach.
struct Obstacles {
    std::vector<Barrier> barriers;  ///< The posts, then the walls.
    Point plate_centre_um;
    double plate_radius_um = 0;  ///< 0 for a plate with no edge.

    /// In the plate's axes, or in those of a body that was laid at `seen_from`.
    static Obstacles from_config(const Config& config, const Placement& seen_from = {});

    [[nodiscard]] bool empty() const { return barriers.empty() && plate_radius_um == 0; }

    /// The distance from a point to the nearest of them; negative inside one, or off the plate.
    [[nodiscard]] double clearance_um(Point point_um) const;
};

/// Throws a UsageError if the worm could start in an obstacle, or if the engine cannot collide with one.
void check_obstacles(const Config& config);

}  // namespace wormgait
