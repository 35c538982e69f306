#pragma once

#include <cstdio>
#include <memory>

#include "common/support/program.hpp"
#include "sim/config/presets.hpp"
#include "sim/run/batch.hpp"

namespace wormgait {

inline void add_run_command(CLI::App& app) {
    struct Options {
        std::vector<std::string> configs;
        std::string folder;
        std::string format = "csv";
        std::vector<std::string> settings;
        std::string shard = "1/1";
        std::string program;
        double timeout_s = ExternalProgram().timeout_s;
        int jobs = 0;
        bool force = false;
    };
    const auto options = std::make_shared<Options>();
    CLI::App& command = *app.add_subcommand("run", "Simulate configs and write a skeleton file for each run");
    command.add_option("CONFIG", options->configs, "JSON configs, folders of them, or presets. " + list_presets())
        ->required();
    command.add_option("--output,-o", options->folder, "Folder for the results")->required()->type_name("DIR");
    command.add_option("--format", options->format, "csv for NAME.skel.csv (the default), or wcon for NAME.wcon")
        ->check(CLI::IsMember({"csv", "wcon"}));
    command.add_option("--set", options->settings, "Change a setting in every config; `wormsim keys` lists them")
        ->type_name("KEY=VALUE")
        ->allow_extra_args(false);
    CLI::Option* named =
        command
            .add_option("--program", options->program,
                        "The nervous system for controller.type external, with its arguments. No shell reads it")
            ->type_name("COMMAND");
    command.add_option("--program-timeout", options->timeout_s, "Longest wait for each of its answers (default: 30)")
        ->type_name("SECONDS")
        ->needs(named);
    add_force_flag(command, options->force);
    add_jobs_option(command, options->jobs);
    command.add_option("--shard", options->shard, "Run only part I of N, counted from 1")->type_name("I/N");
    const CLI::Option* list = command.add_flag("--list")->description("Only print a table of the runs, for a workflow");
    on_command(command, [options, list, named] {
        std::optional<ExternalProgram> program;
        if (*named) {
            program = ExternalProgram::from_command(options->program, options->timeout_s);
        }
        Plan plan = plan_runs({options->configs.begin(), options->configs.end()}, options->settings,
                              program ? &*program : nullptr);
        for (PlannedRun& run : plan.runs) {
            run.as_wcon = options->format == "wcon";
        }
        const Shard shard = parse_shard(options->shard);
        if (*list) {
            std::fputs(plan_table(plan, shard).c_str(), stdout);
            return ExitStatus::done;
        }
        return run_batch(plan, options->folder, options->jobs, shard, options->force);
    });
}

inline void add_keys_command(CLI::App& app) {
    on_command(*app.add_subcommand("keys", "List the settings of a config, with defaults, units and ranges"), [] {
        std::fputs(describe_settings().c_str(), stdout);
        return ExitStatus::done;
    });
}

}  // namespace wormgait
