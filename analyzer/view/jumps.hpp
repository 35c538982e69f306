#pragma once

#include "analyzer/view/witness.hpp"

namespace wormgait {

/// Frames in which the worms are displaced by more than their own movements can explain.
struct Jump {
    std::int64_t from = 0;
    std::int64_t to = 0;
    double size_bl = 0;   ///< Near 0 for a jolt that ends where it began.
    bool closed = false;  ///< The positions after it were shifted to continue those before.
};

/// Finds the jumps that `path` does not account for, cuts them out of it, and shifts what follows so that the worms do
/// not leap. Where the background stays and the worm's posture leaps too, frames are missing from the recording, and
/// nothing is shifted.
std::vector<Jump> remove_jumps(std::span<const Witness> witnesses, std::span<const Footing> footings, ViewPath& path);

}  // namespace wormgait
