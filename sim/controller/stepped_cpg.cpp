#include "sim/controller/stepped_cpg.hpp"

#include <cmath>
#include <numbers>
#include <optional>

#include "common/support/error.hpp"
#include "sim/controller/wave_output.hpp"

namespace wormgait {
namespace {

class SteppedCpg final : public Controller {
public:
    SteppedCpg(const Config& config, Random random)
        : from_head_(config.text("controller.direction") == "forward"),
          wavelength_joints_(config.number(wave_key(config, "wavelength_joints"))),
          update_interval_s_(config.number(wave_key(config, "update_interval_s"))),
          output_(config, config.text("controller.direction")),
          phase_(random.uniform()) {}

    Activations activate(const Senses& /*senses*/, double time_s) override {
        start_s_ = start_s_.value_or(time_s);
        // The margin keeps rounding from delaying an update that falls exactly on a step.
        const double updates = std::floor((time_s - *start_s_) / update_interval_s_ + 1e-6);
        for (int k = 0; updates != updates_ && k < joint_count; ++k) {
            // Eq. 10 hands each value on by one joint an update, and a joint is idle until the first arrives.
            const double age = updates - (from_head_ ? k : joint_count - 1 - k);
            wave_[k] = age < 0 ? 0 : std::sin(2 * std::numbers::pi * (age / wavelength_joints_ + phase_));
        }
        updates_ = updates;
        return output_.to_muscles(
            output_.weigh(wave_, (time_s - *start_s_) / (update_interval_s_ * wavelength_joints_) + phase_));
    }

private:
    bool from_head_;
    double wavelength_joints_;
    double update_interval_s_;
    WaveOutput output_;
    double phase_;  ///< In cycles.
    std::optional<double> start_s_;
    double updates_ = -1;
    std::array<double, joint_count> wave_{};  ///< As of update number `updates_`; it is held until the next.
};

}  // namespace

std::unique_ptr<Controller> make_stepped_cpg(const Config& config, Random random) {
    return std::make_unique<SteppedCpg>(config, random);
}

void check_stepped_cpg(const Config& config) {
    const std::string key = wave_key(config, "update_interval_s");
    if (config.number("step_s") > config.number(key)) {
        throw UsageError("step_s is {}, longer than {} ({}), so updates would be skipped. Shorten step_s.",
                         config.number("step_s"), key, config.number(key));
    }
}

}  // namespace wormgait
