#pragma once

#include <algorithm>
#include <cmath>

#include "common/skeleton/point.hpp"

namespace wormgait {

/// Whether the worm is darker or lighter than its background.
enum class Polarity { dark, light };

enum class Thinning { one_pass, zhang_suen };

/// How worms look in one recording: what the survey found, or the user set.
///
/// Analysis runs on the image shrunk by a whole factor, so that its cost does not grow with magnification. Its
/// coordinates are called working pixels; lengths named `_px` are in the recording's own pixels.
struct Imaging {
    Polarity polarity = Polarity::dark;
    double length_px = 0;
    double width_px = 0;
    double background_px = 0;  ///< Anything broader than this is background.
    double contrast = 0;       ///< Of a worm's body against its background, as a fraction of the full grey range.
    double threshold = 0.3;    ///< The outline, as a fraction of each worm's own contrast.
    double noise = 0;          ///< Of one pixel, in the unit of `contrast`.
    double mask_level = 0;     ///< Greys below this fraction of the range were masked out by the camera's software.
    double tip_inset_px = 0;   ///< How far inside the outline the midline ends.
    Thinning thinning = Thinning::one_pass;

    /// Leaves a worm at least 7 working pixels wide, enough to see the seam where it touches itself.
    [[nodiscard]] int shrink() const { return std::max(1, static_cast<int>(width_px / 7)); }
    [[nodiscard]] double width() const { return width_px / shrink(); }
    [[nodiscard]] double length() const { return length_px / shrink(); }

    /// The taper leaves a worm four fifths of its length times its width.
    [[nodiscard]] double area() const { return 0.8 * length() * width(); }

    [[nodiscard]] Point to_pixels(Point working) const {
        const double centre = (shrink() - 1) / 2.0;
        return working * shrink() + Point{centre, centre};
    }
};

}  // namespace wormgait
