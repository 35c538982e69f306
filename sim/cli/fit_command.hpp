#pragma once

#include <memory>

#include "common/support/program.hpp"
#include "sim/fit/command.hpp"

namespace wormgait {

inline void add_fit_command(CLI::App& app) {
    const auto request = std::make_shared<FitRequest>();
    CLI::App& command =
        *app.add_subcommand("fit", "Tune a config until its gait matches real worms or published values");
    command.add_option("CONFIG", request->config, "The JSON config or the preset to start from")->required();
    command.add_option("--to", request->targets, "Skeleton files or folders of them, or one CSV table of values")
        ->required()
        ->type_name("SKELETON");
    command.add_option("--state", request->state, "The gait to fit")
        ->required()
        ->check(CLI::IsMember({"forward", "reverse"}));
    command.add_option("--output,-o", request->folder, "Folder for fitted.json and report.html")
        ->required()
        ->type_name("DIR");
    const auto add_list = [&](const char* flag, std::vector<std::string>& list, const char* form, const char* help) {
        return command.add_option(flag, list, help)->type_name(form)->allow_extra_args(false);
    };
    add_list("--set", request->settings, "KEY=VALUE", "Change a setting of the config first");
    add_list("--fit", request->choices.parameters, "NAME,...",
             "Parameters to tune: frequency, wavelength, weights, torque_factor, max_bend, swing_share, swing_reach, "
             "length, or a dotted key. The default, auto, is the first four and those others that the target calls for")
        ->delimiter(',');
    add_list("--bound", request->choices.bounds, "NAME=LOW:HIGH", "Limits of one parameter");
    add_list("--predict", request->choices.predicted, "FEATURE,...", "Features to keep out of the fit, such as speed")
        ->delimiter(',');
    command.add_option("--folds", request->folds, "Most refits that leave animals out (default: 5); 0 for none")
        ->check(CLI::Range(0, 1000));
    add_force_flag(command, request->force);
    add_jobs_option(command, request->jobs);
    on_command(command, [request] { return run_fit(*request); });
}

}  // namespace wormgait
