#pragma once

#include <array>
#include <string>
#include <string_view>

#include "sim/body/activations.hpp"
#include "sim/config/config.hpp"

namespace wormgait {

/// The key of a setting of the wave that runs: "weights" gives "controller.forward.weights".
std::string wave_key(const Config& config, std::string_view name);
std::string wave_key(std::string_view direction, std::string_view name);

/// A value for each joint, from -1 (dorsal) to 1 (ventral).
using JointSignals = std::array<double, joint_count>;

/// What lies between a pattern generator and the muscles: the head's swing, the synaptic weights, cross inhibition
/// (eq. 11) and the lift of the head.
class WaveOutput {
public:
    WaveOutput(const Config& config, std::string_view direction);

    /// `wave` is the generator's signal. `cycles` is its phase, which times the swing.
    [[nodiscard]] JointSignals weigh(const JointSignals& wave, double cycles) const;

    [[nodiscard]] Activations to_muscles(const JointSignals& signals) const;

private:
    std::array<double, joint_count> weight_{};
    std::array<double, joint_count> swing_share_{};
    std::array<double, joint_count> lift_{};
    double drive_;
    double swings_per_cycle_;
};

}  // namespace wormgait
