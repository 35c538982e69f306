#pragma once

// Forces that belong to the body, and so must turn with it and leave its momentum alone.

#include "sim/body/soft/fem/fem_model.hpp"

namespace wormgait {

/// The forces that hold the body in a shape against its elasticity (the paper's -f_m), each in the axes of its ring.
NodeVectors holding_field_n(const FemModel& model, const NodeVectors& shape_m);

/// Such a field in the plate's axes, for a body that lies at `positions_m`.
NodeVectors carried_along(const TetMesh& mesh, const NodeVectors& field_n, const NodeVectors& positions_m);

/// The forces with the least sum of squares that cancel the net force and torque of `forces_n` (Mujika et al., "Modal
/// locomotion", eq. 2).
NodeVectors compensation_n(const NodeVectors& forces_n, const NodeVectors& positions_m);

}  // namespace wormgait
