#include "analyzer/midline/trace.hpp"

#include <numbers>
#include <numeric>

#include "analyzer/midline/thinning.hpp"
#include "common/support/quantile.hpp"

namespace wormgait {
namespace {

/// The body's cross-section at one place.
struct Section {
    Point centre;
    double width = 0;
    double ridge = 0;
    bool closed = true;  ///< Both edges were found.
};

class Tracer {
public:
    /// `unit` is the body's contrast.
    Tracer(const Patch& patch, double threshold, double width, double unit = 1)
        : patch_(patch), threshold_(threshold), width_(width), unit_(unit) {}

    [[nodiscard]] Section section(Point at, Point along) const {
        const Point across = perpendicular(along);
        const double near = std::max(0.7, width_ / 5);
        const std::array values{patch_.at(at - across * near), patch_.at(at), patch_.at(at + across * near)};
        const auto* const best = std::ranges::max_element(values);
        const Point start = at + across * (near * static_cast<double>(best - values.begin() - 1));
        // The pale tips never reach the body's threshold, so their edges are at half their own height.
        const double level = std::min(threshold_, 0.55 * *best);
        if (level <= 0) {
            return {.centre = at, .closed = false};
        }
        Section found{.ridge = *best};
        const double ahead = edge(start, across, *best, level, found);
        const double behind = edge(start, across * -1, *best, level, found);
        found.centre = start + across * ((ahead - behind) / 2);
        found.width = ahead + behind;
        return found;
    }

    [[nodiscard]] std::vector<Section> sections(const Polyline& curve) const {
        std::vector<Section> found;
        found.reserve(curve.size());
        for (std::size_t i = 0; i < curve.size(); ++i) {
            const Point along = curve[std::min(i + 1, curve.size() - 1)] - curve[i > 0 ? i - 1 : 0];
            found.push_back(section(curve[i], normalized(along)));
        }
        return found;
    }

    /// Moves each point to the middle of its section. A section widened by something that touches the body counts less.
    [[nodiscard]] Polyline centred(Polyline curve) const {
        const std::vector<Section> found = sections(curve);
        const int count = static_cast<int>(curve.size());
        std::vector<double> weights(count);
        for (int i = 0; i < count; ++i) {
            const int reach = std::min({3, i, count - 1 - i});
            const double expected = (found[i - reach].width + found[i + reach].width) / 2;
            const double excess = std::max(0.0, found[i].width - expected) / (0.2 * width_);
            weights[i] = found[i].closed ? 1 / (1 + excess * excess) : 0.02;
            curve[i] = found[i].closed ? found[i].centre : curve[i];
        }
        return smooth_curve(curve, weights, smoothing_wavelength_px(width_) * (count - 1) / arc_length(curve));
    }

    /// Follows the body from the last point of `curve` until it fades: into the background, or into the worm's track.
    void extend(Polyline& curve) const {
        const Polyline ahead = ridge_beyond(curve);
        double floor = unit_;
        for (const Point point : ahead) {
            floor = std::min(floor, patch_.at(point));
        }
        const bool on_track =
            floor >= faded * unit_ && !ahead.empty() && patch_.at(ahead.back()) < floor + 0.12 * unit_;
        floor = on_track ? std::min(floor, 0.8 * threshold_) : 0;
        double value = patch_.at(curve.back()) - floor;
        double recent = value;
        for (const Point next : ahead) {
            const double next_value = patch_.at(next) - floor;
            const double level = std::clamp(0.4 * recent, 0.2 * (unit_ - floor), 0.33 * (unit_ - floor));
            if (next_value < level) {
                if (value > level) {
                    curve.push_back(lerp(curve.back(), next, (value - level) / (value - next_value)));
                }
                return;
            }
            curve.push_back(next);
            value = next_value;
            recent += (value - recent) * std::min(1.0, 2 * tip_step() / width_);
        }
    }

private:
    static constexpr double faded = 0.1;

    [[nodiscard]] double tip_step() const { return std::max(0.5, width_ / 8); }

