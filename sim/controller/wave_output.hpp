#pragma once

#include <array>
#include <string>
#include <string_view>

#include "sim/body/activations.hpp"
#include "sim/config/config.hpp"

namespace wormgait {

/// The key of a setting of the wave that runs: "weights" gives "controller.forward.weights".
std::string wave_key(const Config& config, std::string_view name);

/// What lies between a pattern generator and the muscles: the head's swing, the synaptic weights, cross inhibition
/// (eq. 11) and the lift of the head.
class WaveOutput {
public:
    explicit WaveOutput(const Config& config);

    /// `wave` is the generator's signal at each joint, from -1 to 1. `cycles` is its phase, which times the swing.
    [[nodiscard]] Activations activate(const std::array<double, joint_count>& wave, double cycles) const;

private:
    std::array<double, joint_count> weight_{};
    std::array<double, joint_count> swing_share_{};
    std::array<double, joint_count> lift_{};
    double drive_;
    double swings_per_cycle_;
};

}  // namespace wormgait
