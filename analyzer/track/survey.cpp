#include "analyzer/track/survey.hpp"

#include <opencv2/imgproc.hpp>

#include "analyzer/midline/trace.hpp"
#include "analyzer/segment/greys.hpp"
#include "analyzer/track/candidates.hpp"
#include "common/support/quantile.hpp"

namespace wormgait {
namespace {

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

/// Black that frames a dark worm, as a mask or a border, looks like a worm wherever it is narrow. Returns a grey
/// between it and the worm's darkest part, or 0 if there is no such black.
double mask_level(const std::vector<const Candidate*>& worms, const std::vector<cv::Mat>& frames) {
    const Imaging& imaging = worms.front()->imaging;
    if (imaging.polarity == Polarity::light) {
        return imaging.mask_level;
    }
    double darkest = 1;
    for (const Candidate* worm : worms) {
        darkest = std::min(darkest, quantile(greys_along(frames[worm->frame], worm->points_px), 0));
    }
    const std::vector<double> greys = some_greys(frames[worms.front()->frame]);
    const double black = quantile(greys, 0.005);
    const bool flat = quantile(greys, 0.025) - black < 0.02 * imaging.contrast;
    return flat && darkest - black > 0.3 * imaging.contrast ? black + 0.07 * imaging.contrast : 0;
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
/// haze, and the midline ends inside it, as those of Tierpsy Tracker do (docs/tracking-method.md).
/// A sharp image has no inset.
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
        by_frame.push_back(find_candidates(frames, frame, settings));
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
    survey.imaging.mask_level = mask_level(worms, frames);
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