    /// Where the contrast's ridge leads from the last point of `curve`, for up to three widths.
    [[nodiscard]] Polyline ridge_beyond(const Polyline& curve) const {
        const double step = tip_step();
        Point at = curve.back();
        Point along = normalized(at - curve[curve.size() - 2]);
        Polyline ahead;
        while (step * static_cast<double>(ahead.size()) < 3 * width_ && patch_.at(at) >= faded * unit_) {
            Point next = at + along * step;
            if (const Section found = section(next, along); found.closed && found.width < 1.3 * width_) {
                next += perpendicular(along) * std::clamp(cross(along, found.centre - next), -0.6 * step, 0.6 * step);
                along = normalized(lerp(along, normalized(next - at), 0.4));
            }
            ahead.push_back(at = next);
        }
        return ahead;
    }
    double edge(Point start, Point outward, double value, double level, Section& found) const {
        const double step = std::max(0.7, width_ / 9);
        double reach = step;
        for (; reach < 1.2 * width_ + 1; reach += step) {
            const double next = patch_.at(start + outward * reach);
            if (next < level) {
                return reach - step * (level - next) / (value - next);
            }
            found.ridge = std::max(found.ridge, next);
            value = next;
        }
        found.closed = false;
        return reach;
    }

    const Patch& patch_;
    double threshold_;
    double width_;
    double unit_;
};

double middle_width(const std::vector<Section>& sections) {
    std::vector<double> widths;
    for (std::size_t i = sections.size() / 4; i < sections.size() - sections.size() / 4; ++i) {
        widths.push_back(sections[i].width);
    }
    return median(widths);
}

void measure(Trace& trace, const std::vector<Section>& sections, const Blob& blob) {
    for (const Section& section : sections) {
        trace.widths.push_back(section.width);
        trace.ridge.push_back(section.ridge);
    }
    trace.length = arc_length(trace.points);
    trace.width = middle_width(sections);
    for (int i = 1; i + 2 < Trace::point_count; ++i) {
        trace.bulge = std::max(trace.bulge, std::min(trace.widths[i], trace.widths[i + 1]) / trace.width);
    }
    trace.stray_area = 1 - Trace::mean_between(trace.widths, 0, 1) * trace.length / blob.area;
}

}  // namespace

double Trace::mean_between(const std::vector<double>& values, double from, double to) {
    const auto first = values.begin() + std::lround(from * (point_count - 1));
    const auto last = values.begin() + std::lround(to * (point_count - 1)) + 1;
    return std::accumulate(first, last, 0.0) / static_cast<double>(last - first);
}

void Trace::reverse() {
    std::ranges::reverse(points);
    std::ranges::reverse(widths);
    std::ranges::reverse(ridge);
}

Polyline pixel_midline(const Blob& blob, Thinning thinning) {
    Polyline path = longest_path(thin(blob.mask, thinning));
    for (Point& point : path) {
        point += {static_cast<double>(blob.mask_origin().x), static_cast<double>(blob.mask_origin().y)};
    }
    return path;
}

std::optional<Trace> trace_blob(const Patch& patch, const Blob& blob, double threshold, Thinning thinning) {
    const Polyline pixels = pixel_midline(blob, thinning);
    const double pixel_length = arc_length(pixels);
    const double width = 1.2 * blob.area / pixel_length;  // A worm fills about five sixths of length x width.
    if (pixels.size() < 10 || pixel_length < 2.5 * width) {
        return std::nullopt;
    }
    // Thinning frays toward the corners of a blunt end, so its last half width is left to `extend`.
    const Polyline core = shortened(pixels, width / 2, Trace::point_count - 8);
    std::vector<double> along_core(core.size());
    std::ranges::transform(core, along_core.begin(), [&](Point point) { return patch.at(point); });
    // In a patch that is scaled to the worm, the unit is 1 even if the worm's axis is darker or paler than that.
    const double axis = std::max(threshold, median(along_core));
    const Tracer tracer(patch, threshold, width, std::clamp(1.0, axis / 1.5, axis * 1.5));
    Polyline curve = tracer.centred(smooth_curve(core, std::vector(core.size(), 1.0), 8));
    for (int end = 0; end < 2; ++end) {
        tracer.extend(curve);
        std::ranges::reverse(curve);
    }
    Trace trace{.points =
                    resample_evenly(tracer.centred(resample_evenly(curve, Trace::point_count)), Trace::point_count)};
    measure(trace, tracer.sections(trace.points), blob);
    return trace.width > 0 ? std::optional(std::move(trace)) : std::nullopt;
}

}  // namespace wormgait
