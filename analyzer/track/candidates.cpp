#include "analyzer/track/candidates.hpp"

#include <opencv2/core.hpp>

#include "analyzer/midline/worm_shape.hpp"
#include "analyzer/segment/greys.hpp"
#include "analyzer/track/locator.hpp"
#include "common/support/quantile.hpp"

namespace wormgait {
namespace {

// Each scale of the search looks for worms of these widths, in its own working pixels. The next scale is half as fine.
constexpr double least_width = 2;
constexpr double least_shrunk_width = 3.5;
constexpr double greatest_width = 9;
constexpr double least_area = 35;

double pixel_noise(const cv::Mat& luma) {
    std::vector<double> steps = some_greys(luma.colRange(0, luma.cols - 1));
    std::ranges::transform(steps, some_greys(luma.colRange(1, luma.cols)), steps.begin(),
                           [](double left, double right) { return std::abs(right - left); });

    return std::max(median(steps) / 0.954, one_level(luma) / 2);  // The median step of unit Gaussian noise is 0.954.
}

/// Searches one frame at one scale and polarity, through rising thresholds.
class Search {
public:
    Search(const cv::Mat& luma, const ContrastFilter& filter, double noise, std::vector<Candidate>& found)
        : patch_(contrast_patch(luma, working_bounds(luma, filter.shrink), filter, 1)),
          filter_(filter),
          noise_(noise),
          found_(found) {}

    void run() {
        double peak = 0;
        cv::minMaxIdx(patch_.contrast, nullptr, &peak);
        const double blurred_noise = noise_ / filter_.shrink / 2;
        descend(patch_, std::max(3 * blurred_noise, peak / 30), peak);
    }

private:
    /// Looks at the blobs of `part`, and then inside each for what a higher threshold leaves of it.
    void descend(const Patch& part, double threshold, double peak) {
        if (threshold > 0.7 * peak) {
            return;
        }
        for (const Blob& blob : find_blobs(part, threshold, greatest_width / 2, least_area)) {
            consider(blob, threshold);
            Patch inside{cv::Mat1f::zeros(blob.box.size()), blob.box.tl()};
            part.contrast(blob.box - part.origin).copyTo(inside.contrast, blob.mask(blob.box - blob.mask_origin()));
            double blob_peak = 0;
            cv::minMaxIdx(inside.contrast, nullptr, &blob_peak);
            descend(inside, 1.45 * threshold, blob_peak);
        }
    }

    void consider(const Blob& blob, double threshold) {
        if (!is_elongated(blob) || 2 * blob.area / blob.perimeter > greatest_width) {
            return;
        }
        const double contrast = blob_contrast(patch_, blob);
        if (threshold < 0.13 * contrast || threshold > 0.62 * contrast || contrast < 2.5 * noise_ / filter_.shrink) {
            return;
        }
        const auto trace = trace_blob(patch_, blob, threshold, Thinning::one_pass);
        if (!trace || trace->length < 20 || trace->width > greatest_width ||
            trace->width < (filter_.shrink == 1 ? least_width : least_shrunk_width)) {
            return;
        }
        Candidate candidate{.likeness = worm_likeness(blob, *trace) * (blob.touches(patch_.bounds()) ? 0.3 : 1),
                            .folded = touches_itself(trace->points, trace->width, trace->width)};
        // The outline must pass below the palest part of the body, or the worm falls in two.
        const double palest = *std::min_element(trace->ridge.begin() + 5, trace->ridge.end() - 5);
        candidate.imaging = {.polarity = filter_.polarity,
                             .length_px = trace->length * filter_.shrink,
                             .width_px = trace->width * filter_.shrink,
                             .contrast = contrast,
                             .threshold = std::clamp(0.65 * palest / contrast, 0.15, 0.52),
                             .noise = noise_,
                             .mask_level = filter_.mask_level};
        for (const Point point : trace->points) {
            candidate.points_px.push_back((point + Point{0.5, 0.5}) * filter_.shrink - Point{0.5, 0.5});
        }
        if (candidate.likeness > 0.05) {
            found_.push_back(std::move(candidate));
        }
    }

