#pragma once

#include "analyzer/render/microscope.hpp"
#include "analyzer/render/plate.hpp"
#include "analyzer/render/worm_painter.hpp"

namespace wormgait {

struct RenderedFrame {
    cv::Mat image;  ///< CV_8UC1; CV_16UC1 above 8 bits; CV_8UC3 (BGR) with a colour cast.
    double time_s = 0;
    std::vector<std::optional<Midline>> midlines;  ///< The truth in pixels, for each track; nothing if it is not drawn.
    Point view_origin_px;                          ///< The plate position of the first pixel.
};

/// Draws a recording as a microscope would show it. Frames may be asked for in any order, from any thread.
class Renderer {
public:
    Renderer(Recording recording, const RenderSettings& settings);

    /// The frame count, the rate and the scale.
    [[nodiscard]] const Staging& staging() const { return staging_; }

    [[nodiscard]] const RenderSettings& settings() const { return settings_; }

    [[nodiscard]] RenderedFrame frame(std::int64_t index) const;

    /// The midlines of all frames, in the picture's pixels. With a moving view they show no path.
    [[nodiscard]] Recording truth() const;

private:
    Staging staging_;
    RenderSettings settings_;
    Plate plate_;
    Microscope microscope_;
    std::vector<WormPainter> painters_;
};

}  // namespace wormgait
