#include "sim/run/simulation.hpp"

#include <algorithm>
#include <cmath>

#include "common/support/error.hpp"
#include "common/support/parallel.hpp"
#include "common/support/version.hpp"
#include "sim/run/registry.hpp"

namespace wormgait {
namespace {

/// A recording is held in memory, at about 750 bytes a frame.
constexpr double max_frames = 2e6;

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

class Simulation {
public:
    explicit Simulation(const Config& config)
        : body_(make_body(config)),
          controller_(make_controller(config, random_for(config, "controller"))),
          step_s_(config.number("step_s")),
          steps_(-intervals_in(config.number("settle_s") / step_s_)),
          shape_(body_->shape()),
          previous_(shape_) {}

    [[nodiscard]] double time_s() const { return static_cast<double>(steps_) * step_s_; }
    [[nodiscard]] bool has_reached(double goal_s) const { return steps_ >= intervals_in(goal_s / step_s_); }
    [[nodiscard]] const Body& body() const { return *body_; }

    void step() {
        body_->advance(controller_->activate({shape_}, time_s()), step_s_);
        previous_ = std::exchange(shape_, body_->shape());
        ++steps_;
    }

    /// The frame at a time within the last step. Interpolating keeps the motion independent of the frame rate.
    [[nodiscard]] Frame frame(std::int64_t index, double frame_time_s) const {
        const double back = (time_s() - frame_time_s) / step_s_;
        Frame frame{.index = index, .time_s = frame_time_s, .extras = std::vector<double>(station_count)};
        Midline midline;
        for (int i = 0; i < station_count; ++i) {
            midline[i] = lerp(shape_.midline_um[i], previous_.midline_um[i], back);
            frame.extras[i] = std::lerp(shape_.height_um[i], previous_.height_um[i], back);
        }
        frame.midline = midline;
        return frame;
    }

private:
    std::unique_ptr<Body> body_;
    std::unique_ptr<Controller> controller_;
    double step_s_;
    std::int64_t steps_;  ///< Counted from the start of the recording.
    BodyShape shape_;
    BodyShape previous_;
};

Recording empty_recording(const Config& config, const Config& animal) {
    Recording recording{.source = Source::sim, .unit = Unit::um, .tracks = {Track{}}};
    recording.set_metadata("program", fmt::format("wormsim {}", version()));
    recording.set_metadata("engine", config.text("engine"));
    recording.set_metadata("controller", config.text("controller.type"));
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
        if (animal.number(key) != config.number(key)) {
            recording.set_metadata("varied." + key, fmt::format("{:.6g}", animal.number(key)));
        }
    }
    for (int station = 0; station < station_count; ++station) {
        recording.extra_columns.push_back(fmt::format("z{}", station));
    }
    return recording;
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
    check_config(config);
    const Config animal = draw_variation(config);
    Recording recording = empty_recording(config, animal);
    Simulation simulation(animal);
    const double sample_hz = config.number("sample_hz");
    const double step_s = config.number("step_s");
    const std::int64_t frames = frame_count(config);
    recording.tracks[0].frames.reserve(frames);
    try {
        for (std::int64_t index = 0; index < frames; ++index) {
            const double time_s = static_cast<double>(index) / sample_hz;
            while (!simulation.has_reached(time_s)) {
                simulation.step();
                if (on_progress) {
                    on_progress(step_s);
                }
            }
            recording.tracks[0].frames.push_back(simulation.frame(index, time_s));
        }
    } catch (const SimulationError& error) {
        throw SimulationError(fmt::format("at t = {:.6g} s{}, {}. Try a shorter step_s, or settings nearer a preset.",
                                          simulation.time_s(), simulation.time_s() < 0 ? " (while settling)" : "",
                                          error.what()));
    }
    for (const auto& [name, value] : simulation.body().diagnostics()) {
        recording.set_metadata(name, fmt::format("{:.4g}", value));
    }
    return recording;
}

std::vector<RunResult> simulate_all(std::span<const Config> configs, int jobs) {
    std::vector<RunResult> results(configs.size());
    parallel_for(configs.size(), jobs, [&](std::size_t i) {
        try {
            results[i].recording = simulate(configs[i]);
        } catch (const std::exception& error) {
            results[i].error = error.what();
        }
    });
    return results;
}

}  // namespace wormgait
