#include "analyzer/track/survey.hpp"

#include <opencv2/core.hpp>

#include "analyzer/midline/worm_shape.hpp"
#include "analyzer/track/locator.hpp"
#include "common/support/quantile.hpp"

namespace wormgait {
namespace {

// Each scale of the search looks for worms of these widths, in its own working pixels. The next scale is half as fine.
constexpr double least_width = 2;
constexpr double least_shrunk_width = 3.5;
constexpr double greatest_width = 9;
constexpr double least_area = 35;

constexpr double background_widths = 3.5;  // A coil is up to three widths thick.

/// Something that may be a worm, in one frame.
struct Candidate {
    std::size_t frame = 0;
    Imaging imaging;
    Polyline points_px;
    double likeness = 0;
    bool moves = false;

    /// Tracks in the agar have the shape of a worm, but they are fainter and they stay.
    [[nodiscard]] double merit() const { return likeness * std::sqrt(imaging.contrast) * (moves ? 1 : 0.2); }

    [[nodiscard]] bool resembles(const Candidate& other) const {
        return imaging.polarity == other.imaging.polarity &&
               std::abs(std::log(imaging.length_px / other.imaging.length_px)) < 0.25 &&
               std::abs(std::log(imaging.contrast / other.imaging.contrast)) < 0.7;
    }
};

double grey_at(const cv::Mat& luma, int x, int y) {
    return luma.depth() == CV_8U ? luma.at<std::uint8_t>(y, x) / 255.0 : luma.at<std::uint16_t>(y, x) / 65535.0;
}

double pixel_noise(const cv::Mat& luma) {
    std::vector<double> steps;
    const int stride = std::max(1, static_cast<int>(std::sqrt(luma.total() / 2000.0)));
    for (int y = 0; y < luma.rows; y += stride) {
        for (int x = 0; x + 1 < luma.cols; x += stride) {
            steps.push_back(std::abs(grey_at(luma, x + 1, y) - grey_at(luma, x, y)));
        }
    }
    const double one_level = luma.depth() == CV_8U ? 1 / 255.0 : 1 / 65535.0;
    return std::max(median(steps) / 0.954, one_level / 2);  // The median step of unit Gaussian noise is 0.954.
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
            descend(inside, 1.6 * threshold, blob_peak);
        }
    }

    void consider(const Blob& blob, double threshold) {
        if (!is_elongated(blob) || 2 * blob.area / blob.perimeter > greatest_width) {
            return;
        }
        const double contrast = blob_contrast(patch_, blob);
        if (threshold < 0.13 * contrast || threshold > 0.55 * contrast || contrast < 2.5 * noise_ / filter_.shrink) {
            return;
        }
        const auto trace = trace_blob(patch_, blob, threshold, Thinning::one_pass);
        if (!trace || trace->length < 20 || trace->width > greatest_width ||
            trace->width < (filter_.shrink == 1 ? least_width : least_shrunk_width)) {
            return;
        }
        Candidate candidate{.likeness = worm_likeness(blob, *trace) * (blob.touches(patch_.bounds()) ? 0.3 : 1)};
        // The outline must pass below the palest part of the body, or the worm falls in two.
        const double palest = *std::min_element(trace->ridge.begin() + 5, trace->ridge.end() - 5);
        candidate.imaging = {.polarity = filter_.polarity,
                             .length_px = trace->length * filter_.shrink,
                             .width_px = trace->width * filter_.shrink,
                             .contrast = contrast,
                             .threshold = std::clamp(0.65 * palest / contrast, 0.15, 0.33),
                             .noise = noise_};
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
            const int x = std::clamp(cvRound(point.x), 0, own.cols - 1);
            const int y = std::clamp(cvRound(point.y), 0, own.rows - 1);
            return std::abs(grey_at(own, x, y) - grey_at(other, x, y)) >
                   std::max(0.5 * candidate.imaging.contrast, 3.5 * candidate.imaging.noise);
        });
        return changed > Trace::point_count / 4;
    });
}

