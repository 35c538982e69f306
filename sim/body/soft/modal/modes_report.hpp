#pragma once

#include <string>
#include <vector>

#include "common/support/error.hpp"

namespace wormgait {

struct ModesRequest {
    std::string config;
    std::vector<std::string> settings;  ///< Each KEY=VALUE.
    std::string folder;
    bool force = false;
};

/// Writes modes.csv and a report that draws each mode of the config's body.
ExitStatus report_modes(const ModesRequest& request);

}  // namespace wormgait
