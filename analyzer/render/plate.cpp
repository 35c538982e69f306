#include "analyzer/render/plate.hpp"

#include <algorithm>
#include <opencv2/imgproc.hpp>

namespace wormgait {
namespace {

/// Bounds the memory. A view that travels farther sees the plate mirrored.
constexpr double longest_travel_px = 3000;

/// The part of `map` from `corner` on, with the map mirrored at its edges.
Opacity cut_out(const Opacity& map, Point corner, cv::Size size, int interpolation) {
    if (map.size() == size && corner == Point{}) {
        return map.clone();
    }
    const cv::Matx23d shift(1, 0, std::fmod(corner.x, 2 * map.cols), 0, 1, std::fmod(corner.y, 2 * map.rows));
    Opacity part;
    cv::warpAffine(map, part, shift, size, interpolation | cv::WARP_INVERSE_MAP, cv::BORDER_REFLECT);
    return part;
}

}  // namespace

Plate::Plate(const Staging& staging, const RenderSettings& settings)
    : view_size_(settings.width_px, settings.height_px) {
    const Point start = staging.view_origin_px(0);
    Point low;
    Point high;
    for (std::int64_t index = 0; settings.view != ViewMotion::still && index < staging.frame_count(); ++index) {
        const Point moved = staging.view_origin_px(index) - start;
        const Point wider_low{std::min(low.x, moved.x), std::min(low.y, moved.y)};
        const Point wider_high{std::max(high.x, moved.x), std::max(high.y, moved.y)};
        if (std::max(wider_high.x - wider_low.x, wider_high.y - wider_low.y) <= longest_travel_px) {
            low = wider_low;
            high = wider_high;
        }
    }
    corner_px_ = start + low;
    const cv::Size size = view_size_ + cv::Size(cvCeil(high.x - low.x), cvCeil(high.y - low.y));
    const double worm_px = staging.worm_px();

    ground_ = Opacity(size, 0.0F);
    if (settings.agar_texture > 0) {
        Random random(settings.seed, stream_of(RenderStream::agar));
        for (const double grain_bl : {0.02, 0.06, 0.25}) {
            cv::scaleAdd(blotches(size, grain_bl * worm_px, random), settings.agar_texture / std::sqrt(3), ground_,
                         ground_);
        }
    }
    Random random(settings.seed, stream_of(RenderStream::debris));
    for (int i = cvRound(1.0 * settings.debris_count * size.area() / view_size_.area()); i > 0; --i) {
        add_debris(ground_, {random.uniform(0, size.width - 1), random.uniform(0, size.height - 1)}, worm_px, random);
    }
    ground_ = blurred(ground_, settings.blur_px);
}

Opacity Plate::seen_from(Point origin_px) const {
    return cut_out(ground_, origin_px - corner_px_, view_size_, cv::INTER_LINEAR);
}

}  // namespace wormgait
