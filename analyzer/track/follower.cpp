#include "analyzer/track/follower.hpp"

#include "analyzer/midline/worm_shape.hpp"

namespace wormgait {
namespace {

Asymmetry asymmetry_of(const Trace& trace) {
    constexpr std::array<double, Asymmetry::places + 1> borders{0.02, 0.06, 0.12, 0.18, 0.26, 0.34, 0.42};
    Asymmetry asymmetry;
    auto* out = asymmetry.values.begin();
    for (const std::vector<double>* profile : {&trace.widths, &trace.ridge}) {
        const double middle = Trace::mean_between(*profile, 0.25, 0.75);
        for (int i = 0; i < Asymmetry::places; ++i) {
            *out++ = static_cast<float>((Trace::mean_between(*profile, borders[i], borders[i + 1]) -
                                         Trace::mean_between(*profile, 1 - borders[i + 1], 1 - borders[i])) /
                                        middle);
        }
    }
    return asymmetry;
}

bool has_tip_at_border(const Trace& trace, cv::Rect bounds) {
    const cv::Rect2d inside(0.5, 0.5, bounds.width - 2.0, bounds.height - 2.0);
    return !inside.contains({trace.points.front().x, trace.points.front().y}) ||
           !inside.contains({trace.points.back().x, trace.points.back().y});
}

}  // namespace

Follower::Follower(const Imaging& imaging, Polyline guide, double contrast)
    : imaging_(imaging), filter_(ContrastFilter::suited_to(imaging)), guide_(std::move(guide)), contrast_(contrast) {}

std::optional<Blob> Follower::own_blob(const Patch& patch, double threshold) const {
    const double area = confirmed() ? body_.area() : 0.8 * imaging_.length() * imaging_.width();
    std::optional<Blob> best;
    double best_claim = 0;
    for (Blob& blob : find_blobs(patch, threshold, imaging_.width(), area / 8)) {
        // A fast worm in a slow video may have left its old place altogether.
        const double gap = distance(centroid(guide_), {blob.box.x + blob.box.width / 2.0,  //
                                                       blob.box.y + blob.box.height / 2.0});
        const bool plausible = std::abs(std::log(blob.area / area)) < 0.35 && gap < 0.6 * imaging_.length();
        const auto covered = std::ranges::count_if(guide_, [&](Point point) { return blob.contains(point); });
        const double claim = static_cast<double>(covered) / static_cast<double>(guide_.size()) +
                             (plausible ? 0.3 * (1 - gap / imaging_.length()) : 0);
        if (claim > best_claim) {
            best_claim = claim;
            best = std::move(blob);
        }
    }
    return best;
}

std::optional<Follower::Region> Follower::locate(const Scene& scene) {
    const cv::Rect bounds = working_bounds(scene.luma, filter_.shrink);
    const int margin = static_cast<int>(2 * imaging_.width() + 3);
    cv::Rect window = grown(box_round(guide_), margin) & bounds;
    std::optional<Region> region;
    // Widens the window while the blob runs out of it, and repeats the threshold if the light has changed.
    for (int attempt = 0; attempt < 3 && window.width > 2 && window.height > 2; ++attempt) {
        Patch patch = contrast_patch(scene.luma, window, filter_, contrast_);
        std::optional<Blob> blob = own_blob(patch, imaging_.threshold);
        if (!blob) {
            region.reset();
            window = grown(window, static_cast<int>(imaging_.length() / 4)) & bounds;
            continue;
        }
        const double gain = blob_contrast(patch, *blob);
        if (gain * contrast_ < 0.3 * imaging_.contrast) {
            return std::nullopt;
        }
        const bool steady = std::abs(gain - 1) < 0.15;
        contrast_ *= steady ? 0.8 + 0.2 * gain : gain;
        const bool framed = (grown(blob->box, margin / 3) & bounds & window) == (grown(blob->box, margin / 3) & bounds);
        window = grown(blob->box, static_cast<int>(framed ? margin : imaging_.length() / 2)) & bounds;
        region = {std::move(patch), std::move(*blob)};
        if (framed && steady) {
            break;
        }
    }
    return region;
}

std::optional<Trace> Follower::plain_trace(const Region& region, cv::Rect frame_bounds) {
    // A lower outline joins a body across a pale band; a higher one frees it from a track or a faint neighbour.
    for (const double factor : {1.0, 0.6, 1.45}) {
        const double threshold = factor * imaging_.threshold;
        const std::optional<Blob> blob = factor == 1 ? region.blob : own_blob(region.patch, threshold);
        if (!blob || blob->has_loop || !is_elongated(*blob)) {
            continue;
        }
        std::optional<Trace> trace = trace_blob(region.patch, *blob, threshold, imaging_.thinning);
        if (!trace || !is_plain(*blob, *trace) ||
            (blob->touches(frame_bounds) && has_tip_at_border(*trace, frame_bounds))) {
            continue;
        }
        const double size = trace->length / imaging_.length();
        if (size > 0.55 && size < 1.8 && worm_likeness(*blob, *trace) > 0.3 && (factor == 1 || !confirmed())) {
            body_.measure(*trace, *blob);
        }
        if (body_.matches(*trace)) {
            return trace;
        }
    }
    return std::nullopt;
}

void Follower::record(Trace trace, Sighting& sighting) {
    if (!last_midline_.empty() &&
        posture_distance(last_midline_, reversed(trace.points)) < posture_distance(last_midline_, trace.points)) {
        trace.reverse();
    }
    sighting.status = Status::ok;
    sighting.asymmetry = asymmetry_of(trace);
    sighting.midline = trace.points;
    guide_ = last_midline_ = std::move(trace.points);
}

bool Follower::follow(const Scene& scene) {
    const std::optional<Region> region = locate(scene);
    if (!region) {
        return false;
    }
    const cv::Rect bounds = working_bounds(scene.luma, filter_.shrink);
    Sighting& sighting = tracklet_.sightings.emplace_back(Sighting{.frame = scene.frame, .time_s = scene.time_s});
    if (std::optional<Trace> trace = plain_trace(*region, bounds)) {
        record(std::move(*trace), sighting);
    } else {
        sighting.status = region->blob.touches(bounds) ? Status::edge : Status::lost;
        if (Polyline line = pixel_midline(region->blob, imaging_.thinning); line.size() > 1) {
            guide_ = std::move(line);
        }
    }
    sighting.position = centroid(guide_);
    return true;
}

Tracklet Follower::finish() && {
    for (Sighting& sighting : tracklet_.sightings) {
        sighting.position = imaging_.to_pixels(sighting.position);
        for (Point& point : sighting.midline) {
            point = imaging_.to_pixels(point);
        }
        if (!sighting.midline.empty()) {
            sighting.midline = shortened(sighting.midline, imaging_.tip_inset_px, Trace::point_count);
        }
    }
    tracklet_.length_px = body_.length() * filter_.shrink;
    tracklet_.width_px = body_.width() * filter_.shrink;
    tracklet_.contrast = contrast_;
    return std::move(tracklet_);
}

}  // namespace wormgait
