#pragma once

#include <memory>

#include "common/support/random.hpp"
#include "sim/body/body.hpp"
#include "sim/config/config.hpp"
#include "sim/controller/controller.hpp"

namespace wormgait {

/// The body that `engine` names.
std::unique_ptr<Body> make_body(const Config& config);

/// The controller that `controller.type` names.
std::unique_ptr<Controller> make_controller(const Config& config, Random random);

/// Throws a UsageError if that body or that controller cannot do what the config asks. Builds neither.
void check_parts(const Config& config);

}  // namespace wormgait
