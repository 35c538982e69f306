#pragma once

#include <memory>

#include "common/support/random.hpp"
#include "sim/config/config.hpp"
#include "sim/controller/controller.hpp"

namespace wormgait {

/// The papers' central pattern generator (eqs. 9 to 11). `random` gives its starting phase.
std::unique_ptr<Controller> make_stepped_cpg(const Config& config, Random random);

/// Refuses a step so long that updates would be skipped.
void check_stepped_cpg(const Config& config);

}  // namespace wormgait
