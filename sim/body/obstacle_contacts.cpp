#include "sim/body/obstacle_contacts.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace wormgait {
namespace {

/// Under the radius of the thinnest post or wall, so a midline that got half way through one always fails.
constexpr double failing_overlap_um = 8;
/// In body lengths: how far the middle moves before the nearby barriers are listed again, and the longest move of
/// a step that the list covers.
constexpr double stale_after_bl = 0.1;
constexpr double longest_move_bl = 0.25;
constexpr int middle_point = 15;

bool on_opposite_sides(Point from, Point to, Point a, Point b) {
    return cross(to - from, a - from) * cross(to - from, b - from) < 0;
}

}  // namespace

ObstacleContacts::ObstacleContacts(Obstacles obstacles, const RigidModel& model)
    : obstacles_(std::move(obstacles)), length_um_(model.length_m * 1e6) {
    for (int i = 0; i < segment_count; ++i) {
        radii_um_[i] = model.segments[i].radius_m * 1e6;
    }
    for (int point = 0; point < station_count; ++point) {
        point_radii_um_[point] = model.point_radius_m(point) * 1e6;
    }
    const double middle = model.layout.fraction(middle_point);
    sight_um_ =
        length_um_ * (std::max(middle, 1 - middle) + stale_after_bl + longest_move_bl) + std::ranges::max(radii_um_);
}

void ObstacleContacts::follow(const Midline& chain_um) {
    if (distance(chain_um[middle_point], seen_from_um_) < stale_after_bl * length_um_) {
        return;
    }
    seen_from_um_ = chain_um[middle_point];
    nearby_.clear();
    std::ranges::copy_if(obstacles_.barriers, std::back_inserter(nearby_), [&](const Barrier& barrier) {
        return distance(seen_from_um_, barrier.nearest_um(seen_from_um_)) < sight_um_ + barrier.radius_um;
    });
}

/// Two lines that do not cross are nearest at an end of one of them. So the contacts are those of each tip or joint
/// with a barrier, and those of a barrier's end with the side of a segment.
std::vector<ObstacleContact> ObstacleContacts::find(const Midline& chain_um,
                                                    const std::array<double, segment_count>& reach_um) const {
    std::vector<ObstacleContact> contacts;
    const auto add = [&](int segment, double fraction, Point outward, double gap_um) {
        if (gap_um < reach_um[segment]) {
            contacts.push_back({segment, fraction, normalized(outward), gap_um});
        }
    };
    for (int point = 0; point < station_count; ++point) {
        const int segment = std::min(point, segment_count - 1);
        if (obstacles_.plate_radius_um > 0) {
            const Point inward = obstacles_.plate_centre_um - chain_um[point];
            add(segment, point - segment, inward, obstacles_.plate_radius_um - norm(inward) - point_radii_um_[point]);
        }
        for (const Barrier& barrier : nearby_) {
            const Point away = chain_um[point] - barrier.nearest_um(chain_um[point]);
            add(segment, point - segment, away, norm(away) - barrier.radius_um - point_radii_um_[point]);
        }
    }
    for (int i = 0; i < segment_count; ++i) {
        const Point axis = chain_um[i + 1] - chain_um[i];
        const auto add_end = [&](Point end, double radius_um) {
            const double fraction = dot(end - chain_um[i], axis) / dot(axis, axis);
            if (fraction > 0 && fraction < 1) {
                const Point away = chain_um[i] + axis * fraction - end;
                add(i, fraction, away, norm(away) - radius_um - radii_um_[i]);
            }
        };
        for (const Barrier& barrier : nearby_) {
            add_end(barrier.from_um, barrier.radius_um);
            if (barrier.to_um != barrier.from_um) {
                add_end(barrier.to_um, barrier.radius_um);
            }
        }
    }
    return contacts;
}

double ObstacleContacts::gap_um(const Midline& chain_um, int segment, const Barrier& barrier) const {
    const Barrier body{chain_um[segment], chain_um[segment + 1], radii_um_[segment]};
    const auto from = [](const Barrier& line, Point point) { return distance(point, line.nearest_um(point)); };
    const bool crossed = on_opposite_sides(body.from_um, body.to_um, barrier.from_um, barrier.to_um) &&
                         on_opposite_sides(barrier.from_um, barrier.to_um, body.from_um, body.to_um);
    const double apart = crossed ? 0
                                 : std::min({from(barrier, body.from_um), from(barrier, body.to_um),
                                             from(body, barrier.from_um), from(body, barrier.to_um)});
    return apart - body.radius_um - barrier.radius_um;
}

double ObstacleContacts::overlap_um(const Midline& chain_um) const {
    double overlap = 0;
    for (int point = 0; obstacles_.plate_radius_um > 0 && point < station_count; ++point) {
        overlap = std::max(overlap, distance(chain_um[point], obstacles_.plate_centre_um) + point_radii_um_[point] -
                                        obstacles_.plate_radius_um);
    }
    for (const Barrier& barrier : nearby_) {
        for (int i = 0; i < segment_count; ++i) {
            overlap = std::max(overlap, -gap_um(chain_um, i, barrier));
        }
    }
    return overlap;
}

bool ObstacleContacts::could_skip(const Midline& before_um, const Midline& after_um) const {
    for (int i = 0; !obstacles_.barriers.empty() && i < segment_count; ++i) {
        const double move_um =
            std::max(distance(before_um[i], after_um[i]), distance(before_um[i + 1], after_um[i + 1]));
        // A chord of half a circle's radius cuts it by a thirtieth of that radius.
        const auto too_far = [&](const Barrier& barrier) {
            const double excess_um = move_um - (radii_um_[i] + barrier.radius_um) / 2;
            return excess_um > 0 && excess_um > gap_um(before_um, i, barrier) + gap_um(after_um, i, barrier);
        };
        if (move_um > longest_move_bl * length_um_ || std::ranges::any_of(nearby_, too_far)) {
            return true;
        }
    }
    return false;
}

void check_overlap(double overlap_um) {
    if (overlap_um > failing_overlap_um) {
        throw SimulationError(
            fmt::format("the body went {:.3g} um into a post, a wall or the plate's edge", overlap_um));
    }
}

}  // namespace wormgait