    Patch patch_;
    ContrastFilter filter_;
    double noise_;
    std::vector<Candidate>& found_;
};

/// Whether in some other frame a good part of the candidate's place is empty.
bool moves(const Candidate& candidate, const std::vector<cv::Mat>& frames) {
    const cv::Mat& own = frames[candidate.frame];
    return std::ranges::any_of(frames, [&](const cv::Mat& other) {
        if (other.size() != own.size()) {
            return true;
        }
        const auto changed = std::ranges::count_if(candidate.points_px, [&](Point point) {
            return std::abs(grey_near(own, point) - grey_near(other, point)) >
                   std::max(0.5 * candidate.imaging.contrast, 3.5 * candidate.imaging.noise);
        });
        return changed > Trace::point_count / 7;
    });
}

/// The gap between two limbs of a worm, or inside its loop, is like a worm of the other polarity that moves. But it has
/// the grey of the background further out.
bool is_gap(const Candidate& candidate, const cv::Mat& luma) {
    const cv::Rect around = grown(box_round(candidate.points_px), static_cast<int>(candidate.imaging.length_px / 2)) &
                            working_bounds(luma, 1);
    const std::vector<double> greys = some_greys(luma(around));
    const auto flat = [&](double low, double high) {
        return quantile(greys, high) - quantile(greys, low) < 0.01 * candidate.imaging.contrast;
    };
    const bool masked = flat(0.02, 0.2) || flat(0.35, 0.65);
    const double difference =
        median(greys_along(luma, candidate.points_px)) - quantile(greys, flat(0.02, 0.2) ? 0.1 : 0.5);
    const double toward_worm = candidate.imaging.polarity == Polarity::dark ? -difference : difference;
    // A mask may lie on either side of the worm's grey.

    return (masked ? std::abs(toward_worm) : toward_worm) < 0.25 * candidate.imaging.contrast;
}

std::vector<Candidate> search_frame(const std::vector<cv::Mat>& frames, std::size_t frame,
                                    const TrackSettings& settings) {
    const cv::Mat& luma = frames[frame];
    const double noise = luma.cols > 1 ? pixel_noise(luma) : 0;
    const std::vector<double> greys = some_greys(luma);
    const double black = quantile(greys, 0.02);
    const bool mostly_black = black < 0.1 && quantile(greys, 0.4) - black < one_level(luma) / 2;
    std::vector<Candidate> found;
    for (const Polarity polarity : {Polarity::dark, Polarity::light}) {
        for (int shrink = 1; std::min(luma.cols, luma.rows) / shrink >= 10; shrink *= 2) {
            if (settings.polarity.value_or(polarity) == polarity) {
                Search(luma, {polarity, shrink, 0.6, 25}, noise, found).run();
            }
            // A light worm on flat black is either in a dark field, or inside a grey rim that a mask has left.
            if (polarity == Polarity::light && settings.polarity != Polarity::dark && mostly_black) {
                Search(luma, {polarity, shrink, 0.6, 25, black + 3 * one_level(luma)}, noise, found).run();
            }
        }
    }
    const auto differs = [](std::optional<double> given, double seen) {
        return given && std::abs(std::log(seen / *given)) > 0.5;
    };
    std::erase_if(found, [&](const Candidate& candidate) {
        // Compression and rounding draw shapes of a few grey levels.
        return candidate.imaging.contrast < 7 * one_level(luma) || is_gap(candidate, luma) ||
               differs(settings.worm_length_px, candidate.imaging.length_px) ||
               differs(settings.worm_width_px, candidate.imaging.width_px);
    });
    for (Candidate& candidate : found) {
        candidate.frame = frame;
        candidate.moves = moves(candidate, frames);
    }
    return found;
}

/// One object is found at several thresholds and scales, in part or whole. Keeps the best view of each.
void keep_distinct(std::vector<Candidate>& found) {
    std::ranges::stable_sort(found, std::greater(), [](const Candidate& c) { return c.merit() * c.imaging.length_px; });
    std::vector<Candidate> kept;
    for (Candidate& candidate : found) {
        const Point middle = candidate.points_px[Trace::point_count / 2];
        const bool seen = std::ranges::any_of(kept, [&](const Candidate& other) {
            return other.imaging.polarity == candidate.imaging.polarity &&
                   std::ranges::any_of(other.points_px, [&](Point point) {
                       return distance(point, middle) < other.imaging.width_px / 2;
                   });
        });
        if (!seen) {
            kept.push_back(std::move(candidate));
        }
    }
    found = std::move(kept);
}

/// The search may have met a worm at a coarse scale or a low threshold, where it looks larger than it is.
void remeasure(Candidate& worm, const cv::Mat& luma) {
    Imaging& imaging = worm.imaging;
    imaging.background_px = background_widths * imaging.width_px;
    const int shrink = imaging.shrink();
    Polyline guide = worm.points_px;
    for (Point& point : guide) {
        point = (point - imaging.to_pixels({})) / shrink;
    }
    // The usual outline is at a third of the contrast. A higher one is for a worm that its track is joined to.
    double likeness = 0;
    for (const double threshold : {std::min(0.33, imaging.threshold), imaging.threshold}) {
        Imaging trial = imaging;
        trial.threshold = threshold;
        Locator locator(trial, guide, imaging.contrast);
        const std::optional<Region> region = locator.locate(luma);
        const auto trace = region ? trace_blob(region->patch, region->blob, threshold, imaging.thinning) : std::nullopt;
        likeness = trace ? worm_likeness(region->blob, *trace) : 0;
        const double size = trace ? trace->length * shrink / imaging.length_px : 0;
        if (likeness > 0.7 * worm.likeness && size > 0.8 && size < 1.15) {
            worm.points_px = trace->points;
            for (Point& point : worm.points_px) {
                point = imaging.to_pixels(point);
            }
            imaging.length_px = trace->length * shrink;
            imaging.width_px = trace->width * shrink;
            imaging.contrast = locator.contrast();
            imaging.threshold = threshold;
            break;
        }
    }
    if (!worm.moves) {
        worm.likeness = std::min(worm.likeness, likeness);  // With no motion to vouch for it, the shape must hold up.
    }
}

}  // namespace

std::vector<Candidate> find_candidates(const std::vector<cv::Mat>& frames, std::size_t frame,
                                       const TrackSettings& settings) {
    std::vector<Candidate> found = search_frame(frames, frame, settings);
    keep_distinct(found);
    for (Candidate& candidate : found) {
        if (candidate.merit() > found.front().merit() / 4) {
            remeasure(candidate, frames[frame]);
        }
    }
    return found;
}

}  // namespace wormgait
