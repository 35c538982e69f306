#pragma once

#include <memory>

#include "common/support/program.hpp"
#include "sim/view/view_page.hpp"

namespace wormgait {

inline void add_view_command(CLI::App& app) {
    const auto request = std::make_shared<ViewRequest>();
    CLI::App& command = *app.add_subcommand("view", "Write a web page that replays a run or a tracked worm in 3D");
    command
        .add_option("SKELETON", request->first, "A skeleton or WCON file. A run's muscles and mesh are read with it")
        ->required();
    command.add_option("SECOND", request->second, "Another, to show beside it");
    command.add_option("--output,-o", request->output, "The page")->required()->type_name("PAGE.html");
    add_force_flag(command, request->force);
    on_command(command, [request] { return write_view(*request); });
}

}  // namespace wormgait
