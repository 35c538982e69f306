#pragma once

#include <exception>
#include <memory>

#include "common/support/random.hpp"
#include "sim/controller/interventions.hpp"
#include "sim/environment/environment.hpp"
#include "sim/record/recorder.hpp"
#include "sim/run/simulation.hpp"

namespace wormgait {

std::int64_t frame_count(const Config& config);

/// Each purpose draws from a stream of its own, so that adding one leaves the others as they were.
Random random_for(const Config& config, std::string_view purpose);

/// The loop that joins a controller, a body and their environment. Its step has two halves, so that bodies which share
/// lanes are all loaded before any is solved.
class SingleRun {
public:
    /// `animal` is `config` with its variation drawn.
    SingleRun(const Config& config, const Config& animal, std::unique_ptr<Body> body, bool keep_records,
              const ExternalProgram* program = nullptr);

    [[nodiscard]] bool running() const { return next_frame_ < frames_ && !failure_; }
    [[nodiscard]] double step_s() const { return step_s_; }

    void begin_step();
    void end_step();

    /// What a run that has ended gave. Throws what ended it, if it failed.
    RecordedRun take_results();

private:
    [[nodiscard]] double time_s() const { return static_cast<double>(steps_) * step_s_; }
    [[nodiscard]] double next_frame_s() const { return static_cast<double>(next_frame_) / sample_hz_; }

    void attempt(const auto& action);
    void read_shape();
    void record();

    std::unique_ptr<Body> body_;
    std::unique_ptr<Controller> controller_;
    Placement placement_;
    Environment environment_;
    Interventions muscles_;
    Recording recording_;
    std::unique_ptr<Recorder> recorder_;  ///< Null unless there is something to record.
    double step_s_;
    double sample_hz_;
    std::int64_t frames_;
    std::int64_t steps_;  ///< Counted from the start of the recording.
    std::int64_t next_frame_ = 0;
    std::int64_t next_frame_step_ = 0;
    BodyShape shape_;     ///< On the plate.
    BodyShape previous_;  ///< Kept only before a step in which a frame falls.
    std::exception_ptr failure_;
};

}  // namespace wormgait
