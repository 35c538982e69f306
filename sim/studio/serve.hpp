#pragma once

#include <optional>
#include <string>

#include "common/support/error.hpp"

namespace wormgait {

struct ServeRequest {
    std::optional<int> port;
    std::string workspace;  ///< Empty for the one in the user's home.
    int jobs = 0;
};

/// `wormsim serve`: prints the studio's address on standard output, and answers there until a signal ends the process.
ExitStatus serve_studio(const ServeRequest& request);

}  // namespace wormgait
