#pragma once

#include <algorithm>
#include <cstddef>
#include <utility>
#include <vector>

#include "common/skeleton/recording.hpp"
#include "sim/replay/shape.hpp"

namespace wormgait {

/// Postures further apart are not joined: a fast crawler gets through a third of a cycle in this time.
inline constexpr double longest_bridge_s = 0.45;

/// A stretch of a track through which the worm's change of posture was seen.
struct PosturePiece {
    struct Sighting {
        std::size_t frame = 0;  ///< The position in the track's frames.
        double time_s = 0;
        Midline midline;  ///< In body lengths, about its centroid, and from the same end as the others.
    };
    std::vector<Sighting> sightings;
    /// The motion without its noise, at equal steps from the first sighting to the last. Two or more.
    std::vector<Shape> shapes;
    double step_s = 0;

    /// The step in which a time lies, and how far through it.
    [[nodiscard]] std::pair<std::size_t, double> step_at(double time_s) const {
        const double steps = (time_s - sightings.front().time_s) / step_s;
        const std::size_t step = std::min(static_cast<std::size_t>(steps), shapes.size() - 2);
        return {step, steps - static_cast<double>(step)};
    }
};

struct PostureSeries {
    std::vector<PosturePiece> pieces;  ///< Midlines of an impossible length are in none.
    double body_length = NAN;          ///< The median, in the unit of the recording.
    double noise_bl = 0;               ///< The standard deviation of the jitter across the body.
};

/// Nothing in the result but the sightings' headings depends on where a frame's worm lies or which way it faces.
PostureSeries prepare_postures(const Track& track, bool head_known);

}  // namespace wormgait
