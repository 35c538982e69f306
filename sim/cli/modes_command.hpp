#pragma once

#include <memory>

#include "common/support/program.hpp"
#include "sim/body/soft/modal/modes_report.hpp"

namespace wormgait {

inline void add_modes_command(CLI::App& app) {
    const auto request = std::make_shared<ModesRequest>();
    CLI::App& command = *app.add_subcommand("modes", "List and draw the vibration modes of the modal_fem body");
    command.add_option("CONFIG", request->config, "A JSON config, or a preset such as modal")->required();
    command.add_option("--output,-o", request->folder, "Folder for modes.csv and report.html")
        ->required()
        ->type_name("DIR");
    command.add_option("--set", request->settings, "Change a setting, such as modal_fem.slices=144")
        ->type_name("KEY=VALUE")
        ->allow_extra_args(false);
    add_force_flag(command, request->force);
    on_command(command, [request] { return report_modes(*request); });
}

}  // namespace wormgait
