#pragma once

#include <opencv2/core/mat.hpp>
#include <optional>
#include <vector>

#include "analyzer/track/settings.hpp"

namespace wormgait {

struct Survey {
    Imaging imaging;
    int worm_count = 1;    ///< The most seen in one frame.
    bool certain = false;  ///< More frames would not change it.
};

/// Looks for worms of either polarity and any size in frames from across a recording, and describes the kind that is
/// most convincing by shape, contrast and motion. Nothing if no worm is there.
std::optional<Survey> survey_frames(const std::vector<cv::Mat>& frames, const TrackSettings& settings);

}  // namespace wormgait