std::vector<Candidate> find_candidates(const std::vector<cv::Mat>& frames, std::size_t frame,
                                       const TrackSettings& settings) {
    const cv::Mat& luma = frames[frame];
    const double noise = pixel_noise(luma);
    std::vector<Candidate> found;
    for (const Polarity polarity : {Polarity::dark, Polarity::light}) {
        for (int shrink = 1; std::min(luma.cols, luma.rows) / shrink >= 10; shrink *= 2) {
            if (settings.polarity.value_or(polarity) == polarity) {
                Search(luma, {polarity, shrink, 0.6, 25}, noise, found).run();
            }
        }
    }
    const auto differs = [](std::optional<double> given, double seen) {
        return given && std::abs(std::log(seen / *given)) > 0.5;
    };
    std::erase_if(found, [&](const Candidate& candidate) {
        return differs(settings.worm_length_px, candidate.imaging.length_px) ||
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

/// In each frame, the best candidate that resembles `model`.
std::vector<const Candidate*> best_like(const Candidate& model, const std::vector<std::vector<Candidate>>& by_frame) {
    std::vector<const Candidate*> best;
    for (const std::vector<Candidate>& candidates : by_frame) {
        const auto found = std::ranges::find_if(candidates, [&](const Candidate& c) { return c.resembles(model); });
        if (found != candidates.end()) {
            best.push_back(&*found);
        }
    }
    return best;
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
    Locator locator(imaging, std::move(guide), imaging.contrast);
    const std::optional<Region> region = locator.locate(luma);
    const auto trace =
        region ? trace_blob(region->patch, region->blob, imaging.threshold, imaging.thinning) : std::nullopt;
    if (trace && worm_likeness(region->blob, *trace) > 0.5 * worm.likeness &&
        trace->length * shrink > 0.8 * imaging.length_px) {
        worm.points_px = trace->points;
        for (Point& point : worm.points_px) {
            point = imaging.to_pixels(point);
        }
        imaging.length_px = trace->length * shrink;
        imaging.width_px = trace->width * shrink;
        imaging.contrast = locator.contrast();
    }
}

/// The standard deviation of the optics' blur in pixels, from how gradually the sides of a worm fade.
double edge_blur(const cv::Mat& luma, const Candidate& worm) {
    const double width = worm.imaging.width_px;
    const ContrastFilter filter{worm.imaging.polarity, 1, 0.6, static_cast<int>(background_widths * width)};
    const cv::Rect window = grown(box_round(worm.points_px), filter.background) & working_bounds(luma, 1);
    const Patch patch = contrast_patch(luma, window, filter, worm.imaging.contrast);
    // A blurred step rises from 12 % to 40 % in 0.92 deviations. Our own filter and interpolation add 0.5 px^2, and
    // the round side of a body looks like a blur of a twenty-fifth of its width.
    const double seen = (body_width(patch, worm.points_px, 0.12, width) -  //
                         body_width(patch, worm.points_px, 0.4, width)) /
                        2 / 0.92;
    return std::sqrt(std::max(0.0, seen * seen - 0.5 - width * width / 625));
}

/// A tip has a radius of about an eighth of the body's width. Where the blur is wide beside that, the outline ends in a
/// haze, and the midline ends inside it, as those of Tierpsy Tracker do (docs/tracking.md). A sharp image has no inset.
double tip_inset(const std::vector<const Candidate*>& worms, const std::vector<cv::Mat>& frames, double width_px) {
    std::vector<double> blurs(worms.size());
    std::ranges::transform(worms, blurs.begin(), [&](const Candidate* c) { return edge_blur(frames[c->frame], *c); });
    return std::clamp(4 * median(blurs) - width_px / 8, 0.0, 0.36 * width_px);
}

Imaging typical_imaging(const std::vector<const Candidate*>& worms, const TrackSettings& settings) {
    const auto typical = [&](double Imaging::*member) {
        std::vector<double> values(worms.size());
        std::ranges::transform(worms, values.begin(), [&](const Candidate* worm) { return worm->imaging.*member; });
        return median(values);
    };
    const double width_px = settings.worm_width_px.value_or(typical(&Imaging::width_px));
    return {.polarity = worms.front()->imaging.polarity,
            .length_px = settings.worm_length_px.value_or(typical(&Imaging::length_px)),
            .width_px = width_px,
            .background_px = settings.background_px.value_or(background_widths * width_px),
            .contrast = typical(&Imaging::contrast),
            .threshold = settings.threshold.value_or(typical(&Imaging::threshold)),
            .noise = typical(&Imaging::noise),
            .thinning = settings.thinning};
}

}  // namespace

std::optional<Survey> survey_frames(const std::vector<cv::Mat>& frames, const TrackSettings& settings) {
    std::vector<std::vector<Candidate>> by_frame;
    for (std::size_t frame = 0; frame < frames.size(); ++frame) {
        std::vector<Candidate>& found = by_frame.emplace_back(find_candidates(frames, frame, settings));
        keep_distinct(found);
        for (Candidate& candidate : found) {
            if (candidate.merit() > found.front().merit() / 4) {
                remeasure(candidate, frames[frame]);
            }
        }
    }
    std::vector<const Candidate*> worms;
    double best_merit = 0;
    for (const std::vector<Candidate>& candidates : by_frame) {
        for (const Candidate& model : candidates) {
            if (model.likeness < (model.moves ? 0.3 : 0.8)) {
                continue;
            }
            std::vector<const Candidate*> group = best_like(model, by_frame);
            double merit = 0;
            for (const Candidate* member : group) {
                merit += member->merit();
            }
            if (merit > best_merit) {
                best_merit = merit;
                worms = std::move(group);
            }
        }
    }
    if (worms.empty()) {
        return std::nullopt;
    }
    Survey survey{.imaging = typical_imaging(worms, settings), .moves = std::ranges::any_of(worms, &Candidate::moves)};
    survey.imaging.tip_inset_px = settings.tip_inset_px.value_or(tip_inset(worms, frames, survey.imaging.width_px));
    for (const Candidate* worm : worms) {
        const auto count = std::ranges::count_if(by_frame[worm->frame], [&](const Candidate& other) {
            return other.resembles(*worm) && other.merit() > worm->merit() / 3;
        });
        survey.worm_count = std::max(survey.worm_count, static_cast<int>(count));
    }
    return survey;
}

}  // namespace wormgait
