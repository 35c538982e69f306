#pragma once

#include <memory>

#include "sim/body/body.hpp"
#include "sim/config/config.hpp"

namespace wormgait {

/// The `mass_spring` engine: square rings joined by muscle springs, filled with hexahedra (Mujika et al. 2014).
std::unique_ptr<Body> make_spring_body(const Config& config);

}  // namespace wormgait
