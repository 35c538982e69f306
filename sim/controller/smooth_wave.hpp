#pragma once

#include <memory>

#include "common/support/random.hpp"
#include "sim/config/config.hpp"
#include "sim/controller/controller.hpp"

namespace wormgait {

/// A sine wave that travels at one speed along the body: sin 2 pi (f t -+ s / wavelength) at arc length s. The stepped
/// CPG takes equal times over unequal segments, so its wave speeds up and slows down. `random` gives the phase.
std::unique_ptr<Controller> make_smooth_wave(const Config& config, Random random);

/// Refuses a step too long to follow the wave.
void check_smooth_wave(const Config& config);

/// The same for the frequency with that key.
void check_steps_per_cycle(const Config& config, const std::string& key);

}  // namespace wormgait
