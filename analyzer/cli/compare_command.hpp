#pragma once

#include <memory>

#include "common/compare/compare.hpp"
#include "common/experiment/experiment.hpp"
#include "common/support/program.hpp"

namespace wormgait {

inline void add_compare_command(CLI::App& app) {
    const auto request = std::make_shared<CompareRequest>();
    CLI::App& command = *app.add_subcommand("compare", "Say whether sets of worms, simulated or filmed, move alike");
    command.add_option("A", request->inputs[0], "The reference: a skeleton file, or a folder of them");
    command.add_option("B", request->inputs[1], "What is compared with it: a file or a folder");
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
    CLI::Option* groups = command
                              .add_option("--groups", request->sheet,
                                          "In place of A and B, a sample sheet with the columns file and group: "
                                          "compares each group with the control")
                              ->type_name("SHEET.csv")
                              ->excludes("A", "B", "--label-a", "--label-b");
    command.add_option("--control", request->control, "The sheet's group that the others are compared with")
        ->type_name("NAME")
        ->needs(groups);
    command.add_option("--results", request->results, "The folder that the sheet's videos were tracked into")
        ->type_name("DIR")
        ->needs(groups);
    command.add_flag("--keep-sharp", request->keep_sharp,
                     "Measure simulated and imported worms as they are, not through the smoothing of tracked video");
    command.add_option("--note", request->note, "A remark to show under the report's title");
    add_force_flag(command, request->force);
    add_jobs_option(command, request->jobs);
    on_command(command,
               [request] { return request->sheet.empty() ? run_compare(*request) : run_experiment(*request); });
}

}  // namespace wormgait
