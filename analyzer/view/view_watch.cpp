#include "analyzer/view/view_watch.hpp"

#include "common/support/error.hpp"

namespace wormgait {

ViewWatch::ViewWatch(const TrackSettings& settings, double worm_width_px)
    : choice_(settings.view), background_(worm_width_px) {
    if (!settings.stage.empty()) {
        if (choice_ != ViewChoice::automatic) {
            throw InputError("{}: a stage log and --view both say how the view moves. Give only one.", settings.stage);
        }
        log_.emplace(settings.stage, settings.um_per_px);
    }
}

void ViewWatch::add(const cv::Mat& luma, std::int64_t frame, std::span<const Polyline> worms) {
    size_varies_ = size_varies_ || (!size_.empty() && size_ != luma.size());
    size_ = luma.size();
    if (choice_ == ViewChoice::automatic && !size_varies_) {
        background_.add(luma, frame, worms);
    }
}

ViewVerdict ViewWatch::finish(std::span<const Tracklet> tracklets, std::span<const double> times_s) const {
    const std::size_t count = times_s.size();
    if (choice_ != ViewChoice::automatic) {
        const bool still = choice_ == ViewChoice::still;
        return {ViewPath(count), still, still ? "still, as set" : "unknown, as set"};
    }
    if (size_varies_ && !log_) {
        return {ViewPath(count), false, "the frames differ in size, so they are crops that follow the worm"};
    }
    const BackgroundMotion background = (size_varies_ ? BackgroundWatch(0) : background_).finish(count);
    const std::vector<Witness> witnesses = call_witnesses(tracklets);
    return log_ ? judge_view(*log_, times_s, background, witnesses) : judge_view(background, witnesses, size_);
}

}  // namespace wormgait
