#pragma once

#include <opencv2/core/mat.hpp>

#include "common/skeleton/recording.hpp"

namespace wormgait {

/// Draws a tracked recording's midlines on its frames.
class Annotator {
public:
    /// Takes the range of greys to show from `first`, so that dim and 16-bit recordings can be seen.
    Annotator(const Recording& recording, const cv::Mat& first);

    /// The part `view` of a frame, magnified by `zoom`, in colour. What lies outside the frame is black.
    [[nodiscard]] cv::Mat picture(const cv::Mat& luma, cv::Rect view, double zoom) const;

    /// Adds the midlines of frame `index` to such a picture, and returns the worms' statuses in words.
    std::string annotate(cv::Mat& picture, std::int64_t index, cv::Rect view, double zoom) const;

private:
    const Recording& recording_;
    double black_ = 0;
    double white_ = 0;
};

/// The frame of a tracked worm with that index, if the track covers it.
const Frame* frame_at(const Track& track, std::int64_t index);

}  // namespace wormgait
