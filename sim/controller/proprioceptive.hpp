#pragma once

#include <memory>

#include "common/support/random.hpp"
#include "sim/config/config.hpp"
#include "sim/controller/controller.hpp"

namespace wormgait {

/// The circuit of Boyle, Berri and Cohen (2012): on/off motor neurons that feel the body's bend (docs/media.md).
std::unique_ptr<Controller> make_proprioceptive(const Config& config, Random random);

/// Refuses a step that is too long to time the neurons.
void check_proprioceptive(const Config& config);

}  // namespace wormgait
