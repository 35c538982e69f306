#pragma once

#include <array>
#include <vector>

#include "sim/body/soft/rings.hpp"

namespace wormgait {

struct Tetrahedron {
    std::array<int, 4> nodes{};  ///< In the order that gives a positive volume.
    Tissue tissue = Tissue::inside;
    int muscle = -1;  ///< Its `muscle_index`, in muscle tissue.
};

struct TetMeshSettings {
    double length_m = 1e-3;
    std::vector<double> ring_radii_m;  ///< Head first. The rings are evenly spaced.
    double cuticle_share = 0.02;       ///< Thickness of the cuticle, as a share of the radius.
    int refinement = 1;                ///< The outline of a ring has 12 times this many nodes.
};

/// A straight worm, centred on the origin, with a flat face down.
struct TetMesh {
    RingLayout layout;
    NodeVectors rest_m;
    std::vector<Tetrahedron> tetrahedra;
    std::vector<int> surface_nodes;
};

/// Concentric polygons, drawn out into prisms that are each cut into three. Under the cuticle lie four quadrants of
/// two rows of muscle cells, which alternate between the rows and are centred on the joints; ventral left lacks the
/// last.
TetMesh make_tet_mesh(const TetMeshSettings& settings);

}  // namespace wormgait
