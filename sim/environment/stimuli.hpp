#pragma once

#include <array>
#include <string_view>

namespace wormgait {

/// Indices of `Stimuli`. Touches and taps are their strength while they last, `nose_touch` is 1 while the head is
/// against something, and the fields are their values at the tip of the head.
namespace stimulus {
enum Id { touch_front, touch_rear, tap, nose_touch, attractant, repellent, temperature_c, count };
}

/// As in configs, traces and the line protocol.
inline constexpr std::array<std::string_view, stimulus::count> stimulus_names{
    "touch_front", "touch_rear", "tap", "nose_touch", "attractant", "repellent", "temperature_c"};

/// What the surroundings do to the worm's senses at one moment.
using Stimuli = std::array<double, stimulus::count>;

}  // namespace wormgait
