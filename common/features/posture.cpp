#include "common/features/posture.hpp"

#include <algorithm>
#include <numeric>

#include "common/features/series.hpp"
#include "common/support/quantile.hpp"

namespace wormgait {
namespace {

// Adults reach about 0.6 body lengths a second. The allowance covers a midline that jitters or is cut short.
constexpr double impossible_speed_bl_per_s = 1.5;
constexpr double leap_allowance_bl = 0.1;

/// In a longer time a worm could really have turned round.
constexpr double longest_swap_s = 0.6;

/// The arc length at each station.
using Arc = std::array<double, station_count>;

Point middle_third_centroid(const Midline& midline, const Arc& arc) {
    const double third = arc.back() / 3;
    Point moment;
    for (int i = 0; i < segment_count; ++i) {
        const double from = std::max(arc[i], third);
        const double to = std::min(arc[i + 1], 2 * third);
        if (to > from) {
            moment +=
                lerp(midline[i], midline[i + 1], ((from + to) / 2 - arc[i]) / (arc[i + 1] - arc[i])) * (to - from);
        }
    }
    return moment / third;
}

/// The direction in which the midline, as a uniform wire, has its least second moment.
Point minor_axis(const Midline& midline, const Arc& arc, Point centre) {
    double stretch = 0;  // Ixx - Iyy
    double shear = 0;    // Ixy
    for (int i = 0; i < segment_count; ++i) {
        const Point middle = lerp(midline[i], midline[i + 1], 0.5) - centre;
        const Point step = midline[i + 1] - midline[i];
        const double mass = arc[i + 1] - arc[i];
        stretch += mass * (middle.x * middle.x - middle.y * middle.y + (step.x * step.x - step.y * step.y) / 12);
        shear += mass * (middle.x * middle.y + step.x * step.y / 12);
    }
    return perpendicular(direction(std::atan2(2 * shear, stretch) / 2));
}

/// A segment of no length has no direction, so it takes that of the one before it.
std::array<double, joint_count> joint_angles(const Midline& midline) {
    std::array<double, joint_count> angles{};
    Point before = midline[1] - midline[0];
    for (int joint = 0; joint < joint_count; ++joint) {
        if (const Point after = midline[joint + 2] - midline[joint + 1]; after != Point{}) {
            angles[joint] = before == Point{} ? 0 : turn_angle(before, after);
            before = after;
        }
    }
    return angles;
}

/// Each joint's turn is spread evenly between the middles of its two segments.
Profile tangent_profile(const std::array<double, joint_count>& angles, const Arc& arc) {
    const auto middle = [&](int segment) { return (arc[segment] + arc[segment + 1]) / 2; };
    Profile profile{};
    int joint = 0;
    double heading = 0;
    for (int cell = 0; cell < profile_cells; ++cell) {
        const double along = (cell + 0.5) / profile_cells * arc.back();
        for (; joint + 1 < joint_count && middle(joint + 1) < along; ++joint) {
            heading += angles[joint];
        }
        const double span = middle(joint + 1) - middle(joint);
        profile[cell] = heading + (span > 0 ? angles[joint] * std::clamp((along - middle(joint)) / span, 0.0, 1.0) : 0);
    }
    const double mean = std::accumulate(profile.begin(), profile.end(), 0.0) / profile_cells;
    for (double& value : profile) {
        value -= mean;
    }
    return profile;
}

void measure_shape(const Midline& midline, const Arc& arc, Posture& posture) {
    posture.length = arc.back();
    posture.centroid = centroid(midline);
    posture.midbody = middle_third_centroid(midline, arc);
    posture.amplitude = extent_along(midline, minor_axis(midline, arc, posture.centroid));
    posture.tip_distance_bl = distance(midline.front(), midline.back()) / posture.length;
    posture.angle_rad = joint_angles(midline);
    posture.tangent_rad = tangent_profile(posture.angle_rad, arc);
}

void find_gaps(const Track& track, Postures& postures) {
    const double long_gap_s = 0.5 + 1.1 * postures.interval_s;
    for (std::size_t i = 0; i < postures.size(); ++i) {
        const double before_s = i > 0 ? postures[i - 1].time_s : track.frames.front().time_s;
        const double after_s = i + 1 < postures.size() ? postures[i + 1].time_s : track.frames.back().time_s;
        postures.all[i].beside_gap = std::max(postures[i].time_s - before_s, after_s - postures[i].time_s) > long_gap_s;
    }
}

/// Numbers the path pieces and the head pieces.
void find_breaks(const Track& track, bool head_known, Postures& postures) {
    const auto axis = [&](const Posture& posture) {
        const Midline& midline = *track.frames[posture.frame].midline;
        return (midline.front() - midline.back()) / posture.length;
    };
    bool backward = false;
    for (std::size_t i = 1; i < postures.size(); ++i) {
        const Posture& before = postures[i - 1];
        Posture& now = postures.all[i];
        const bool moved = track.frames[now.frame].path_piece != track.frames[before.frame].path_piece;
        const double reach_bl = leap_allowance_bl + impossible_speed_bl_per_s * postures.step_s(i);
        const bool leapt = !moved && distance(now.centroid, before.centroid) > reach_bl * postures.body_length;
        postures.leaps += leapt ? 1 : 0;
        now.path_piece = before.path_piece + (moved || leapt ? 1 : 0);

        // The tips of a folded worm pass each other, so only a long axis that flips shows a swap for certain.
        const double agreement = dot(axis(before), axis(now));
        const bool swapped = head_known && agreement < -0.1 && postures.step_s(i) < longest_swap_s;
        postures.head_swaps += swapped ? 1 : 0;
        now.head_piece = before.head_piece + (swapped ? 1 : 0);
        backward = backward != (!head_known && agreement < 0);
        if (backward) {
            std::ranges::reverse(now.tangent_rad);
        }
    }
}

}  // namespace

double extent_along(const Midline& midline, Point axis) {
    double low = 0;
    double high = 0;
    for (const Point point : midline) {
        const double offset = dot(point - midline[0], axis);
        low = std::min(low, offset);
        high = std::max(high, offset);
    }
    return high - low;
}

double frame_interval_s(const Track& track) {
    std::vector<double> steps;
    steps.reserve(track.frames.size());
    for (std::size_t i = 1; i < track.frames.size(); ++i) {
        steps.push_back(track.frames[i].time_s - track.frames[i - 1].time_s);
    }
    return median_in_place(steps);
}

Postures measure_postures(const Track& track, bool head_known) {
    Postures postures{.interval_s = frame_interval_s(track)};
    postures.all.reserve(track.frames.size());
    std::vector<double> lengths;
    lengths.reserve(track.frames.size());
    for (std::size_t i = 0; i < track.frames.size(); ++i) {
        const Frame& frame = track.frames[i];
        if (!frame.midline) {
            continue;
        }
        const Midline& midline = *frame.midline;
        Arc arc{};
        for (int station = 1; station < station_count; ++station) {
            arc[station] = arc[station - 1] + distance(midline[station - 1], midline[station]);
        }
        if (std::isnormal(arc.back())) {
            postures.all.push_back(
                {.frame = i, .time_s = frame.time_s, .coiled = std::string_view(frame.status) == "coiled"});
            measure_shape(midline, arc, postures.all.back());
            lengths.push_back(arc.back());
        }
    }
    postures.body_length = median_in_place(lengths);
    find_gaps(track, postures);
    find_breaks(track, head_known, postures);
    return postures;
}

}  // namespace wormgait
