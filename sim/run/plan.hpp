#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "common/support/files.hpp"
#include "sim/config/config.hpp"
#include "sim/controller/external/external_program.hpp"

namespace wormgait {

struct PlannedRun {
    std::string name;      ///< Of its results; no other run of the plan has it.
    Path origin;           ///< The config file that asked for it.
    Config config;         ///< Describes this run alone.
    bool as_wcon = false;  ///< Its midlines go to NAME.wcon, not NAME.skel.csv.
};

struct Plan {
    std::vector<PlannedRun> runs;
    std::vector<Path> sources;               ///< Every config file that was read.
    std::optional<ExternalProgram> program;  ///< For the runs whose controller is external.
};

/// Every run that config files, or folders of them, ask for once each `KEY=VALUE` of `settings` is applied.
/// All are checked: a UsageError means that nothing should run. So does an external controller with no `program`, or a
/// `program` that no run uses.
Plan plan_runs(const std::vector<Path>& inputs, const std::vector<std::string>& settings,
               const ExternalProgram* program = nullptr);

/// What `plan_runs` gives for a file named `origin` that holds `config.file_text()`. No file is read.
Plan plan_config(const Config& config, const Path& origin);

/// Part `index` of `count`, counted from 1: every `count`-th run, so that the parts take about equally long.
struct Shard {
    std::size_t index = 1;
    std::size_t count = 1;
};

/// Reads "I/N".
Shard parse_shard(std::string_view text);

/// What `run --list` prints: each run's name, and a fingerprint of its settings, our version and any external program.
std::string plan_table(const Plan& plan, Shard shard);

}  // namespace wormgait
