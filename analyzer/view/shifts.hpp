#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "common/skeleton/midline.hpp"

namespace wormgait {

/// Where the view was in each frame, in pixels: a place on the plate is the place in the picture plus the shift.
struct ViewPath {
    std::vector<Point> shifts;  ///< The first is zero.
    std::vector<bool> cuts;     ///< Whether the move into the frame is a guess, across which no speed may be taken.

    /// A still camera.
    explicit ViewPath(std::size_t frame_count = 0) : shifts(frame_count), cuts(frame_count) {}

    /// Cuts each move between two frames.
    void cut(std::int64_t from, std::int64_t to) { std::fill(cuts.begin() + from + 1, cuts.begin() + to + 1, true); }
};

/// What the background says about the view in one frame.
enum class Footing : std::uint8_t {
    none,     ///< It is blank, blurred or new.
    resting,  ///< It has marks that have never moved. They may be on the plate or on the optics.
    plate,    ///< It has marks that are known to be on the plate.
};

struct BackgroundMotion {
    ViewPath path;  ///< All zero unless some frame has its footing on the plate.
    std::vector<Footing> footings;
};

}  // namespace wormgait
