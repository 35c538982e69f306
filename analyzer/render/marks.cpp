#include "analyzer/render/marks.hpp"

#include <algorithm>
#include <opencv2/imgproc.hpp>

namespace wormgait {
namespace {

/// Lays `opacity_at(offset)` over the pixels within `reach` of `centre`.
template <class Shape>
void add_shape(Opacity& field, Point centre, double reach, const Shape& opacity_at) {
    const auto pixel = [&](Point point) {
        return cv::Point(cvCeil(std::clamp<double>(point.x, 0, field.cols)),
                         cvCeil(std::clamp<double>(point.y, 0, field.rows)));
    };
    const cv::Rect box(pixel(centre - Point{reach + 2, reach + 2}), pixel(centre + Point{reach + 2, reach + 2}));
    for (int y = box.y; y < box.br().y; ++y) {
        for (int x = box.x; x < box.br().x; ++x) {
            field(y, x) += static_cast<float>((1 - field(y, x)) * opacity_at(Point{x - centre.x, y - centre.y}));
        }
    }
}

void add_ellipse(Opacity& field, Point centre, Point axis, Point radii, double strength) {
    add_shape(field, centre, std::max(radii.x, radii.y), [&](Point offset) {
        const double outward = norm({dot(offset, axis) / radii.x, cross(offset, axis) / radii.y});
        const double cover = std::clamp((1 - outward) * radii.y + 0.5, 0.0, std::min(1.0, 2 * radii.y));
        return cover * strength * (1 - 0.3 * outward * outward);
    });
}

}  // namespace

Opacity blotches(cv::Size size, double grain_px, Random& random) {
    const double step = std::max(grain_px, 1.0);
    Opacity coarse(cvCeil(size.height / step) + 2, cvCeil(size.width / step) + 2);
    std::generate_n(coarse[0], coarse.total(), [&] { return static_cast<float>(random.uniform(-1, 1)); });
    cv::GaussianBlur(coarse, coarse, {5, 5}, 0.7);  // Hides the grid.
    Opacity field;
    cv::resize(coarse, field, size, 0, 0, cv::INTER_CUBIC);
    return field * (std::sqrt(static_cast<double>(field.total())) / cv::norm(field));
}

void add_debris(Opacity& field, Point centre, double worm_px, Random& random) {
    const Point axis = direction(random.uniform(0, std::numbers::pi));
    const double kind = random.uniform();
    if (kind < 0.25) {
        add_ellipse(field, centre, axis, Point{0.025, 0.015} * worm_px, 0.8);
        return;
    }
    const int grains = kind < 0.5 ? 7 : 1;
    for (int grain = 0; grain < grains; ++grain) {
        const Point offset = Point{random.uniform(-1, 1), random.uniform(-1, 1)} * (0.025 * worm_px);
        const double radius = random.uniform(0.005, 0.022) * worm_px;
        const Point radii{radius, radius * random.uniform(0.5, 1)};
        add_ellipse(field, centre + offset, axis, radii, random.uniform(0.3, 0.9) / std::cbrt(grains));
    }
}

void add_dust(Opacity& field, Point centre, double worm_px, Random& random) {
    const double radius = std::max(1.0, random.uniform(0.01, 0.06) * worm_px);
    const double strength = random.uniform(0.1, 0.4);
    add_shape(field, centre, 3 * radius,
              [&](Point offset) { return strength * std::exp(-dot(offset, offset) / (radius * radius)); });
}

int blur_reach_px(double blur_px) { return static_cast<int>(std::ceil(3.5 * blur_px)); }

Opacity blurred(const Opacity& field, double blur_px) {
    const int side = 2 * blur_reach_px(blur_px) + 1;
    Opacity result;
    cv::GaussianBlur(field, result, {side, side}, blur_px);
    return result;
}

}  // namespace wormgait
