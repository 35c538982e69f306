#include "analyzer/track/locator.hpp"

namespace wormgait {

double share_inside(const Polyline& curve, const Blob& blob) {
    const auto inside = std::ranges::count_if(curve, [&](Point point) { return blob.contains(point); });
    return static_cast<double>(inside) / static_cast<double>(curve.size());
}

Locator::Locator(const Imaging& imaging, Polyline guide, double contrast)
    : imaging_(imaging),
      filter_(ContrastFilter::suited_to(imaging)),
      guide_(std::move(guide)),
      contrast_(contrast),
      usual_contrast_(contrast),
      area_(imaging.area()) {}

std::optional<Blob> Locator::own_blob(const Patch& patch, double threshold) const {
    std::optional<Blob> best;
    double best_claim = 0;
    for (Blob& blob : find_blobs(patch, threshold, imaging_.width(), area_ / 8)) {
        // A fast worm in a slow video may have left its old place altogether.
        const double gap = distance(centroid(guide_), {blob.box.x + blob.box.width / 2.0,  //
                                                       blob.box.y + blob.box.height / 2.0});
        const bool plausible = std::abs(std::log(blob.area / area_)) < 0.35 && gap < 0.6 * imaging_.length();
        const double claim = share_inside(guide_, blob) + (plausible ? 0.3 * (1 - gap / imaging_.length()) : 0);
        if (claim > best_claim) {
            best_claim = claim;
            best = std::move(blob);
        }
    }
    return best;
}

std::optional<Region> Locator::locate(const cv::Mat& luma) {
    const cv::Rect bounds = working_bounds(luma, filter_.shrink);
    const int margin = static_cast<int>(2 * imaging_.width() + 3);
    cv::Rect window = grown(box_round(guide_), margin) & bounds;
    std::optional<Region> region;
    // Widens the window while the blob runs out of it, and repeats the threshold if the light has changed.
    for (int attempt = 0; attempt < 3 && window.width > 2 && window.height > 2; ++attempt) {
        Patch patch = contrast_patch(luma, window, filter_, contrast_);
        std::optional<Blob> blob = own_blob(patch, imaging_.threshold);
        if (!blob) {
            region.reset();
            window = grown(window, static_cast<int>(imaging_.length() / 4)) & bounds;
            continue;
        }
        const double gain = blob_contrast(patch, *blob);
        if (gain * contrast_ < 0.55 * usual_contrast_) {  // The worm has gone, and this is its track.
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

}  // namespace wormgait
