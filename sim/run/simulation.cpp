#include "sim/run/simulation.hpp"

#include <algorithm>
#include <cmath>
#include <exception>

#include "common/support/error.hpp"
#include "common/support/observer.hpp"
#include "common/support/parallel.hpp"
#include "sim/record/recorder.hpp"
#include "sim/run/lane_groups.hpp"
#include "sim/run/registry.hpp"
#include "sim/run/single_run.hpp"

namespace wormgait {
namespace {

/// A recording is held in memory, at about 750 bytes a frame.
constexpr double max_frames = 2e6;
constexpr double max_bytes = 750 * max_frames;

/// What the caller asks of every run.
struct RunOptions {
    bool keep_records = false;
    std::function<void(double)> on_progress;
    const ExternalProgram* program = nullptr;
};

/// Runs checked configs whose bodies can share lanes, until each has ended or failed.
std::vector<SingleRun> run_together(std::span<const Config> configs, const RunOptions& options) {
    std::vector<Config> animals(configs.size());
    std::ranges::transform(configs, animals.begin(), draw_variation);
    std::vector<std::unique_ptr<Body>> bodies = make_bodies(animals);
    std::vector<SingleRun> runs;
    runs.reserve(configs.size());
    for (std::size_t i = 0; i < configs.size(); ++i) {
        runs.emplace_back(configs[i], animals[i], std::move(bodies[i]), options.keep_records, options.program);
    }
    while (std::ranges::any_of(runs, &SingleRun::running)) {
        stop_if_cancelled();
        double simulated_s = 0;
        for (SingleRun& run : runs) {
            simulated_s += run.running() ? run.step_s() : 0;
            run.begin_step();
        }
        for (SingleRun& run : runs) {
            run.end_step();
        }
        if (options.on_progress) {
            options.on_progress(simulated_s);
        }
    }
    return runs;
}

RecordedRun run_alone(const Config& config, const RunOptions& options) {
    check_config(config, options.program);
    return run_together({&config, 1}, options).front().take_results();
}

RunResult result_of(const std::function<RecordedRun()>& run) {
    try {
        auto [recording, records] = run();
        return {.recording = std::move(recording), .records = std::move(records)};
    } catch (const std::exception& error) {
        return {.error = error.what()};
    }
}

/// What each config of a group gives. If the group cannot even start, its runs are tried alone, to find whose fault
/// that is.
std::vector<RunResult> results_of(std::span<const Config> group, const RunOptions& options) {
    std::vector<RunResult> results;
    if (group.size() == 1) {
        results.push_back(result_of([&] { return run_alone(group.front(), options); }));
        return results;
    }
    try {
        for (const Config& config : group) {
            check_config(config, options.program);
        }
        for (SingleRun& run : run_together(group, options)) {
            results.push_back(result_of([&] { return run.take_results(); }));
        }
    } catch (const std::exception&) {
        results.clear();
        for (const Config& config : group) {
            results.push_back(result_of([&] { return run_alone(config, options); }));
        }
    }
    return results;
}

void run_each(std::span<const Config> configs, int jobs, const RunOptions& options,
              const std::function<void(std::size_t, RunResult)>& on_result) {
    std::vector<RunCost> costs;
    for (const Config& config : configs) {
        const std::int64_t frames = frame_count(config);
        const double extra_bytes = options.keep_records ? record_bytes(config, frames) : 0;
        // A program may be large, or hold a device, so no more run at once than there are jobs.
        const bool alone = uses_program(config);
        costs.push_back({.engine = alone ? "external" : config.text("engine"),
                         .lanes = alone ? 1 : body_lanes(config),
                         .steps = (config.number("settle_s") + config.number("duration_s")) / config.number("step_s"),
                         .memory_share = static_cast<double>(frames) / max_frames + extra_bytes / max_bytes});
    }
    const std::vector<std::vector<std::size_t>> groups = lane_groups(costs, thread_count(jobs));
    parallel_for(groups.size(), jobs, [&](std::size_t g) {
        std::vector<Config> group;
        for (const std::size_t index : groups[g]) {
            group.push_back(configs[index]);
        }
        std::vector<RunResult> results = results_of(group, options);
        for (std::size_t i = 0; i < results.size(); ++i) {
            on_result(groups[g][i], std::move(results[i]));
        }
    });
}

}  // namespace

void check_config(const Config& config, const ExternalProgram* program) {
    if (config.sweep_size() > 1) {
        throw UsageError("a single run cannot have a sweep. Remove it, or use `wormsim run`.");
    }
    if (static_cast<double>(frame_count(config)) > max_frames) {
        throw UsageError("duration_s times sample_hz is {} frames, and a run may have {}. Lower one of them.",
                         frame_count(config), max_frames);
    }
    check_records(config, frame_count(config));
    check_obstacles(config);
    check_parts(config, program);
}

Config draw_variation(const Config& config) {
    Config animal = config;
    if (config.integer("first_run") > 1) {
        for (const auto& [key, spread] : config.named_numbers("variation")) {
            // The log-normal factor whose mean is 1 and whose standard deviation is `spread`.
            const double variance = std::log1p(spread * spread);
            const double factor = std::exp(random_for(config, key).normal(-variance / 2, std::sqrt(variance)));
            animal.set(key, clamp_to_range(key, config.number(key) * factor));
        }
    }
    if (const double spread = config.number("environment.start.heading_spread_deg"); spread > 0) {
        const double heading =
            config.number("environment.start.heading_deg") + random_for(config, "heading").uniform(-spread, spread);
        animal.set("environment.start.heading_deg", std::remainder(heading, 360));
    }
    return animal;
}

Recording simulate(const Config& config, const std::function<void(double)>& on_progress) {
    return run_alone(config, {false, on_progress}).recording;
}

RecordedRun simulate_recorded(const Config& config, const std::function<void(double)>& on_progress) {
    return run_alone(config, {true, on_progress});
}

void simulate_each(std::span<const Config> configs, int jobs,
                   const std::function<void(std::size_t, RunResult)>& on_result,
                   const std::function<void(double)>& on_progress, const ExternalProgram* program) {
    run_each(configs, jobs, {true, on_progress, program}, on_result);
}

std::vector<RunResult> simulate_all(std::span<const Config> configs, int jobs) {
    std::vector<RunResult> results(configs.size());
    run_each(configs, jobs, {}, [&](std::size_t index, RunResult result) { results[index] = std::move(result); });
    return results;
}

}  // namespace wormgait
