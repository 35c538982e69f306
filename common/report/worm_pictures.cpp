#include "common/report/worm_pictures.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <utility>

#include "common/report/wording.hpp"
#include "common/support/quantile.hpp"

namespace wormgait {
namespace {

constexpr int curvature_rows = 32;
constexpr int kymograph_columns = 300;
constexpr double largest_curvature = 12;  ///< Radians per body length; a crawling worm reaches about 10.
constexpr int shade_count = 63;
constexpr std::uint8_t no_midline = shade_count;

/// Purple to green through white: safe for colour-blind readers, and unlike the colours of the groups.
std::vector<Colour> curvature_palette() {
    constexpr std::array<Colour, 5> stops{0x5c1a6e, 0xaf8dc3, 0xfafafa, 0x7fbf7b, 0x0f5e2b};
    std::vector<Colour> palette;
    for (int shade = 0; shade < shade_count; ++shade) {
        const double position = shade * (stops.size() - 1.0) / (shade_count - 1);
        const std::size_t stop = std::min(static_cast<std::size_t>(position), stops.size() - 2);
        palette.push_back(blend(stops[stop], stops[stop + 1], position - stop));
    }
    palette.push_back(0xc4c9ce);
    return palette;
}

/// Finds the posture at any time: between two midlines that are close in time, a blend of them.
class PostureClock {
public:
    explicit PostureClock(std::span<const Frame> frames) : start_s_(frames.front().time_s) {
        std::vector<double> steps;
        for (std::size_t index = 0; index < frames.size(); ++index) {
            if (index > 0) {
                steps.push_back(frames[index].time_s - frames[index - 1].time_s);
            }
            if (frames[index].midline) {
                seen_.push_back(&frames[index]);
            }
        }
        // A fast camera may drop a few frames and still show more than the papers' 5 a second.
        longest_gap_s_ = std::fmax(0.2, 1.5 * median(std::move(steps)));
    }

