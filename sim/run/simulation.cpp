#include "sim/run/simulation.hpp"

#include <algorithm>
#include <cmath>
#include <exception>

#include "common/support/error.hpp"
#include "common/support/parallel.hpp"
#include "common/support/version.hpp"
#include "sim/record/recorder.hpp"
#include "sim/run/lane_groups.hpp"
#include "sim/run/registry.hpp"

namespace wormgait {
namespace {

/// A recording is held in memory, at about 750 bytes a frame.
constexpr double max_frames = 2e6;
constexpr double max_bytes = 750 * max_frames;

/// How many intervals it takes to cover a time, forgiving rounding.
std::int64_t intervals_in(double ratio) { return static_cast<std::int64_t>(std::ceil(ratio - 1e-6)); }

std::int64_t frame_count(const Config& config) {
    return std::max<std::int64_t>(1, intervals_in(config.number("duration_s") * config.number("sample_hz")));
}

/// Each purpose draws from a stream of its own, so that adding one leaves the others as they were.
Random random_for(const Config& config, std::string_view purpose) {
    Random random(config.integer("seed"), config.integer("first_run"));
    for (const char letter : purpose) {
        random = Random(random.bits(), static_cast<unsigned char>(letter));
    }
    return random;
}

Recording empty_recording(const Config& config, const Config& animal) {
    Recording recording{.source = Source::sim, .unit = Unit::um, .tracks = {Track{}}};
    recording.set_metadata("program", fmt::format("wormsim {}", version()));
    recording.set_metadata("engine", config.text("engine"));
    const bool controlled = uses_controller(config);
    recording.set_metadata("controller", controlled ? config.text("controller.type") : "none");
    if (!controlled) {
        recording.set_metadata("drive", config.text("modal_fem.drive"));
    }
    if (const std::string condition = config.text("condition"); !condition.empty()) {
        recording.set_metadata("condition", condition);
    }
    recording.set_metadata("seed", std::to_string(config.integer("seed")));
    recording.set_metadata("run", std::to_string(config.integer("first_run")));
    for (const char* key : {"step_s", "settle_s"}) {
        recording.set_metadata(key, fmt::format("{}", config.number(key)));
    }
    for (const auto& [key, value] : config.swept_values()) {
        recording.set_metadata("sweep." + key, value);
    }
    for (const auto& [key, spread] : config.named_numbers("variation")) {
        if (animal.number(key) != config.number(key) && config.why_unread(key).empty()) {
            recording.set_metadata("varied." + key, fmt::format("{:.6g}", animal.number(key)));
        }
    }
    for (int station = 0; station < station_count; ++station) {
        recording.extra_columns.push_back(fmt::format("z{}", station));
    }
    return recording;
}

/// One run. Its step has two halves, so that bodies which share lanes are all loaded before any is solved.
class Simulation {
public:
    Simulation(const Config& config, const Config& animal, std::unique_ptr<Body> body, bool keep_records)
        : body_(std::move(body)),
          controller_(make_controller(animal, random_for(animal, "controller"))),
          recording_(empty_recording(config, animal)),
          step_s_(animal.number("step_s")),
          sample_hz_(animal.number("sample_hz")),
          frames_(frame_count(animal)),
          steps_(-intervals_in(animal.number("settle_s") / step_s_)),
          shape_(body_->shape()),
          previous_(shape_) {
        recording_.tracks[0].frames.reserve(frames_);
        if (keep_records && Recorder::is_wanted(animal)) {
            recorder_ = std::make_unique<Recorder>(animal, *body_, frames_, uses_controller(animal));
        }
        record();
    }

    [[nodiscard]] bool running() const { return next_frame_ < frames_ && !failure_; }
    [[nodiscard]] double step_s() const { return step_s_; }

    void begin_step() {
        attempt([&] {
            const Activations& activations = controller_->activate({shape_}, time_s());
            if (recorder_) {
                recorder_->before_step(*body_, activations, steps_ + 1 >= next_frame_step_);
            }
            body_->advance(activations, step_s_);
        });
    }

    void end_step() {
        attempt([&] {
            if (steps_ + 1 >= next_frame_step_) {
                previous_ = shape_;
            }
            shape_ = body_->shape();
            ++steps_;
            record();
        });
    }

    /// What a run that has ended gave. Throws what ended it, if it failed.
    RecordedRun take_results() {
        if (failure_) {
            std::rethrow_exception(failure_);
        }
        return {std::move(recording_), recorder_ ? recorder_->take_records() : Records()};
    }

private:
    [[nodiscard]] double time_s() const { return static_cast<double>(steps_) * step_s_; }
    [[nodiscard]] double next_frame_s() const { return static_cast<double>(next_frame_) / sample_hz_; }

    void attempt(const auto& action) {
        try {
            if (running()) {
                action();
            }
        } catch (const SimulationError& error) {
            failure_ = std::make_exception_ptr(
                SimulationError(fmt::format("at t = {:.6g} s{}, {}. Try a shorter step_s, or settings nearer a preset.",
                                            time_s(), time_s() < 0 ? " (while settling)" : "", error.what())));
        } catch (const std::exception&) {
            failure_ = std::current_exception();
        }
    }

