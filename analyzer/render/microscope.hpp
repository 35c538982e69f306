#pragma once

#include <opencv2/core/mat.hpp>
#include <span>

#include "analyzer/render/render_settings.hpp"
#include "analyzer/render/worm_painter.hpp"

namespace wormgait {

/// Everything in the picture but the worms: the plate, the lamp, the lens and the sensor. What stays the same from
/// frame to frame is computed once.
class Microscope {
public:
    /// `worm_px` sets the size of what lies on the plate.
    Microscope(const RenderSettings& settings, double worm_px);

    /// How far the lens spreads light; patches need this margin, also outside the frame.
    [[nodiscard]] int blur_reach_px() const;

    /// The 8-bit picture of `worms` on the plate. `index` chooses the noise.
    [[nodiscard]] cv::Mat photograph(std::span<const OpacityPatch> worms, std::int64_t index) const;

private:
    [[nodiscard]] cv::Mat_<float> blurred(const cv::Mat_<float>& image) const;
    void add_worm(const OpacityPatch& worm, cv::Mat_<std::int16_t>& levels) const;
    [[nodiscard]] cv::Mat expose(const cv::Mat_<std::int16_t>& levels, std::int64_t index) const;

    RenderSettings settings_;
    // Grey levels in fixed point, so that a frame is rounded once, after the noise.
    cv::Mat_<std::int16_t> background_;
    cv::Mat_<std::int16_t> opaque_;  ///< What the frame would be if a wholly opaque body filled it.
    std::vector<std::int16_t> noise_;
};

}  // namespace wormgait
