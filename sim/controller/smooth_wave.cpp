#include "sim/controller/smooth_wave.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <optional>

#include "common/support/error.hpp"
#include "sim/body/segment_layout.hpp"
#include "sim/controller/wave_output.hpp"

namespace wormgait {
namespace {

/// The whole wave switched on at once would snap the straight body into shape.
constexpr double fade_in_cycles = 0.25;
constexpr double fewest_steps_per_cycle = 8;

class SmoothWave final : public Controller {
public:
    SmoothWave(const Config& config, Random random)
        : output_(config, config.text("controller.direction")),
          frequency_hz_(config.number(wave_key(config, "frequency_hz"))),
          phase_(random.uniform()) {
        const double heading = config.text("controller.direction") == "forward" ? 1 : -1;
        const double wavelength_bl = config.number(wave_key(config, "wavelength_bl"));
        const SegmentLayout layout(config);
        for (int k = 0; k < joint_count; ++k) {
            lag_[k] = direction(heading * 2 * std::numbers::pi * layout.fraction(k + 1) / wavelength_bl);
        }
    }

    Activations activate(const Senses& /*senses*/, double time_s) override {
        start_s_ = start_s_.value_or(time_s);
        const double elapsed = frequency_hz_ * (time_s - *start_s_);
        const Point phasor =
            std::min(elapsed / fade_in_cycles, 1.0) * direction(2 * std::numbers::pi * (elapsed + phase_));
        std::array<double, joint_count> wave{};
        for (int k = 0; k < joint_count; ++k) {
            wave[k] = cross(lag_[k], phasor);  // sin(phase - lag), without a sine for each joint.
        }
        return output_.to_muscles(output_.weigh(wave, elapsed + phase_));
    }

private:
    WaveOutput output_;
    double frequency_hz_;
    double phase_;  ///< In cycles.
    std::array<Point, joint_count> lag_;
    std::optional<double> start_s_;
};

}  // namespace

std::unique_ptr<Controller> make_smooth_wave(const Config& config, Random random) {
    return std::make_unique<SmoothWave>(config, random);
}

void check_smooth_wave(const Config& config) { check_steps_per_cycle(config, wave_key(config, "frequency_hz")); }

void check_steps_per_cycle(const Config& config, const std::string& key) {
    if (config.number("step_s") * config.number(key) * fewest_steps_per_cycle > 1) {
        throw UsageError("step_s is {} and {} is {}, which leaves under {} steps for a cycle. Shorten step_s.",
                         config.number("step_s"), key, config.number(key), fewest_steps_per_cycle);
    }
}

}  // namespace wormgait
