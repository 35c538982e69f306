#pragma once

#include <opencv2/core/mat.hpp>

namespace wormgait {

/// offset + gain x the mean of each whole block of `shrink` x `shrink` pixels of an 8- or 16-bit image, as `float` or
/// `short`. cv::resize is several times slower for any factor but 2.
template <typename Out>
cv::Mat_<Out> average_blocks(const cv::Mat& luma, int shrink, float gain = 1, float offset = 0);

}  // namespace wormgait
