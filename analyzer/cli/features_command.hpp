#pragma once

#include <memory>

#include "common/features/feature_tables.hpp"
#include "common/support/program.hpp"

namespace wormgait {

inline void add_features_command(CLI::App& app) {
    const auto request = std::make_shared<FeaturesRequest>();
    CLI::App& command = *app.add_subcommand("features", "Measure locomotion, frame by frame and for each state");
    command.add_option("skeleton", request->inputs, "Skeleton files, or folders of them")->required();
    command.add_option("--output,-o", request->output, "Folder for summary.csv and the other tables")->required();
    command.add_option("--window", request->options.window_s,
                       "Seconds over which speed and angular velocity are taken (default: 0.2); below 5 frames a "
                       "second, give the frame interval");
    command.add_flag("--body-lengths", request->options.body_lengths,
                     "Give distances and speeds in body lengths, even where the scale is known");
    add_force_flag(command, request->force);
    add_jobs_option(command, request->jobs);
    on_command(command, [request] { return write_feature_tables(*request); });
}

}  // namespace wormgait
