#pragma once

// Both soft bodies are a stack of rings with equally many nodes each, numbered ring by ring from the head.

#include <vector>

#include "sim/body/body.hpp"
#include "sim/body/soft/nodes.hpp"

namespace wormgait {

struct RingLayout {
    int nodes_per_ring = 0;
    std::vector<double> fractions;  ///< How far along the body each ring lies, from 0 at the head tip to 1.

    [[nodiscard]] int ring_count() const { return static_cast<int>(fractions.size()); }
    [[nodiscard]] int node_count() const { return ring_count() * nodes_per_ring; }
};

/// The body's radius at a fraction of its length: `body.segment_radii_um` at the middles of the segments, straight
/// lines between them, and a taper to each tip.
double radius_at(const std::vector<double>& segment_radii, double fraction);

/// The mean of each ring's nodes.
NodeVectors ring_centres(const RingLayout& layout, const NodeVectors& positions_m);

/// The unit tangent at each ring, toward the head.
NodeVectors ring_tangents(const NodeVectors& centres_m);

/// The midline through the rings' centres, with its stations at their fractions of its present length, as a tracker
/// would place them.
BodyShape shape_of_rings(const NodeVectors& centres_m);

MeshNodes to_mesh_nodes(const NodeVectors& positions_m);

}  // namespace wormgait
