#pragma once

#include <array>
#include <cstddef>
#include <numbers>
#include <vector>

#include "common/skeleton/recording.hpp"

namespace wormgait {

inline constexpr double degrees_per_rad = 180 / std::numbers::pi;

/// Equal cells along the body. A multiple of 12, the number of segments that `flex` is defined on.
inline constexpr int profile_cells = 36;
using Profile = std::array<double, profile_cells>;

/// In rad/bl, by a difference of fourth order.
inline double curvature(const Profile& tangent, int cell) {
    return (8 * (tangent[cell + 1] - tangent[cell - 1]) - (tangent[cell + 2] - tangent[cell - 2])) *
           (profile_cells / 12.0);
}

/// What one midline shows by itself. Lengths are in the unit of the recording.
struct Posture {
    std::size_t frame = 0;  ///< The position in the track's frames.
    double time_s = 0;
    double length = 0;
    double amplitude = 0;  ///< The extent across the principal axis.
    double tip_distance_bl = 0;
    bool coiled = false;
    bool beside_gap = false;  ///< The midline is lost for half a second or more just before or after.
    Point centroid;
    Point midbody;  ///< The centroid of the middle third.
    std::array<double, joint_count> angle_rad{};
    Profile tangent_rad{};  ///< The direction of each cell, less the body's mean direction.
    int path_piece = 0;     ///< Positions compare only within one piece.
    int head_piece = 0;     ///< Rises where head and tail change places. Shapes compare only within one piece.
};

/// The frames of a track that have a midline.
struct Postures {
    std::vector<Posture> all;
    double interval_s = NAN;   ///< The median time between the track's frames.
    double body_length = NAN;  ///< The median.
    std::size_t leaps = 0;     ///< Moves too fast for a worm, each of which starts a path piece.
    std::size_t head_swaps = 0;

    [[nodiscard]] std::size_t size() const { return all.size(); }
    const Posture& operator[](std::size_t i) const { return all[i]; }

    /// The time from the posture before `i`.
    [[nodiscard]] double step_s(std::size_t i) const { return all[i].time_s - all[i - 1].time_s; }

    /// No frame is missing before `i`, allowing for an unsteady clock.
    [[nodiscard]] bool follows_on(std::size_t i) const { return step_s(i) < 1.6 * interval_s; }
};

/// Where the head is unknown, each tangent profile starts at the same end of the worm as the one before it.
Postures measure_postures(const Track& track, bool head_known);

/// The median time between frames; NaN with fewer than two.
double frame_interval_s(const Track& track);

/// The width of a midline along the unit vector `axis`.
double extent_along(const Midline& midline, Point axis);

}  // namespace wormgait
