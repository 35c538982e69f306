#include "analyzer/render/worm_painter.hpp"

#include <algorithm>
#include <opencv2/imgproc.hpp>
#include <utility>

#include "common/skeleton/smoothing.hpp"

namespace wormgait {
namespace {

/// Places on the body are in micrometres from the head of the reference worm.
constexpr int body_um = static_cast<int>(reference_length_um);
constexpr double widest_radius_um = 40;

/// Straight lines through (x, y) knots, carried on past the first and the last.
double through_knots(std::span<const Point> knots, double x) {
    const auto upper = std::ranges::upper_bound(knots.subspan(1, knots.size() - 2), x, {}, &Point::x);
    const Point a = *(upper - 1);
    return std::lerp(a.y, upper->y, (x - a.x) / (upper->x - a.x));
}

/// The body is a row of discs. Those nearest the tips just touch them, so that it ends at the first and last station.
struct Outline {
    Outline() {
        // Table I gives the radius of each segment. The radii at the two tips are our own.
        std::vector<Point> knots{{0, 17}};
        for (int segment = 0; segment < segment_count; ++segment) {
            knots.push_back(
                {station_fraction[segment] * body_um + segment_length_um[segment] / 2, segment_radius_um[segment]});
        }
        knots.push_back({body_um, 3});
        constexpr int smoothing_um = 40;
        for (int place = 0; place <= body_um; ++place) {
            for (int offset = -smoothing_um; offset <= smoothing_um; ++offset) {
                radius_um[place] += through_knots(knots, place + offset) / (2 * smoothing_um + 1);
            }
        }
        while (radius_um[first_um] > first_um) {
            ++first_um;
        }
        while (radius_um[last_um] > body_um - last_um) {
            --last_um;
        }
        radius_um[first_um] = first_um;
        radius_um[last_um] = body_um - last_um;
    }

