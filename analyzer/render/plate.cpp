#include "analyzer/render/plate.hpp"

#include <algorithm>
#include <limits>
#include <opencv2/imgproc.hpp>

namespace wormgait {
namespace {

/// Bounds the memory. A view that travels farther sees the plate mirrored.
constexpr double longest_travel_px = 3000;

constexpr float never = std::numeric_limits<float>::max();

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

/// The box that the picture's first pixel stays in, from its place in the first frame.
cv::Rect2d travel_of(const Staging& staging) {
    Point low;
    Point high;
    for (std::int64_t index = 0; index < staging.frame_count(); ++index) {
        const Point moved = staging.view_origin_px(index) - staging.view_origin_px(0);
        const Point wider_low{std::min(low.x, moved.x), std::min(low.y, moved.y)};
        const Point wider_high{std::max(high.x, moved.x), std::max(high.y, moved.y)};
        if (std::max(wider_high.x - wider_low.x, wider_high.y - wider_low.y) <= longest_travel_px) {
            low = wider_low;
            high = wider_high;
        }
    }
    return {low.x, low.y, high.x - low.x, high.y - low.y};
}

/// Calls `visit(midline, index)` for the worms of every `stride`-th frame, last frame first, in pixels from `corner`.
template <class Visit>
void for_each_posture(const Staging& staging, Point corner, std::int64_t stride, const Visit& visit) {
    for (std::int64_t index = (staging.frame_count() - 1) / stride * stride; index >= 0; index -= stride) {
        for (std::size_t track = 0; track < staging.recording().tracks.size(); ++track) {
            if (std::optional<Midline> midline = staging.posture(track, index).value_or(Frame{}).midline) {
                std::ranges::for_each(*midline, [&](Point& point) { point += staging.view_origin_px(index) - corner; });
                visit(*midline, index);
            }
        }
    }
}

/// A place that is `clearance` from every point of `path`, or else the best of some tries.
Point place_clear_of(const Polyline& path, double clearance, cv::Size size, Random& random) {
    Point best;
    double best_gap = -1;
    for (int attempt = 0; attempt < 30 && best_gap < clearance; ++attempt) {
        const Point place{random.uniform(0, size.width - 1), random.uniform(0, size.height - 1)};
        double gap = clearance;
        for (std::size_t i = 0; clearance > 0 && i < path.size(); ++i) {
            gap = std::min(gap, distance(path[i], place));
        }
        if (gap > best_gap) {
            best = place;
            best_gap = gap;
        }
    }
    return best;
}

void add_edge(Opacity& ground, const Polyline& path, double worm_px, const RenderSettings& settings) {
    Random random(settings.seed, stream_of(RenderStream::edge));
    if (settings.edge == PlateEdge::lawn) {
        const double radius = random.uniform(4, 10) * worm_px;
        const Point outward = direction(random.uniform(0, 2 * std::numbers::pi));
        add_lawn(ground, path[path.size() / 2] - outward * radius, radius, worm_px);
    } else if (settings.edge == PlateEdge::drop) {
        std::vector<cv::Point2f> points;
        for (const Point point : path) {
            points.emplace_back(point.x, point.y);
        }
        cv::Point2f centre;
        float radius = 0;
        cv::minEnclosingCircle(points, centre, radius);
        add_drop_rim(ground, {centre.x, centre.y}, radius + random.uniform(0.15, 0.5) * worm_px, worm_px);
    }
}

void scatter_marks(Opacity& ground, const Polyline& path, double worm_px, const RenderSettings& settings) {
    struct Kind {
        int count;
        void (*add)(Opacity&, Point, double, Random&);
        double clearance_bl;  ///< What would hide a worm lies off its path, or the truth could not be seen.
    };
    const std::array<Kind, 6> kinds{{{settings.debris_count, add_debris, 0},
                                     {settings.track_count, add_old_track, 0},
                                     {settings.egg_count, add_egg, 0},
                                     {settings.fibre_count, add_fibre, 0},
                                     {settings.bubble_count, add_bubble, 0.3},
                                     {settings.blob_count, add_blob, 0.9}}};
    const double frame_areas = static_cast<double>(ground.total()) / (settings.width_px * settings.height_px);
    std::uint64_t stream = stream_of(RenderStream::debris);
    for (const Kind& kind : kinds) {
        Random random(settings.seed, stream++);
        for (int i = cvRound(kind.count * frame_areas); i > 0; --i) {
            kind.add(ground, place_clear_of(path, kind.clearance_bl * worm_px, ground.size(), random), worm_px, random);
        }
    }
}

}  // namespace

Plate::Plate(const Staging& staging, const RenderSettings& settings)
    : view_size_(settings.width_px, settings.height_px) {
    const cv::Rect2d travel = travel_of(staging);
    corner_px_ = staging.view_origin_px(0) + Point{travel.x, travel.y};
    ground_ = Opacity(view_size_ + cv::Size(cvCeil(travel.width), cvCeil(travel.height)), 0.0F);
    const double worm_px = staging.worm_px();
    if (settings.agar_texture > 0) {
        Random random(settings.seed, stream_of(RenderStream::agar));
        for (const double grain_bl : {0.02, 0.06, 0.25}) {
            cv::scaleAdd(blotches(ground_.size(), grain_bl * worm_px, random), settings.agar_texture / std::sqrt(3),
                         ground_, ground_);
        }
    }
    Polyline path;
    for_each_posture(staging, corner_px_, 1 + staging.frame_count() / 500, [&](const Midline& midline, std::int64_t) {
        path.insert(path.end(), {midline.front(), midline[station_count / 2], midline.back()});
    });
    if (!path.empty()) {
        add_edge(ground_, path, worm_px, settings);
    }
    scatter_marks(ground_, path, worm_px, settings);
    ground_ = blurred(ground_, settings.blur_px);
    if (settings.trail > 0 && settings.worms_drawn) {
        lay_trail(staging, settings);
    }
}

void Plate::lay_trail(const Staging& staging, const RenderSettings& settings) {
    const double worm_px = staging.worm_px();
    laid_at_ = cv::Mat_<float>(ground_.size(), never);
    cv::Mat_<std::uint8_t> groove(ground_.size(), 0);
    for_each_posture(staging, corner_px_, 1, [&](const Midline& midline, std::int64_t index) {
        const auto belly = std::span(midline).subspan(15, 7);  // Wide enough to hide the start of the trail.
        draw_curve(groove, belly, 0.04 * worm_px, 255);
        draw_curve(laid_at_, belly, 0.08 * worm_px + 2, static_cast<double>(index));
    });
    groove.convertTo(trail_, CV_32F, settings.trail / 255);
    trail_ = blurred(trail_, std::hypot(settings.blur_px, std::min(0.008 * worm_px, 50.0)));
}

Opacity Plate::seen_from(Point origin_px, std::int64_t index) const {
    const Point corner = origin_px - corner_px_;
    Opacity scene = cut_out(ground_, corner, view_size_, cv::INTER_LINEAR);
    if (!trail_.empty()) {
        cv::add(scene, cut_out(trail_, corner, view_size_, cv::INTER_LINEAR), scene,
                cut_out(laid_at_, corner, view_size_, cv::INTER_NEAREST) <= static_cast<double>(index));
    }
    return scene;
}

}  // namespace wormgait
