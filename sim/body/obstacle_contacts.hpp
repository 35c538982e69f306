#pragma once

#include <vector>

#include "sim/body/rigid_model.hpp"
#include "sim/environment/obstacles.hpp"

namespace wormgait {

/// A point of the midline whose skin is near an obstacle.
struct ObstacleContact {
    int segment = 0;
    double fraction = 0;  ///< From the segment's front to its rear.
    Point normal;         ///< Out of the obstacle.
    double gap_um = 0;    ///< Negative for an overlap.
};

/// Where a chain meets posts, walls and the plate's edge, seen from above. Each segment counts as all that lies within
/// its radius of its axis. A `chain` is the tips and joints, in the body's own axes.
class ObstacleContacts {
public:
    ObstacleContacts(Obstacles obstacles, const RigidModel& model);

    [[nodiscard]] bool empty() const { return obstacles_.empty(); }

    /// The broad phase. The other members see only the barriers that were within a body's length of the chain's middle
    /// at the last call, or a little farther.
    void follow(const Midline& chain_um);

    /// Every contact whose gap is under its segment's `reach_um`.
    [[nodiscard]] std::vector<ObstacleContact> find(const Midline& chain_um,
                                                    const std::array<double, segment_count>& reach_um) const;

    /// The depth of the deepest overlap, or 0.
    [[nodiscard]] double overlap_um(const Midline& chain_um) const;

    /// Whether a segment moved so far, so near a barrier, that it could have cut a corner or jumped over unseen.
    [[nodiscard]] bool could_skip(const Midline& before_um, const Midline& after_um) const;

private:
    [[nodiscard]] double gap_um(const Midline& chain_um, int segment, const Barrier& barrier) const;

    Obstacles obstacles_;
    double length_um_;
    std::array<double, segment_count> radii_um_{};
    std::array<double, station_count> point_radii_um_{};
    double sight_um_;
    Point seen_from_um_{INFINITY, INFINITY};
    std::vector<Barrier> nearby_;
};

/// Throws a SimulationError if an overlap with an obstacle is too deep to trust the run.
void check_overlap(double overlap_um);

}  // namespace wormgait
