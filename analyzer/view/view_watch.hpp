#pragma once

#include "analyzer/track/settings.hpp"
#include "analyzer/view/background.hpp"
#include "analyzer/view/view.hpp"

namespace wormgait {

/// Gathers what a recording and the user's settings say about the view.
class ViewWatch {
public:
    /// Reads the stage log, if there is one, so that a bad one fails before the tracking.
    ViewWatch(const TrackSettings& settings, double worm_width_px);

    /// `worms` are lines through the animals in this frame, in its pixels.
    void add(const cv::Mat& luma, std::int64_t frame, std::span<const Polyline> worms);

    [[nodiscard]] ViewVerdict finish(std::span<const Tracklet> tracklets, std::span<const double> times_s) const;

private:
    ViewChoice choice_;
    std::optional<StageLog> log_;
    BackgroundWatch background_;
    cv::Size size_;
    bool size_varies_ = false;
};

}  // namespace wormgait
