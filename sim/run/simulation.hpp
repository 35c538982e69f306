#pragma once

#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "common/skeleton/recording.hpp"
#include "sim/config/config.hpp"
#include "sim/controller/external/external_program.hpp"
#include "sim/record/records.hpp"

namespace wormgait {

/// Throws a UsageError if settings that are each in range do not fit together, or need a program that is not given.
void check_config(const Config& config, const ExternalProgram* program = nullptr);

/// The animal of replicate `first_run`: the config with its `variation` drawn from `seed`. Run 1 is not varied, but
/// draws its heading like the others.
Config draw_variation(const Config& config);

/// Runs replicate `first_run` of a config with at most one point in its sweep, in memory, on the calling thread.
/// Heights are the extra columns z0 to z25. `on_progress` is told the simulated seconds since it was last called,
/// and may throw to cancel. A run that fails throws a SimulationError.
Recording simulate(const Config& config, const std::function<void(double)>& on_progress = {});

/// A run with the records that its config asks for.
struct RecordedRun {
    Recording recording;
    Records records;
};

/// As `simulate`, which itself ignores the `record` group.
RecordedRun simulate_recorded(const Config& config, const std::function<void(double)>& on_progress = {});

/// A recording, or else the reason why the run failed.
struct RunResult {
    std::optional<Recording> recording;
    std::string error;
    Records records;  ///< Only from `simulate_each`.
};

/// What `simulate` gives for each config, in order, on `jobs` threads (0: all cores). A run that fails does not
/// affect the others. Planar runs share SIMD lanes, which is several times faster than one `simulate` after another.
std::vector<RunResult> simulate_all(std::span<const Config> configs, int jobs);

/// The same with the records, but hands each result to `on_result`, with its config's index, and keeps none. Both
/// callbacks are called from several threads at once. No other function here can run an external controller.
void simulate_each(std::span<const Config> configs, int jobs,
                   const std::function<void(std::size_t, RunResult)>& on_result,
                   const std::function<void(double)>& on_progress = {}, const ExternalProgram* program = nullptr);

}  // namespace wormgait
