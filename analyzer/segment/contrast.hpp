#pragma once

#include <algorithm>
#include <opencv2/core/mat.hpp>

#include "analyzer/segment/imaging.hpp"

namespace wormgait {

/// Part of a frame with its background removed: 0 is the background, and worms are positive whatever their polarity.
struct Patch {
    cv::Mat1f contrast;
    cv::Point origin;  ///< Of the first pixel, in working pixels of the frame.

    [[nodiscard]] cv::Rect bounds() const { return {origin, contrast.size()}; }

    /// Interpolated at a point of the frame; beyond the patch, its nearest pixel.
    [[nodiscard]] double at(Point point) const {
        const double x = std::clamp(point.x - origin.x, 0.0, contrast.cols - 1.001);
        const double y = std::clamp(point.y - origin.y, 0.0, contrast.rows - 1.001);
        const int column = static_cast<int>(x);
        const int row = static_cast<int>(y);
        const float* above = contrast[row] + column;
        const float* below = contrast[row + 1] + column;
        const double top = above[0] + (x - column) * (above[1] - above[0]);
        const double bottom = below[0] + (x - column) * (below[1] - below[0]);
        return top + (y - row) * (bottom - top);
    }
};

/// How to turn grey levels into contrast. Lengths are in working pixels.
struct ContrastFilter {
    Polarity polarity = Polarity::dark;
    int shrink = 1;
    double blur = 0.6;
    int background = 21;
    double mask_level = 0;

    static ContrastFilter suited_to(const Imaging& imaging);
};

/// The whole frame, in working pixels.
cv::Rect working_bounds(const cv::Mat& luma, int shrink);

/// The contrast inside `window` (at least 2 x 2 working pixels), as a multiple of `unit` of the full grey range.
///
/// The background is what is left of this one frame when everything narrow is removed (a morphological opening). So
/// it follows uneven light and a moving stage, and does not absorb a worm that rests.
Patch contrast_patch(const cv::Mat& luma, cv::Rect window, const ContrastFilter& filter, double unit);

}  // namespace wormgait
