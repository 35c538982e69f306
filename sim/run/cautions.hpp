#pragma once

#include <string>
#include <vector>

#include "common/skeleton/recording.hpp"
#include "sim/config/config.hpp"

namespace wormgait {

/// The numerical trouble in a run's header that is large enough to change its result, each with a remedy.
std::vector<std::string> numerical_cautions(const Recording& result, const Config& config);

/// The parts of an experiment that cannot affect the worm, such as food that it does not sense or a touch after the
/// end.
std::vector<std::string> experiment_cautions(const Config& config);

}  // namespace wormgait
