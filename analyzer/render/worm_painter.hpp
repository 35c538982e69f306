#pragma once

#include <opencv2/core/mat.hpp>

#include "analyzer/render/render_settings.hpp"
#include "common/skeleton/midline.hpp"
#include "common/support/random.hpp"

namespace wormgait {

/// How much of the background something hides, from 0 to 1, in a part of the frame.
struct OpacityPatch {
    cv::Rect area;
    cv::Mat_<float> opacity;
};

/// Draws one animal, whose tissue stays in place on its body as it moves.
class WormPainter {
public:
    /// `length_px` sets the width, which does not change when a midline is longer or shorter.
    WormPainter(double length_px, const RenderSettings& settings, Random random);

    /// The body round a midline in pixels, with `margin_px` clear pixels about it, cut to `bounds`.
    [[nodiscard]] OpacityPatch paint(const Midline& midline, const cv::Rect& bounds, int margin_px) const;

private:
    [[nodiscard]] float tissue_at(float along, float across) const;

    double length_px_;
    float self_overlap_;
    cv::Mat_<float> tissue_;  ///< Opacity, with rows from side to side and columns from head to tail.
};

}  // namespace wormgait