    /// Adds the frames that fall within the last step. Interpolating keeps the motion independent of the frame rate.
    void record() {
        while (next_frame_ < frames_ && steps_ >= next_frame_step_) {
            const double back = (time_s() - next_frame_s()) / step_s_;
            Frame frame{.index = next_frame_, .time_s = next_frame_s(), .extras = std::vector<double>(station_count)};
            Midline& midline = frame.midline.emplace();
            for (int i = 0; i < station_count; ++i) {
                midline[i] = lerp(shape_.midline_um[i], previous_.midline_um[i], back);
                frame.extras[i] = shape_.height_um[i] + (previous_.height_um[i] - shape_.height_um[i]) * back;
            }
            if (recorder_) {
                BodyShape shape{midline};
                std::ranges::copy(frame.extras, shape.height_um.begin());
                recorder_->add_frame(frame.time_s, *body_, shape, back);
            }
            recording_.tracks[0].frames.push_back(std::move(frame));
            ++next_frame_;
            next_frame_step_ = intervals_in(next_frame_s() / step_s_);
        }
        if (next_frame_ == frames_) {
            for (const auto& [name, value] : body_->diagnostics()) {
                recording_.set_metadata(name, fmt::format("{:.4g}", value));
            }
        }
    }

    std::unique_ptr<Body> body_;
    std::unique_ptr<Controller> controller_;
    Recording recording_;
    std::unique_ptr<Recorder> recorder_;  ///< Null unless there is something to record.
    double step_s_;
    double sample_hz_;
    std::int64_t frames_;
    std::int64_t steps_;  ///< Counted from the start of the recording.
    std::int64_t next_frame_ = 0;
    std::int64_t next_frame_step_ = 0;
    BodyShape shape_;
    BodyShape previous_;  ///< Kept only before a step in which a frame falls.
    std::exception_ptr failure_;
};

/// Runs checked configs whose bodies can share lanes, until each has ended or failed.
std::vector<Simulation> run_together(std::span<const Config> configs, bool keep_records,
                                     const std::function<void(double)>& on_progress) {
    std::vector<Config> animals(configs.size());
    std::ranges::transform(configs, animals.begin(), draw_variation);
    std::vector<std::unique_ptr<Body>> bodies = make_bodies(animals);
    std::vector<Simulation> runs;
    runs.reserve(configs.size());
    for (std::size_t i = 0; i < configs.size(); ++i) {
        runs.emplace_back(configs[i], animals[i], std::move(bodies[i]), keep_records);
    }
    while (std::ranges::any_of(runs, &Simulation::running)) {
        double simulated_s = 0;
        for (Simulation& run : runs) {
            simulated_s += run.running() ? run.step_s() : 0;
            run.begin_step();
        }
        for (Simulation& run : runs) {
            run.end_step();
        }
        if (on_progress) {
            on_progress(simulated_s);
        }
    }
    return runs;
}

RecordedRun run_alone(const Config& config, bool keep_records, const std::function<void(double)>& on_progress) {
    check_config(config);
    return run_together({&config, 1}, keep_records, on_progress).front().take_results();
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
std::vector<RunResult> results_of(std::span<const Config> group, bool keep_records,
                                  const std::function<void(double)>& on_progress) {
    std::vector<RunResult> results;
    try {
        std::ranges::for_each(group, check_config);
        for (Simulation& run : run_together(group, keep_records, on_progress)) {
            results.push_back(result_of([&] { return run.take_results(); }));
        }
    } catch (const std::exception&) {
        results.clear();
        for (const Config& config : group) {
            results.push_back(result_of([&] { return run_alone(config, keep_records, on_progress); }));
        }
    }
    return results;
}

void run_each(std::span<const Config> configs, int jobs, bool keep_records,
              const std::function<void(std::size_t, RunResult)>& on_result,
              const std::function<void(double)>& on_progress) {
    std::vector<RunCost> costs;
    for (const Config& config : configs) {
        const std::int64_t frames = frame_count(config);
        const double extra_bytes = keep_records ? record_bytes(config, frames) : 0;
        costs.push_back({.engine = config.text("engine"),
                         .lanes = body_lanes(config),
                         .steps = (config.number("settle_s") + config.number("duration_s")) / config.number("step_s"),
                         .memory_share = static_cast<double>(frames) / max_frames + extra_bytes / max_bytes});
    }
    const std::vector<std::vector<std::size_t>> groups = lane_groups(costs, thread_count(jobs));
    parallel_for(groups.size(), jobs, [&](std::size_t g) {
        std::vector<Config> group;
        for (const std::size_t index : groups[g]) {
            group.push_back(configs[index]);
        }
        std::vector<RunResult> results = results_of(group, keep_records, on_progress);
        for (std::size_t i = 0; i < results.size(); ++i) {
            on_result(groups[g][i], std::move(results[i]));
        }
    });
}

}  // namespace

void check_config(const Config& config) {
    if (config.sweep_size() > 1) {
        throw UsageError("a single run cannot have a sweep. Remove it, or use `wormsim run`.");
    }
    if (static_cast<double>(frame_count(config)) > max_frames) {
        throw UsageError("duration_s times sample_hz is {} frames, and a run may have {}. Lower one of them.",
                         frame_count(config), max_frames);
    }
    check_records(config, frame_count(config));
    check_parts(config);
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
    return animal;
}

Recording simulate(const Config& config, const std::function<void(double)>& on_progress) {
    return run_alone(config, false, on_progress).recording;
}

RecordedRun simulate_recorded(const Config& config, const std::function<void(double)>& on_progress) {
    return run_alone(config, true, on_progress);
}

void simulate_each(std::span<const Config> configs, int jobs,
                   const std::function<void(std::size_t, RunResult)>& on_result,
                   const std::function<void(double)>& on_progress) {
    run_each(configs, jobs, true, on_result, on_progress);
}

std::vector<RunResult> simulate_all(std::span<const Config> configs, int jobs) {
    std::vector<RunResult> results(configs.size());
    run_each(configs, jobs, false, [&](std::size_t index, RunResult result) { results[index] = std::move(result); },
             {});
    return results;
}

}  // namespace wormgait
