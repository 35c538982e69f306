#pragma once

#include "sim/studio/http_server.hpp"
#include "sim/studio/jobs.hpp"
#include "sim/studio/workspace.hpp"

namespace wormgait::studio {

struct Studio {
    Workspace workspace;
    int jobs = 0;
    JobQueue queue;
};

/// The routes of docs/studio-api.md.
Reply answer(Studio& studio, const Request& request);

/// The largest body that a request's route takes.
std::size_t body_limit(const Request& request);

Reply error_reply(const std::string& sentence);

}  // namespace wormgait::studio
