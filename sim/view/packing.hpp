#pragma once

// Runs as the compact arrays that the page reads (data.js). Axes are those of `MeshNodes`.

#include <cstdint>

#include "sim/view/viewed_run.hpp"

namespace wormgait {

/// Sets of equally many points over time. A point is its frame's origin plus its three integers times the frame's step.
struct PackedPoints {
    std::vector<double> times_s;
    std::vector<double> origins;  ///< x, y and the step of each frame.
    std::vector<std::int16_t> points;
};

struct PackedWorm {
    PackedPoints midlines;             ///< With a step of 0 where there is none.
    std::vector<double> indices;       ///< The frames' numbers in the file.
    std::vector<std::uint8_t> joined;  ///< No frame is lost or missing between this one and the next.
    std::vector<std::int32_t> pieces;
    std::vector<std::int32_t> statuses;  ///< Places in `status_words`.
    std::vector<std::string> status_words;
    double interval_s = 0;  ///< The usual time between two frames of the file.
};

/// Keeps every `stride`-th frame, and the frames on both sides of any gap or change. `heights` may be empty.
PackedWorm pack_worm(const Track& track, std::span<const std::size_t> heights, std::size_t stride);

/// Triangles or lines, and the muscle that colours each.
struct Layer {
    std::vector<std::uint32_t> nodes;
    std::vector<std::int8_t> muscles;
};

/// What can be seen of a mesh. Nodes that no layer has are left out.
struct PackedMesh {
    Layer core;     ///< The outward triangles of all that lies under the cuticle.
    Layer cuticle;  ///< Those of the whole body, if it has a cuticle of solid cells.
    Layer fibres;   ///< The springs that are muscles.
    Layer springs;  ///< The others.
    PackedPoints nodes;
    std::size_t stride = 1;
};

/// Keeps as many frames, evenly spaced, as `max_points` nodes in all allow.
PackedMesh pack_mesh(const MeshSeries& series, std::size_t max_points);

inline constexpr std::uint8_t unknown_level = 255;

struct PackedMuscles {
    std::vector<double> times_s;
    std::vector<std::uint8_t> levels;  ///< For each time by `muscle_index`, from 0 to 254, or `unknown_level`.
};

/// From the trace of the muscles, or else from the mesh. Empty if no activation is known.
PackedMuscles pack_muscles(const Records& records, std::size_t stride);

/// Columns of a trace, row by row. A row stands for `stride` frames, so that a brief event is never thinned away.
struct PackedTrace {
    std::vector<std::string> names;
    std::vector<double> times_s;
    std::vector<float> lows;  ///< Empty if the stride is 1.
    std::vector<float> highs;
    std::size_t stride = 1;
};

/// Keeps about `max_cells` values at most. With `only_changing`, a constant column is left out.
PackedTrace pack_trace(const TraceTable& trace, std::size_t max_cells, bool only_changing);

}  // namespace wormgait
