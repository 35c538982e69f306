#include "sim/run/single_run.hpp"

#include <algorithm>
#include <cmath>

#include "common/support/error.hpp"
#include "common/support/version.hpp"
#include "sim/run/registry.hpp"

namespace wormgait {
namespace {

/// How many intervals it takes to cover a time, forgiving rounding.
std::int64_t intervals_in(double ratio) { return static_cast<std::int64_t>(std::ceil(ratio - 1e-6)); }

void list_cells(Recording& recording, const char* key, const std::vector<std::string>& names) {
    std::string list;
    for (const std::string& name : names) {
        list += (list.empty() ? "" : " ") + name;
    }
    if (!list.empty()) {
        recording.set_metadata(key, list);
    }
}

Recording empty_recording(const Config& config, const Config& animal, const ExternalProgram* program) {
    Recording recording{.source = Source::sim, .unit = Unit::um, .tracks = {Track{}}};
    recording.set_metadata("program", fmt::format("wormsim {}", version()));
    recording.set_metadata("engine", config.text("engine"));
    const bool controlled = uses_controller(config);
    recording.set_metadata("controller", controlled ? config.text("controller.type") : "none");
    if (program != nullptr && uses_program(config)) {
        recording.set_metadata("controller_program", program->command);
        recording.set_metadata("controller_fingerprint", program->fingerprint);
    }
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
    if (config.number("environment.start.heading_spread_deg") > 0) {
        recording.set_metadata("start_heading_deg",
                               fmt::format("{:.6g}", animal.number("environment.start.heading_deg")));
    }
    list_cells(recording, "ablated", config.texts("ablate"));
    list_cells(recording, "stimulated", stimulated_names(config));
    for (int station = 0; station < station_count; ++station) {
        recording.extra_columns.push_back(fmt::format("z{}", station));
    }
    return recording;
}

}  // namespace

std::int64_t frame_count(const Config& config) {
    return std::max<std::int64_t>(1, intervals_in(config.number("duration_s") * config.number("sample_hz")));
}

Random random_for(const Config& config, std::string_view purpose) {
    Random random(config.integer("seed"), config.integer("first_run"));
    for (const char letter : purpose) {
        random = Random(random.bits(), static_cast<unsigned char>(letter));
    }
    return random;
}

SingleRun::SingleRun(const Config& config, const Config& animal, std::unique_ptr<Body> body, bool keep_records,
                     const ExternalProgram* program)
    : body_(std::move(body)),
      controller_(make_controller(animal, random_for(animal, "controller"), program)),
      placement_(Placement::from_config(animal)),
      environment_(animal),
      muscles_(muscle_interventions(animal)),
      recording_(empty_recording(config, animal, program)),
      step_s_(animal.number("step_s")),
      sample_hz_(animal.number("sample_hz")),
      frames_(frame_count(animal)),
      steps_(-intervals_in(animal.number("settle_s") / step_s_)) {
    read_shape();
    previous_ = shape_;
    recording_.tracks[0].frames.reserve(frames_);
    if (keep_records && Recorder::is_wanted(animal)) {
        recorder_ =
            std::make_unique<Recorder>(animal, *body_, frames_, controller_->neuron_names(), uses_controller(animal));
    }
    record();
}

void SingleRun::attempt(const auto& action) {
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

void SingleRun::begin_step() {
    attempt([&] {
        const Senses senses{shape_, environment_.sense(shape_.midline_um, time_s())};
        Activations activations = controller_->activate(senses, time_s());
        intervene(muscles_, time_s(), activations);
        if (recorder_ && steps_ + 1 >= next_frame_step_) {
            recorder_->before_step(*body_, activations, senses.stimuli, controller_->neuron_activities());
        }
        body_->advance(activations, step_s_);
    });
}

void SingleRun::end_step() {
    attempt([&] {
        if (steps_ + 1 >= next_frame_step_) {
            previous_ = shape_;
        }
        read_shape();
        ++steps_;
        record();
    });
}

RecordedRun SingleRun::take_results() {
    if (failure_) {
        std::rethrow_exception(failure_);
    }
    controller_->finish();
    return {std::move(recording_), recorder_ ? recorder_->take_records() : Records()};
}

void SingleRun::read_shape() {
    shape_ = body_->shape();
    if (placement_ != Placement()) {
        for (Point& point : shape_.midline_um) {
            point = placement_.to_plate(point);
        }
    }
}

/// Adds the frames that fall within the last step. Interpolating keeps the motion independent of the frame rate.
void SingleRun::record() {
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

}  // namespace wormgait
