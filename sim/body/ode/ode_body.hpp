#pragma once

#include <memory>

#include "sim/body/body.hpp"
#include "sim/config/config.hpp"

namespace wormgait {

/// The papers' 25 boxes in 3D, on the Open Dynamics Engine (docs/simulator.md).
std::unique_ptr<Body> make_ode_body(const Config& config);

}  // namespace wormgait
