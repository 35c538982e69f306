#include "sim/controller/stepped_cpg.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <optional>

#include "common/support/error.hpp"

namespace wormgait {
namespace {

/// The key of a setting of the wave that runs.
std::string wave_key(const Config& config, std::string_view name) {
    return fmt::format("controller.{}.{}", config.text("controller.direction"), name);
}

class SteppedCpg final : public Controller {
public:
    SteppedCpg(const Config& config, Random random)
        : from_head_(config.text("controller.direction") == "forward"),
          wavelength_joints_(config.number(wave_key(config, "wavelength_joints"))),
          update_interval_s_(config.number(wave_key(config, "update_interval_s"))),
          weights_(config.numbers(wave_key(config, "weights"))),
          drive_(config.number("controller.drive")),
          lift_(config.number("controller.head_lift.activation")),
          lifted_joints_(config.integer("controller.head_lift.joints")),
          phase_(random.uniform()) {}

    Activations activate(const Senses& /*senses*/, double time_s) override {
        start_s_ = start_s_.value_or(time_s);
        // The margin keeps rounding from delaying an update that falls exactly on a step.
        const double updates = std::floor((time_s - *start_s_) / update_interval_s_ + 1e-6);
        Activations activations;
        for (int k = 0; k < joint_count; ++k) {
            // Eq. 10 hands each value on by one joint an update, and a joint is idle until the first arrives.
            const double age = updates - (from_head_ ? k : joint_count - 1 - k);
            const double wave = age < 0 ? 0 : std::sin(2 * std::numbers::pi * (age / wavelength_joints_ + phase_));
            const double signal = wave * weights_[k] * drive_;
            // Cross inhibition: while one side is active the other is silent.
            const double ventral = std::max(signal, 0.0);
            const double dorsal = std::max(-signal, 0.0);
            const double lift = k < lifted_joints_ ? lift_ : 0;
            activations[k] = {.dorsal_left = std::min(dorsal + lift, 1.0),
                              .dorsal_right = dorsal,
                              .ventral_left = std::min(ventral + lift, 1.0),
                              .ventral_right = ventral};
        }
        return activations;
    }

private:
    bool from_head_;
    double wavelength_joints_;
    double update_interval_s_;
    std::vector<double> weights_;
    double drive_;
    double lift_;
    std::int64_t lifted_joints_;
    double phase_;  ///< In cycles.
    std::optional<double> start_s_;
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
