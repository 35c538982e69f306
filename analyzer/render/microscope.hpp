#pragma once

#include <vector>

#include "analyzer/render/marks.hpp"
#include "analyzer/render/render_settings.hpp"

namespace wormgait {

/// What stays with the camera when the stage moves: the lamp, the dust and the sensor.
class Microscope {
public:
    /// `worm_px` sets the size of the dust.
    Microscope(const RenderSettings& settings, double worm_px);

    /// Turns `scene` into grey levels of 255, in place and not yet rounded. `index` chooses the noise and the flicker.
    [[nodiscard]] cv::Mat_<float> expose(Opacity scene, std::int64_t index) const;

private:
    RenderSettings settings_;
    cv::Mat_<float> clear_;  ///< The levels of an empty scene.
    cv::Mat_<float> swing_;  ///< What a wholly opaque scene adds to them.
    std::vector<float> noise_;
};

}  // namespace wormgait
