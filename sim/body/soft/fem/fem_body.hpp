#pragma once

#include <memory>

#include "sim/body/body.hpp"
#include "sim/config/config.hpp"

namespace wormgait {

/// The engine `modal_fem`: the tetrahedral worm of Mujika et al., "Modal locomotion of C. elegans".
std::unique_ptr<Body> make_fem_body(const Config& config);

}  // namespace wormgait
