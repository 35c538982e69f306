#pragma once

#include <array>
#include <vector>

namespace wormgait {

/// In micrometres. x is the image's, z is the height over the plate, and y is the opposite of the image's, which makes
/// the axes right-handed.
using MeshNodes = std::vector<std::array<float, 3>>;

/// The numbers are those of the VTK files.
enum class Tissue { inside = 0, muscle = 1, cuticle = 2 };

/// A part of a body, for drawing.
struct MeshCell {
    std::vector<int> nodes;  ///< 2 of a spring, 4 of a tetrahedron or 8 of a hexahedron, in VTK's order.
    int muscle = -1;         ///< The `muscle_index` of the activation that it follows, or -1.
    Tissue tissue = Tissue::inside;
};

}  // namespace wormgait
