#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "sim/body/soft/modal/free_vibration.hpp"

namespace wormgait {

/// What holds most of a mode's kinetic energy. In `other`, none of the four holds half.
enum class ModeKind { stretch, horizontal_bend, vertical_bend, twist, other };

struct Mode {
    int number = 0;  ///< From 7, as the paper counts.
    double frequency_hz = 0;
    ModeKind kind = ModeKind::other;
    double waves = 0;   ///< Of strain along the body, in halves: a C has 0.5 and an S has 1. NaN for `other`.
    NodeVectors shape;  ///< The node that moves farthest moves by 1, and the head moves the positive way.
};

/// How many modes can be listed and chosen.
inline constexpr int listed_mode_count = 24;

/// The lowest modes. Those of nearly one frequency, as the two bends of a round body are, come from the solver in any
/// mixture; they are unmixed and numbered in the order of `ModeKind`.
std::vector<Mode> find_modes(const FemModel& model, const FreeVibration& vibration, int count = listed_mode_count);

/// "horizontal_bend".
std::string_view to_string(ModeKind kind);

/// "horizontal bend, 1.5 waves".
std::string describe(const Mode& mode);

}  // namespace wormgait
