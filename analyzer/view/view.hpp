#pragma once

#include <opencv2/core/types.hpp>

#include "analyzer/view/stage_log.hpp"

namespace wormgait {

/// What was found out about the view of one recording.
struct ViewVerdict {
    ViewPath path;  ///< That of a still camera if the path is not known.
    bool path_known = true;
    std::string account;  ///< What the view did and how that is known, for the user.
    std::vector<std::string> warnings{};
};

/// Weighs the background against the worms. When they leave doubt, the path is unknown.
ViewVerdict judge_view(const BackgroundMotion& background, std::span<const Witness> witnesses, cv::Size picture);

/// The same with a stage log. Throws an InputError if the log does not fit the recording.
ViewVerdict judge_view(const StageLog& log, std::span<const double> times_s, const BackgroundMotion& background,
                       std::span<const Witness> witnesses);

}  // namespace wormgait
