#pragma once

#include <span>

#include "sim/body/body.hpp"

namespace wormgait {

/// By `muscle_index`. NaN for a muscle of which nothing is known.
using MuscleLevels = std::array<float, muscle_count>;

struct MeshFrame {
    double time_s = 0;
    MeshNodes nodes;
    MuscleLevels levels{};
};

/// A body's mesh over time.
struct MeshSeries {
    std::vector<MeshCell> cells;
    std::vector<MeshFrame> frames;
};

/// The mesh of a rigid body: one hexahedron for each segment, upright on the midline.
std::vector<MeshCell> box_cells();
MeshNodes box_nodes(const BodyShape& shape, std::span<const double> radii_um);

}  // namespace wormgait
