#pragma once

#include "sim/body/rigid_model.hpp"
#include "sim/replay/shape.hpp"

namespace wormgait {

/// Where a shape lies on the plate, in body lengths; or how far it moves in a step, along its own axes.
struct PlanePose {
    Point centre;
    double heading_rad = 0;
};

/// The move, along the axes half way through it, that leaves no net force or torque of friction on a body that
/// changes shape in `step_s`. Inertia is negligible, and muscles are internal forces, so nothing else counts.
PlanePose balance_friction(const RigidModel& model, const Shape& from, const Shape& to, double step_s);

}  // namespace wormgait
