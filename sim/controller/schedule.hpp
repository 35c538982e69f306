#pragma once

#include <memory>

#include "common/support/random.hpp"
#include "sim/config/config.hpp"
#include "sim/controller/controller.hpp"

namespace wormgait {

/// Gives the `MotorProgram` the commands of `controller.schedule` in turn. The worm crawls forward before and after.
std::unique_ptr<Controller> make_schedule(const Config& config, Random random);

}  // namespace wormgait
