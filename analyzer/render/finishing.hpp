#pragma once

#include "analyzer/render/marks.hpp"
#include "analyzer/render/render_settings.hpp"

namespace wormgait {

/// Makes `levels` flat wherever nothing in `scene` is within the rim, as trackers do to save space.
void mask_background(cv::Mat_<float>& levels, const Opacity& scene, double worm_px, const RenderSettings& settings);

/// The picture as recording software stores it: with its border, its writing, its colour and its bits. Draws on
/// `levels`.
cv::Mat stored_picture(cv::Mat_<float>& levels, double time_s, const RenderSettings& settings);

}  // namespace wormgait
