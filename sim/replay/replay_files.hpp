#pragma once

#include <string>
#include <vector>

#include "common/support/error.hpp"
#include "common/support/files.hpp"

namespace wormgait {

/// What `wormsim replay` is asked to do.
struct ReplayRequest {
    std::vector<Path> inputs;  ///< Skeleton files, or folders of them.
    Path output;
    Path config;                        ///< Empty for the defaults.
    std::vector<std::string> settings;  ///< Each is KEY=VALUE.
    int jobs = 0;
    bool force = false;
};

/// Writes NAME.skel.csv for each file, then replay.csv. An input that fails is reported, and the others go on.
ExitStatus replay_files(const ReplayRequest& request);

}  // namespace wormgait
