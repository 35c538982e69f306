#pragma once

#include <optional>

#include "common/support/error.hpp"
#include "common/support/files.hpp"

namespace wormgait {

/// What `wormanalyzer review` is asked to do.
struct ReviewJob {
    Path folder;
    std::optional<Path> videos;  ///< Where to look first for the videos.
    int jobs = 0;
};

/// Writes `folder`/review.html. A recording whose video is gone is shown without pictures.
ExitStatus write_review(const ReviewJob& job);

}  // namespace wormgait