    [[nodiscard]] std::optional<Midline> at(double elapsed_s) const {
        const double time_s = start_s_ + elapsed_s;
        const auto next = std::ranges::upper_bound(seen_, time_s, {}, &Frame::time_s);
        if (next == seen_.begin() || next == seen_.end()) {
            return std::nullopt;
        }
        const Frame& before = **(next - 1);
        const Frame& after = **next;
        const double gap_s = after.time_s - before.time_s;
        if (gap_s > longest_gap_s_) {
            return std::nullopt;
        }
        Midline blended;
        for (int station = 0; station < station_count; ++station) {
            blended[station] =
                lerp((*before.midline)[station], (*after.midline)[station], (time_s - before.time_s) / gap_s);
        }
        return blended;
    }

private:
    double start_s_;
    double longest_gap_s_;
    std::vector<const Frame*> seen_;
};

/// The change of direction over an eighth of the body: the stations are too unevenly spaced to use one joint's angle.
double curvature_at(const Midline& midline, double fraction) {
    constexpr double reach = 0.06;
    const double middle = std::clamp(fraction, reach, 1 - reach);
    const Polyline points = resample(midline, std::array{middle - reach, middle, middle + reach});
    return turn_angle(points[1] - points[0], points[2] - points[1]) / reach;
}

/// The outline of a body around a midline, with Table I's widths.
Polyline body_outline(const Midline& midline) {
    const double scale = arc_length(midline) / reference_length_um;
    Polyline outline{midline.front()};
    for (int segment = 0; segment < segment_count; ++segment) {
        const Point middle = lerp(midline[segment], midline[segment + 1], 0.5);
        const Point side = perpendicular(normalized(midline[segment + 1] - midline[segment])) *
                           (0.8 * scale * segment_radius_um[segment]);
        outline.insert(outline.begin(), middle - side);
        outline.push_back(middle + side);
    }
    outline.push_back(midline.back());
    return outline;
}

std::pair<Point, Point> corners_of(std::span<const Polyline> paths) {
    Point low;
    Point high;
    for (const Polyline& path : paths) {
        for (const Point point : path) {
            low = {std::fmin(low.x, point.x), std::fmin(low.y, point.y)};
            high = {std::fmax(high.x, point.x), std::fmax(high.y, point.y)};
        }
    }
    return {low, high};
}

std::span<const Frame> longest_piece(std::span<const Frame> frames) {
    std::span<const Frame> longest;
    for (auto start = frames.begin(); start != frames.end();) {
        const auto end = std::find_if(start, frames.end(),
                                      [&](const Frame& frame) { return frame.path_piece != start->path_piece; });
        if (end - start > std::ssize(longest)) {
            longest = {start, end};
        }
        start = end;
    }
    return longest;
}

}  // namespace

void draw_kymograph(Svg& svg, const Box& area, std::span<const Frame> frames, double duration_s, bool head_known) {
    const double shown =
        frames.empty() ? 0 : std::min(1.0, (frames.back().time_s - frames.front().time_s) / duration_s);
    if (shown > 0) {
        const int columns = static_cast<int>(std::ceil(kymograph_columns * shown));
        Raster raster{columns, curvature_rows, std::vector(columns * curvature_rows, no_midline), curvature_palette()};
        const PostureClock clock(frames);
        for (int column = 0; column < columns; ++column) {
            const auto midline = clock.at(shown * duration_s * (column + 0.5) / columns);
            for (int row = 0; midline && row < curvature_rows; ++row) {
                const double level = curvature_at(*midline, (row + 0.5) / curvature_rows) / largest_curvature;
                raster.pixels[row * columns + column] =
                    std::isnan(level) ? no_midline
                                      : std::lround((std::clamp(level, -1.0, 1.0) + 1) / 2 * (shade_count - 1));
            }
        }
        svg.image({area.left, area.top, area.width * shown, area.height}, raster);
    }
    const Axis body{.ticks = {{0.05, head_known ? "tail" : "end"}, {0.95, head_known ? "head" : "end"}}};
    Plot(svg, area, exact_axis("Time (s)", 0, duration_s), body).draw_axes();
}

void draw_curvature_key(Svg& svg, const Box& bar) {
    Raster raster{1, shade_count, {}, curvature_palette()};
    for (int shade = shade_count - 1; shade >= 0; --shade) {
        raster.pixels.push_back(shade);
    }
    svg.image(bar, raster);
    for (const int level : {-1, 0, 1}) {
        svg.text({bar.right() + 5, bar.centre().y - level * (bar.height / 2 - 5)},
                 level == 0 ? "0" : fmt::format("{}{}", level < 0 ? "−" : "+", largest_curvature),
                 {.size = 11, .colour = colour::muted});
    }
    svg.text({bar.right() + 40, bar.centre().y}, "Curvature × length", {.anchor = Anchor::middle, .upright = true});
}

void draw_postures(Svg& svg, const Box& area, std::span<const Frame> frames, double from_s, double duration_s,
                   int count, Colour ink) {
    if (frames.empty()) {
        return;
    }
    const PostureClock clock(frames);
    for (int index = 0; index < count; ++index) {
        const double elapsed_s = from_s + duration_s * index / count;
        const Point place{area.left + area.width * (index + 0.5) / count, area.centre().y};
        auto midline = clock.at(elapsed_s);
        if (!midline || !(arc_length(*midline) > 0)) {
            continue;
        }
        const Point centre = centroid(*midline);
        const std::span<const Point> body = *midline;
        const Point up = normalized(centroid(body.first(15)) - centroid(body.subspan(14)));
        const double scale = area.height / arc_length(body);
        for (Point& point : *midline) {
            point = place + Point{cross(up, point - centre), -dot(up, point - centre)} * scale;
        }
        svg.polygon(body_outline(*midline), ink, 0.85);
        svg.marker(midline->front(), Shape::circle, 2.4, colour::ink, {colour::white, 0.8});
        svg.text({place.x, area.bottom() + 6}, fmt::format("{:.1f} s", elapsed_s), {11, Anchor::middle, colour::muted});
    }
}

Polyline centroid_path(std::span<const Frame> frames, double duration_s, double scale, std::size_t most_points) {
    constexpr double longest_bridge_s = 2;
    std::span<const Frame> piece = longest_piece(frames);
    while (!piece.empty() && !piece.front().midline) {
        piece = piece.subspan(1);
    }
    while (!piece.empty() && piece.back().time_s - piece.front().time_s > duration_s) {
        piece = piece.first(piece.size() - 1);
    }
    const std::size_t stride = piece.size() / most_points + 1;
    Polyline path;
    Point start;
    double seen_s = NAN;
    bool broken = false;
    for (std::size_t index = 0, due = 0; index < piece.size(); ++index) {
        const auto& midline = piece[index].midline;
        if (!midline) {
            broken = broken || piece[index].time_s - seen_s > longest_bridge_s;
            continue;
        }
        seen_s = piece[index].time_s;
        if (index >= due) {
            start = path.empty() ? centroid(*midline) : start;
            if (std::exchange(broken, false)) {
                path.push_back({NAN, NAN});
            }
            path.push_back((centroid(*midline) - start) * scale);
            due = index + stride;
        }
    }
    return path;
}

Point path_extent(std::span<const Polyline> paths) {
    const auto [low, high] = corners_of(paths);
    return high - low;
}

void draw_paths(Svg& svg, const Box& area, std::span<const Polyline> paths, double pixels_per_unit, Unit unit,
                const GroupStyle& style) {
    const auto [low, high] = corners_of(paths);
    const Point origin = area.centre() - lerp(low, high, 0.5) * pixels_per_unit;
    for (Polyline path : paths) {
        for (Point& point : path) {
            point = origin + point * pixels_per_unit;
        }
        svg.curve(path, {.colour = style.colour, .width = 1.4, .opacity = 0.8});
        if (!path.empty()) {
            svg.marker(path.back(), style.shape, 3, style.colour, {colour::white, 0.6});
        }
    }
    svg.marker(origin, Shape::circle, 3.5, colour::white, {colour::ink, 1.4});
    const double bar = round_down(area.width / 4 / pixels_per_unit);
    const Point foot{area.left, area.bottom() + 14};
    svg.line(foot, foot + Point{bar * pixels_per_unit, 0}, {colour::ink, 2});
    const std::string label = unit != Unit::um ? fmt::format("{:g} body length{}", bar, bar == 1 ? "" : "s")
                              : bar >= 1000    ? fmt::format("{:g} mm", bar / 1000)
                                               : fmt::format("{:g} µm", bar);
    svg.text(foot + Point{bar * pixels_per_unit + 8, 0}, label, {11});
}

}  // namespace wormgait
