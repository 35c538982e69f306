#pragma once

#include <string>
#include <vector>

#include "common/support/error.hpp"
#include "sim/fit/parameters.hpp"

namespace wormgait {

struct FitRequest {
    std::string config;
    std::vector<std::string> settings;  ///< Each KEY=VALUE.
    std::vector<std::string> targets;
    std::string state;  ///< "forward" or "reverse".
    std::string folder;
    FitChoices choices;
    std::size_t folds = 5;
    int jobs = 0;
    bool force = false;
};

/// Fits, writes fitted.json, the tables and the report to `folder`, and prints the verdict.
ExitStatus run_fit(const FitRequest& request);

}  // namespace wormgait
