#pragma once

#include <memory>

#include "common/compare/compare.hpp"
#include "common/support/program.hpp"

namespace wormgait {

inline void add_compare_command(CLI::App& app) {
    const auto request = std::make_shared<CompareRequest>();
    CLI::App& command =
        *app.add_subcommand("compare", "Say whether two sets of worms, simulated or filmed, move alike");
    command.add_option("A", request->inputs[0], "The reference: a skeleton file, or a folder of them")->required();
    command.add_option("B", request->inputs[1], "What is compared with it: a file or a folder")->required();
    command.add_option("--output,-o", request->output, "Folder for report.html, comparison.csv and figures/")
        ->type_name("DIR")
        ->required();
    command.add_option("--label-a", request->labels[0], "What to call A (default: its strain, or else its name)");
    command.add_option("--label-b", request->labels[1], "What to call B");
    command
        .add_option("--margin", request->margins,
                    "The largest difference that counts as a match (default: 15%), such as 10%, speed=20% or "
                    "amplitude=2; may be repeated")
        ->type_name("[FEATURE=]SIZE")
        ->allow_extra_args(false);
    command.add_option("--note", request->note, "A remark to show under the report's title");
    add_jobs_option(command, request->jobs);
    on_command(command, [request] { return run_compare(*request); });
}

}  // namespace wormgait
