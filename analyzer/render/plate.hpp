#pragma once

#include "analyzer/render/marks.hpp"
#include "analyzer/render/staging.hpp"

namespace wormgait {

/// The agar and all that lies on it, drawn once for the area that the view passes over.
class Plate {
public:
    Plate(const Staging& staging, const RenderSettings& settings);

    /// A new picture of the plate, through the lens, from the first pixel at `origin_px`.
    [[nodiscard]] Opacity seen_from(Point origin_px, std::int64_t index) const;

private:
    void lay_trail(const Staging& staging, const RenderSettings& settings);

    cv::Size view_size_;
    Point corner_px_;  ///< Where the first pixel of `ground_` is on the plate.
    Opacity ground_;
    Opacity trail_;            ///< The whole track that the worms leave; empty for none.
    cv::Mat_<float> laid_at_;  ///< The frame from which each pixel of it shows.
};

}  // namespace wormgait
