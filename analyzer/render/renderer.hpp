#pragma once

#include "analyzer/render/microscope.hpp"
#include "analyzer/render/staging.hpp"

namespace wormgait {

struct RenderedFrame {
    cv::Mat image;  ///< CV_8UC1.
    double time_s = 0;
    std::vector<std::optional<Midline>> midlines;  ///< The truth in pixels, for each track; nothing if it is not drawn.
};

/// Draws a recording as a microscope would show it. Frames may be asked for in any order, from any thread.
class Renderer {
public:
    Renderer(Recording recording, const RenderSettings& settings);

    /// The frame count, the rate and the scale.
    [[nodiscard]] const Staging& staging() const { return staging_; }

    [[nodiscard]] RenderedFrame frame(std::int64_t index) const;

    /// The midlines of all frames, in pixels: what a perfect tracker would find.
    [[nodiscard]] Recording truth() const;

private:
    Staging staging_;
    cv::Size size_;
    Microscope microscope_;
    std::vector<WormPainter> painters_;
};

}  // namespace wormgait
