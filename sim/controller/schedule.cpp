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
            changes_.push_back({start_s, pace, action == "omega"});
            start_s += item.number("duration_s");
        }
        changes_.push_back({start_s, 1, false});
    }

    Activations activate(const Senses& /*senses*/, double time_s) override {
        // The margin keeps rounding from delaying a change that falls exactly on a step.
        for (; next_ < changes_.size() && changes_[next_].time_s < time_s + 1e-9; ++next_) {
            command_.pace = changes_[next_].pace;
            turns_due_ += changes_[next_].omega ? 1 : 0;
        }
        // A turn that began in the middle of a swing would be longer or shorter by that part of it.
        const bool swing_begins = motor_.swings_ventrally() && !swung_ventrally_ && command_.pace > 0;
        swung_ventrally_ = motor_.swings_ventrally();
        if (turns_due_ > 0 && swing_begins && command_.turn == 0) {
            --turns_due_;
            command_.turn = 1;
            turn_ends_bl_ = motor_.deep_bend_bl() + turn_length_bl_;
        } else if (motor_.deep_bend_bl() >= turn_ends_bl_) {
            command_.turn = 0;
        }
        return motor_.activate(command_);
    }

private:
    struct Change {
        double time_s = 0;
        double pace = 1;
        bool omega = false;
    };

    MotorProgram motor_;
    double turn_length_bl_;
    std::vector<Change> changes_;
    std::size_t next_ = 0;
    MotorCommand command_{.pace = 1};
    int turns_due_ = 0;
    bool swung_ventrally_ = true;
    double turn_ends_bl_ = 0;
};

}  // namespace

std::unique_ptr<Controller> make_schedule(const Config& config, Random random) {
    return std::make_unique<Schedule>(config, random);
}

}  // namespace wormgait