    std::array<double, body_um + 1> radius_um{};
    int first_um = 0;
    int last_um = body_um;
};

struct Disc {
    Point centre;
    double radius = 0;
    double along = 0;  ///< 0 at the head tip, 1 at the tail tip.
};

std::vector<Disc> discs_along(const Midline& midline, double length_px) {
    static const Outline outline;
    const int pieces = static_cast<int>(std::clamp(length_px / 3, 50.0, 120.0));
    std::vector<double> fractions;
    std::vector<Disc> discs;
    for (int i = 0; i <= pieces; ++i) {
        const int place = outline.first_um + (outline.last_um - outline.first_um) * i / pieces;
        fractions.push_back(place / reference_length_um);
        discs.push_back({{}, outline.radius_um[place] / body_um * length_px, fractions.back()});
    }
    const Polyline curve = curve_through(midline);
    const double length = arc_length(curve);
    fractions.front() = std::min(discs.front().radius / length, fractions[1]);
    fractions.back() = std::max(1 - discs.back().radius / length, fractions[pieces - 1]);
    const Polyline centres = resample(curve, fractions);
    for (int i = 0; i <= pieces; ++i) {
        discs[i].centre = centres[i];
    }
    return discs;
}

/// The pixels of `bounds` within `margin` of the box round some discs.
cv::Rect box_round(std::span<const Disc> discs, double margin, const cv::Rect& bounds) {
    Point low = discs[0].centre;
    Point high = low;
    for (const Disc& disc : discs) {
        const double reach = disc.radius + margin;
        low = {std::min(low.x, disc.centre.x - reach), std::min(low.y, disc.centre.y - reach)};
        high = {std::max(high.x, disc.centre.x + reach), std::max(high.y, disc.centre.y + reach)};
    }
    const auto pixel = [&](Point point) {
        return cv::Point(static_cast<int>(std::ceil(std::clamp<double>(point.x, bounds.x, bounds.br().x))),
                         static_cast<int>(std::ceil(std::clamp<double>(point.y, bounds.y, bounds.br().y))));
    };
    return {pixel(low), pixel(high)};
}

/// Where a pixel lies with respect to the part of the body that it is deepest in.
struct BodyPlace {
    float depth = -1;  ///< Pixels inside the outline.
    float radius = 0;
    float along = 0;
    float side = 0;  ///< Its sign tells left from right.
};

/// For each pixel, the part of the body nearest the tail that covers it, and any other that lies across that.
std::vector<std::array<BodyPlace, 2>> map_body(std::span<const Disc> discs, cv::Size size) {
    constexpr double shortest_loop = 0.2;
    std::vector<std::array<BodyPlace, 2>> places(size.area());
    for (std::size_t i = 0; i + 1 < discs.size(); ++i) {
        const Disc& a = discs[i];
        const Disc& b = discs[i + 1];
        const Point step = b.centre - a.centre;
        const Point gradient = step / std::max(dot(step, step), 1e-12);
        const cv::Rect box = box_round(discs.subspan(i, 2), 0.5, {{}, size});
        for (int y = box.y; y < box.br().y; ++y) {
            for (int x = box.x; x < box.br().x; ++x) {
                const Point offset = Point{static_cast<double>(x), static_cast<double>(y)} - a.centre;
                const double t = std::clamp(dot(offset, gradient), 0.0, 1.0);
                const double radius = a.radius + t * (b.radius - a.radius);
                const auto depth = static_cast<float>(radius - norm(offset - step * t));
                auto& [place, crossed] = places[y * size.width + x];
                if (depth > -0.5F && place.depth > -0.5F && a.along - place.along > shortest_loop) {
                    crossed = std::exchange(place, {});
                }
                if (depth > place.depth) {
                    place = {depth, static_cast<float>(radius), static_cast<float>(a.along + t * (b.along - a.along)),
                             static_cast<float>(cross(step, offset))};
                }
            }
        }
    }
    return places;
}

/// Smooth noise with a standard deviation of 1.
cv::Mat_<float> mottling(cv::Size size, double grain, Random& random) {
    cv::Mat_<float> field(size);
    std::generate(field.begin(), field.end(), [&] { return static_cast<float>(random.uniform(-1, 1)); });
    cv::GaussianBlur(field, field, {}, grain);
    return field * (std::sqrt(static_cast<double>(field.total())) / cv::norm(field));
}

}  // namespace

WormPainter::WormPainter(double length_px, const RenderSettings& settings, Random random)
    : length_px_(length_px), self_overlap_(static_cast<float>(settings.self_overlap)), tissue_(33, 401) {
    // The clear pharynx, the dark gut behind it, and the clearer tail.
    static constexpr std::array<Point, 7> density{
        {{0, 0.55}, {0.09, 0.6}, {0.2, 0.85}, {0.45, 0.9}, {0.8, 0.95}, {0.92, 0.85}, {1, 0.7}}};
    const cv::Mat_<float> granules = mottling(tissue_.size(), 1.5, random);
    const cv::Mat_<float> organs = mottling(tissue_.size(), 6, random);
    const double band_along = random.uniform(0.2, 0.7);
    for (int row = 0; row < tissue_.rows; ++row) {
        const double across = 2.0 * row / (tissue_.rows - 1) - 1;
        const double thickness = std::sqrt(1 - across * across);
        // A cylinder absorbs most where it is thick, but as a lens it also gathers light along its axis.
        const double section = 0.66 + 0.44 * thickness - 0.28 * std::exp(-across * across / 0.16);
        for (int column = 0; column < tissue_.cols; ++column) {
            const double texture = 1 + thickness * (0.05 * granules(row, column) + 0.05 * organs(row, column));
            const double along = static_cast<double>(column) / (tissue_.cols - 1);
            const double band = 1 - settings.pale_band * std::exp(-std::pow((along - band_along) / 0.025, 2));
            tissue_(row, column) =
                static_cast<float>(band * std::min(1.0, through_knots(density, along) * section * texture));
        }
    }
}

float WormPainter::tissue_at(float along, float across) const {
    const float x = std::clamp(along, 0.0F, 0.9999F) * (tissue_.cols - 1);
    const float y = std::clamp((across + 1) / 2, 0.0F, 0.9999F) * (tissue_.rows - 1);
    const int column = static_cast<int>(x);
    const int row = static_cast<int>(y);
    const auto in_row = [&](int r) { return std::lerp(tissue_(r, column), tissue_(r, column + 1), x - column); };
    return std::lerp(in_row(row), in_row(row + 1), y - row);
}

OpacityPatch WormPainter::paint(const Midline& midline, const cv::Rect& bounds, int margin_px) const {
    if (!std::isnormal(arc_length(midline)) || !(length_px_ > 0)) {
        return {};
    }
    std::vector<Disc> discs = discs_along(midline, length_px_);
    const cv::Rect area = box_round(discs, margin_px + 1, bounds);
    if (area.empty()) {
        return {};
    }
    // A thin worm's shading changes within a pixel, so it is drawn finer and averaged.
    const int zoom = static_cast<int>(std::clamp(std::ceil(6 * body_um / (widest_radius_um * length_px_)), 1.0, 4.0));
    for (Disc& disc : discs) {
        disc.centre = (disc.centre - Point{area.x - 0.5, area.y - 0.5}) * zoom - Point{0.5, 0.5};
        disc.radius *= zoom;
    }
    cv::Mat_<float> opacity(area.size() * zoom, 0.0F);
    const auto opacity_at = [&](const BodyPlace& place) {
        if (place.depth <= -0.5F) {
            return 0.0F;
        }
        // The share of the pixel between the near edge of the body and the far one.
        const float cover = std::min(place.depth + 0.5F, 1.0F) - std::max(place.depth - 2 * place.radius + 0.5F, 0.0F);
        return cover * tissue_at(place.along, std::copysign(1 - place.depth / place.radius, place.side));
    };
    std::ranges::transform(map_body(discs, opacity.size()), opacity[0], [&](const std::array<BodyPlace, 2>& layers) {
        const float a = opacity_at(layers[0]);
        const float b = opacity_at(layers[1]);
        return std::max(a, b) + self_overlap_ * std::min(a, b) * (1 - std::max(a, b));
    });
    if (zoom > 1) {
        cv::resize(opacity, opacity, area.size(), 0, 0, cv::INTER_AREA);
    }
    return {area, opacity};
}

}  // namespace wormgait
