#pragma once

#include <memory>

#include "common/support/program.hpp"
#include "sim/replay/replay_files.hpp"

namespace wormgait {

inline void add_replay_command(CLI::App& app) {
    const auto request = std::make_shared<ReplayRequest>();
    CLI::App& command = *app.add_subcommand("replay", "Estimate a worm's path and speed from its recorded postures");
    command.add_option("SKELETON", request->inputs, "Skeleton files, or folders of them")->required();
    command.add_option("--output,-o", request->output, "Folder for the results")->required()->type_name("DIR");
    command.add_option("--config", request->config, "Config that gives the friction and the body's taper")
        ->type_name("FILE");
    command.add_option("--set", request->settings, "Change a setting, such as medium.friction_across=0.1")
        ->type_name("KEY=VALUE")
        ->allow_extra_args(false);
    add_force_flag(command, request->force);
    add_jobs_option(command, request->jobs);
    on_command(command, [request] { return replay_files(*request); });
}

}  // namespace wormgait
