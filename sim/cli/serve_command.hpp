#pragma once

#include <memory>

#include "common/support/program.hpp"
#include "sim/studio/serve.hpp"

namespace wormgait {

inline void add_serve_command(CLI::App& app) {
    const auto request = std::make_shared<ServeRequest>();
    CLI::App& command = *app.add_subcommand("serve", "Design, run and watch experiments in a browser on this computer");
    command.add_option("--port", request->port, "Port on 127.0.0.1; 0 for any (default: 8642, or any if that is busy)")
        ->check(CLI::Range(0, 65535));
    command.add_option("--workspace", request->workspace, "Folder for the experiments (default: ~/wormgait-studio)")
        ->type_name("DIR");
    add_jobs_option(command, request->jobs);
    on_command(command, [request] { return serve_studio(*request); });
}

}  // namespace wormgait
