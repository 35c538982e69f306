#pragma once

#include <opencv2/core/types.hpp>

#include "common/skeleton/recording.hpp"
#include "common/support/files.hpp"

namespace wormgait {

/// A part of one frame that the review page shows.
struct ReviewView {
    enum class Role { first_frame, head, sample };

    Role role = Role::sample;
    std::size_t track = 0;  ///< The worm that it is about.
    std::int64_t frame = 0;
    cv::Rect area;  ///< In the frame's pixels; empty for the whole frame, until that is read.
    std::string jpeg;
};

/// The tracks that the page has room for: the longest, in their own order.
std::vector<std::size_t> shown_tracks(const Recording& recording);

/// The first frame, a close-up of each shown worm to click its head on, and samples in order of time. Coils and frames
/// without a midline come before plain ones.
std::vector<ReviewView> choose_views(const Recording& recording);

/// Gives the views their pictures. Throws an InputError if the video cannot be read.
void add_pictures(std::vector<ReviewView>& views, const Recording& recording, const Path& video);

/// The area that stands in for the whole frame where there is no video: one that holds the frame's midlines.
cv::Rect area_of_midlines(const Recording& recording, std::int64_t frame);

}  // namespace wormgait
