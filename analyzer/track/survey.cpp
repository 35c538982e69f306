#include "analyzer/track/survey.hpp"

#include <opencv2/imgproc.hpp>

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
    bool folded = false;  ///< It may as well be two worms side by side.
    bool moves = false;

    /// Tracks in the agar have the shape of a worm, but they are fainter and they stay.
    [[nodiscard]] double merit() const { return likeness * imaging.contrast * (moves ? 1 : 0.2) * (folded ? 0.15 : 1); }

    [[nodiscard]] bool resembles(const Candidate& other) const {
        return imaging.polarity == other.imaging.polarity && imaging.mask_level == other.imaging.mask_level &&
               std::abs(std::log(imaging.length_px / other.imaging.length_px)) < 0.25 &&
               std::abs(std::log(imaging.contrast / other.imaging.contrast)) < 0.7;
    }
};

double one_level(const cv::Mat& luma) { return luma.depth() == CV_8U ? 1 / 255.0 : 1 / 65535.0; }

double grey_at(const cv::Mat& luma, int x, int y) {
    return luma.depth() == CV_8U ? luma.at<std::uint8_t>(y, x) / 255.0 : luma.at<std::uint16_t>(y, x) / 65535.0;
}

double grey_near(const cv::Mat& luma, Point point) {
    return grey_at(luma, std::clamp(cvRound(point.x), 0, luma.cols - 1),
                   std::clamp(cvRound(point.y), 0, luma.rows - 1));
}

std::vector<double> greys_along(const cv::Mat& luma, const Polyline& curve) {
    std::vector<double> greys(curve.size());
    std::ranges::transform(curve, greys.begin(), [&](Point point) { return grey_near(luma, point); });
    return greys;
}

/// About a thousand pixels from all over an image.
std::vector<double> some_greys(const cv::Mat& luma) {
    std::vector<double> greys;
    const int stride = std::max(1, static_cast<int>(std::sqrt(luma.total() / 1000.0)));
    for (int y = 0; y < luma.rows; y += stride) {
        for (int x = 0; x < luma.cols; x += stride) {
            greys.push_back(grey_at(luma, x, y));
        }
    }
    return greys;
}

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
    const double difference = median(greys_along(luma, candidate.points_px)) - median(greys);
    const double toward_worm = candidate.imaging.polarity == Polarity::dark ? -difference : difference;
    // A mask may lie on either side of the worm's grey.
    const bool masked = quantile(greys, 0.65) - quantile(greys, 0.35) < 0.01 * candidate.imaging.contrast;
    return (masked ? std::abs(toward_worm) : toward_worm) < 0.25 * candidate.imaging.contrast;
}

std::vector<Candidate> find_candidates(const std::vector<cv::Mat>& frames, std::size_t frame,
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

/// Black that frames a dark worm, as a mask or a border, looks like a worm wherever it is narrow. Returns a grey
/// between it and the worm's darkest part, or 0 if there is no such black.
double mask_level(const cv::Mat& luma, const Candidate& worm) {
    if (worm.imaging.polarity == Polarity::light) {
        return worm.imaging.mask_level;
    }
    const std::vector<double> greys = some_greys(luma);
    const double darkest = quantile(greys_along(luma, worm.points_px), 0);
    const double black = quantile(greys, 0.005);
    const double gap = darkest - black;
    const bool flat = quantile(greys, 0.025) - black < 0.02 * worm.imaging.contrast;
    return flat && gap > 0.15 * worm.imaging.contrast ? black + gap / 4 : 0;
}

/// The standard deviation of the optics' blur in pixels, from how gradually the sides of a worm fade.
double edge_blur(const cv::Mat& luma, const Candidate& worm) {
    const double width = worm.imaging.width_px;
    const double reach = 0.75 * width + 2;
    const cv::Rect window = grown(box_round(worm.points_px), static_cast<int>(reach) + 2) & working_bounds(luma, 1);
    Patch grey{.origin = window.tl()};
    luma(window).convertTo(grey.contrast, CV_32F);
    constexpr double own_blur = 0.6;
    cv::GaussianBlur(grey.contrast, grey.contrast, {}, own_blur);
    std::vector<double> rises;
    for (int i = Trace::point_count / 4; i < 3 * Trace::point_count / 4; ++i) {
        const Point at = worm.points_px[i];
        const Point across = perpendicular(normalized(worm.points_px[i + 1] - worm.points_px[i - 1]));
        for (const Point out : {across * reach, across * -reach}) {
            // From the background in to the axis. The light may slope, so the background is a line from side to side.
            constexpr int steps = 40;
            std::array<double, steps + 1> depth{};
            for (int step = 0; step <= steps; ++step) {
                const double along = 0.5 * step / steps;
                depth[step] = std::abs(grey.at(lerp(at + out, at - out, along)) -
                                       std::lerp(grey.at(at + out), grey.at(at - out), along));
            }
            const auto* const top = std::ranges::max_element(depth);
            const double peak = *top;
            const auto place = [&](double share) {
                const auto* past = top;
                while (past[-1] >= share * peak) {  // Ends, since the first depth is 0.
                    --past;
                }
                return static_cast<double>(past - depth.begin()) - (*past - share * peak) / (*past - past[-1]);
            };
            if (peak > 0) {
                rises.push_back((place(0.42) - place(0.12)) * reach / steps);
            }
        }
    }
    // A blurred step rises from 12 % to 42 % in 0.97 deviations. Our own filter and interpolation add to it, and the
    // round side of a body looks like a blur of a twenty-fifth of its width.
    const double seen = rises.empty() ? 0 : median(rises) / 0.97;
    return std::sqrt(std::max(0.0, seen * seen - own_blur * own_blur - 0.15 - width * width / 625));
}

/// A tip has a radius of about a seventh of the body's width. Where the blur is wide beside that, the outline ends in a
/// haze, and the midline ends inside it, as those of Tierpsy Tracker do (docs/tracking.md). A sharp image has no inset.
double tip_inset(const std::vector<const Candidate*>& worms, const std::vector<cv::Mat>& frames, double width_px) {
    std::vector<double> blurs(worms.size());
    std::ranges::transform(worms, blurs.begin(), [&](const Candidate* c) { return edge_blur(frames[c->frame], *c); });
    return std::clamp(5 * median(blurs) - width_px / 7, 0.0, 0.34 * width_px);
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
    Survey survey{.imaging = typical_imaging(worms, settings),
                  .certain = std::ranges::any_of(worms, [](const Candidate* c) { return c->moves && !c->folded; })};
    const auto flawless =
        std::ranges::count_if(worms, [](const Candidate* c) { return c->likeness > 0.9 && !c->folded; });
    survey.certain = survey.certain ? worms.size() > 1 : flawless >= 4;
    survey.imaging.mask_level = mask_level(frames[worms.front()->frame], *worms.front());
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
