#pragma once

#include <memory>

#include "common/support/random.hpp"
#include "sim/config/config.hpp"
#include "sim/controller/controller.hpp"

namespace wormgait {

/// The graded neurons of `controller.network`, which turn the senses into commands for the `MotorProgram`.
std::unique_ptr<Controller> make_network(const Config& config, Random random);

/// Throws a UsageError if the circuit is faulty, or the step too long for the waves.
void check_network(const Config& config);

}  // namespace wormgait
