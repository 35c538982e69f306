#pragma once

#include <vector>

#include "analyzer/segment/contrast.hpp"
#include "common/skeleton/midline.hpp"

namespace wormgait {

/// One connected region above a threshold.
struct Blob {
    cv::Mat1b mask;  ///< 1 inside, with a blank margin of `margin` pixels.
    cv::Rect box;    ///< Of the region, without the margin, in working pixels of the frame.
    double area = 0;
    double perimeter = 0;
    bool has_loop = false;  ///< It encloses real background, as a coiled worm does.

    static constexpr int margin = 2;

    [[nodiscard]] cv::Point mask_origin() const { return box.tl() - cv::Point(margin, margin); }
    [[nodiscard]] bool contains(Point point) const;

    /// Whether it reaches the outermost pixels of `bounds`.
    [[nodiscard]] bool touches(cv::Rect bounds) const;
};

/// The regions of at least `least_area` pixels. Holes that are small or narrow for a worm `width` wide are filled.
std::vector<Blob> find_blobs(const Patch& patch, double threshold, double width, double least_area);

/// The contrast of a blob's body: the upper quartile of its pixels.
double blob_contrast(const Patch& patch, const Blob& blob);

/// The pixels that a curve spans.
cv::Rect box_round(const Polyline& curve);

/// `box` with `margin` added on each side.
inline cv::Rect grown(cv::Rect box, int margin) {
    return {box.x - margin, box.y - margin, box.width + 2 * margin, box.height + 2 * margin};
}

}  // namespace wormgait
