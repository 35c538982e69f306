#include "sim/controller/wave_output.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "sim/body/segment_layout.hpp"

namespace wormgait {

std::string wave_key(const Config& config, std::string_view name) {
    return wave_key(config.text("controller.direction"), name);
}

std::string wave_key(std::string_view direction, std::string_view name) {
    return fmt::format("controller.{}.{}", direction, name);
}

WaveOutput::WaveOutput(const Config& config, std::string_view direction)
    : drive_(config.number("controller.drive")),
      swings_per_cycle_(config.number(wave_key(direction, "head_swing.swings_per_cycle"))) {
    std::ranges::copy(config.numbers(wave_key(direction, "weights")), weight_.begin());
    std::fill_n(lift_.begin(), config.integer("controller.head_lift.joints"),
                config.number("controller.head_lift.activation"));
    const double share = config.number(wave_key(direction, "head_swing.share"));
    const double reach_bl = config.number(wave_key(direction, "head_swing.reach_bl"));
    const SegmentLayout layout(config);
    for (int k = 0; k < joint_count; ++k) {
        const double reaches = layout.fraction(k + 1) / reach_bl;
        swing_share_[k] = share * std::exp(-reaches * reaches);
    }
}

JointSignals WaveOutput::weigh(const JointSignals& wave, double cycles) const {
    const double swing = swing_share_[0] > 0 ? std::sin(2 * std::numbers::pi * swings_per_cycle_ * cycles) : 0;
    JointSignals signals;
    for (int k = 0; k < joint_count; ++k) {
        signals[k] = (wave[k] + swing_share_[k] * (swing - wave[k])) * weight_[k] * drive_;
    }
    return signals;
}

Activations WaveOutput::to_muscles(const JointSignals& signals) const {
    Activations activations;
    for (int k = 0; k < joint_count; ++k) {
        const double signal = signals[k];
        // Cross inhibition: while one side is active the other is silent.
        const double ventral = std::max(signal, 0.0);
        const double dorsal = std::max(-signal, 0.0);
        activations[k] = {.dorsal_left = std::min(dorsal + lift_[k], 1.0),
                          .dorsal_right = dorsal,
                          .ventral_left = std::min(ventral + lift_[k], 1.0),
                          .ventral_right = ventral};
    }
    return activations;
}

}  // namespace wormgait
