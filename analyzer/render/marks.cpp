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

/// A curve about `centre` whose direction is `course(s)`, at `s` worm lengths from its start.
template <class Course>
std::vector<Point> wander(Point centre, double length_bl, double worm_px, const Course& course) {
    constexpr double step_bl = 0.02;
    std::vector<Point> curve{{}};
    for (int step = 0; step * step_bl < length_bl; ++step) {
        curve.push_back(curve.back() + direction(course(step * step_bl)) * (step_bl * worm_px));
    }
    const Point shift = centre - curve[curve.size() / 2];
    std::ranges::for_each(curve, [&](Point& point) { point += shift; });
    return curve;
}

/// Lays a line over the field, with edges `soft_px` wide.
void add_line(Opacity& field, std::vector<Point> curve, double width_px, double soft_px, double strength) {
    std::vector<cv::Point2f> points;
    std::ranges::transform(curve, std::back_inserter(points),
                           [](Point point) { return cv::Point2d(point.x, point.y); });
    const int margin = cvCeil(width_px) + blur_reach_px(soft_px) + 2;
    const cv::Rect box = (cv::boundingRect(points) - cv::Point(margin, margin) + cv::Size(2 * margin, 2 * margin)) &
                         cv::Rect({}, field.size());
    std::ranges::for_each(curve, [&](Point& point) { point -= Point{1.0 * box.x, 1.0 * box.y}; });
    cv::Mat_<std::uint8_t> ink(box.size(), 0);
    draw_curve(ink, curve, width_px, 255);
    Opacity line;
    ink.convertTo(line, CV_32F, strength * std::min(1.0, width_px) / 255);
    Opacity behind = field(box);
    behind += blurred(line, std::min(soft_px, 50.0)).mul(1 - behind);
}

/// Rises from 0 to 1 as `x` passes 0, over about `width`.
double soft_step(double x, double width) { return 0.5 + 0.5 * std::tanh(2 * x / width); }

constexpr double full_turn = 2 * std::numbers::pi;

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

void add_egg(Opacity& field, Point centre, double worm_px, Random& random) {
    add_ellipse(field, centre, direction(random.uniform(0, full_turn)), Point{0.027, 0.016} * worm_px, 0.9);
}

void add_bubble(Opacity& field, Point centre, double worm_px, Random& random) {
    const double radius = random.uniform(0.06, 0.22) * worm_px;
    add_shape(field, centre, radius, [&](Point offset) {
        // It refracts the light away at its wall, and gathers it in its middle.
        return soft_step(radius - norm(offset), 1) * (1.05 * soft_step(norm(offset) / radius - 0.68, 0.2) - 0.1);
    });
}

void add_fibre(Opacity& field, Point centre, double worm_px, Random& random) {
    const double heading = random.uniform(0, full_turn);
    const double bend = random.uniform(-1, 1);
    const double wiggle = random.uniform(0, 0.5);
    const auto course = [&](double s) { return heading + bend * s + wiggle * std::sin(5 * s); };
    std::vector<Point> curve = wander(centre, random.uniform(0.5, 2), worm_px, course);
    const double width_px = random.uniform(0.01, 0.035) * worm_px;
    add_line(field, std::move(curve), width_px, 0, random.uniform(0.5, 0.9));
}

void add_blob(Opacity& field, Point centre, double worm_px, Random& random) {
    const double radius = random.uniform(0.3, 0.6) * worm_px;
    const double turn = random.uniform(0, full_turn);
    const double lobe = random.uniform(0, full_turn);
    add_shape(field, centre, 1.5 * radius, [&](Point offset) {
        const double angle = std::atan2(offset.y, offset.x) + turn;
        const double outline =
            1 + 0.2 * std::sin(2 * angle) + 0.1 * std::sin(3 * angle + lobe) + 0.04 * std::sin(7 * angle);
        return 0.95 * soft_step(outline * radius - norm(offset), 0.04 * worm_px);
    });
}

void add_old_track(Opacity& field, Point centre, double worm_px, Random& random) {
    const double heading = random.uniform(0, full_turn);
    const double bend = random.uniform(-0.5, 0.5);
    const double wavelength_bl = random.uniform(0.55, 0.8);
    const auto course = [&](double s) { return heading + bend * s + 0.8 * std::sin(full_turn * s / wavelength_bl); };
    std::vector<Point> curve = wander(centre, random.uniform(0.8, 4), worm_px, course);
    const double width_px = random.uniform(0.03, 0.07) * worm_px;
    add_line(field, std::move(curve), width_px, 0.01 * worm_px, random.uniform(0.1, 0.3));
}

void add_lawn(Opacity& field, Point centre, double radius_px, double worm_px) {
    add_shape(field, centre, radius_px + 0.3 * worm_px, [&](Point offset) {
        const double inside_bl = (radius_px - norm(offset)) / worm_px;
        return soft_step(inside_bl, 0.08) * (0.08 + 0.3 * std::exp(-std::max(inside_bl, 0.0) / 0.25));
    });
}

void add_drop_rim(Opacity& field, Point centre, double radius_px, double worm_px) {
    add_shape(field, centre, radius_px + 0.7 * worm_px, [&](Point offset) {
        const double outside_bl = (norm(offset) - radius_px) / worm_px;
        return soft_step(outside_bl, 0.03) * soft_step(0.45 - outside_bl, 0.1);
    });
}

void draw_curve(cv::Mat& image, std::span<const Point> curve, double width_px, double value) {
    constexpr int fraction_bits = 4;
    const auto fixed = [](double x) { return cvRound(std::clamp(x, -1e6, 1e6) * (1U << fraction_bits)); };
    std::vector<cv::Point> points;
    for (const Point point : curve) {
        points.emplace_back(fixed(point.x), fixed(point.y));
    }
    // OpenCV's smoothed lines are about a pixel wider than asked.
    const int thickness = std::max(1, cvRound(width_px - (image.depth() == CV_8U ? 1 : 0)));
    cv::polylines(image, points, false, value, thickness, cv::LINE_AA, fraction_bits);
}

void add_dust(Opacity& field, Point centre, double worm_px, Random& random) {
    const double radius = std::max(1.0, random.uniform(0.01, 0.06) * worm_px);
    const double strength = random.uniform(0.1, 0.4);
    add_shape(field, centre, 3 * radius,
              [&](Point offset) { return strength * std::exp(-dot(offset, offset) / (radius * radius)); });
}

int blur_reach_px(double blur_px) { return static_cast<int>(std::ceil(3.5 * blur_px)); }

void smear(Opacity& scene, Point sweep_px) {
    if (norm(sweep_px) <= 1) {
        return;
    }
    const Point sweep = sweep_px * std::min(1.0, std::max(scene.cols, scene.rows) / norm(sweep_px));
    const cv::Point middle(cvCeil(std::abs(sweep.x) / 2) + 1, cvCeil(std::abs(sweep.y) / 2) + 1);
    cv::Mat_<float> kernel(2 * middle.y + 1, 2 * middle.x + 1, 0.0F);
    const int samples = 4 * cvCeil(norm(sweep));
    for (int i = 0; i < samples; ++i) {
        const Point place = sweep * ((i + 0.5) / samples - 0.5);
        kernel(middle + cv::Point(cvRound(place.x), cvRound(place.y))) += 1.0F / samples;
    }
    cv::filter2D(scene, scene, -1, kernel);
}

Opacity blurred(const Opacity& field, double blur_px) {
    const int side = 2 * blur_reach_px(blur_px) + 1;
    Opacity result;
    cv::GaussianBlur(field, result, {side, side}, blur_px);
    return result;
}

}  // namespace wormgait
