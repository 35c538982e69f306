#include "sim/controller/schedule.hpp"

#include "sim/controller/motor_program.hpp"

namespace wormgait {
namespace {

class Schedule final : public Controller {
public:
    Schedule(const Config& config, Random random)
        : motor_(config, random), turn_length_bl_(config.number("controller.turn.length_bl")) {
        double start_s = 0;
        for (const ConfigItem& item : config.items("controller.schedule")) {
            const std::string action = item.text("action");
            const double pace = action == "pause"     ? 0
                                : action == "reverse" ? -item.number("pace")
                                                      : item.number("pace");
            changes_.push_back({start_s, {pace, action == "omega" ? 1.0 : 0.0}});
            start_s += item.number("duration_s");
        }
        changes_.push_back({start_s, {.pace = 1}});
    }

    Activations activate(const Senses& /*senses*/, double time_s) override {
        // The margin keeps rounding from delaying a change that falls exactly on a step.
        for (; next_ < changes_.size() && changes_[next_].time_s < time_s + 1e-9; ++next_) {
            command_ = changes_[next_].command;
            turn_ends_bl_ = motor_.deep_bend_bl() + turn_length_bl_;
        }
        if (motor_.deep_bend_bl() >= turn_ends_bl_) {
            command_.turn = 0;
        }
        return motor_.activate(command_);
    }

private:
    struct Change {
        double time_s = 0;
        MotorCommand command;
    };

    MotorProgram motor_;
    double turn_length_bl_;
    std::vector<Change> changes_;
    std::size_t next_ = 0;
    MotorCommand command_{.pace = 1};
    double turn_ends_bl_ = 0;
};

}  // namespace

std::unique_ptr<Controller> make_schedule(const Config& config, Random random) {
    return std::make_unique<Schedule>(config, random);
}

}  // namespace wormgait
