#pragma once

// Soft bodies work in SI units and right-handed axes: x is the image's, y the opposite of the image's, z is up, and the
// plate is z = 0. At rest the head points to +x, the left side is up, and the ventral side is +y.

#include <Eigen/Core>

namespace wormgait {

using Vector3 = Eigen::Vector3d;
using Matrix3 = Eigen::Matrix3d;

/// A position, a velocity or a force for each node, one to a column.
using NodeVectors = Eigen::Matrix3Xd;

/// The sum of the products of like components.
inline double inner(const NodeVectors& a, const NodeVectors& b) { return a.cwiseProduct(b).sum(); }

}  // namespace wormgait
