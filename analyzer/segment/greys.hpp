#pragma once

// Grey levels of an 8- or 16-bit image, as fractions of the full range.

#include <algorithm>
#include <opencv2/core/mat.hpp>
#include <vector>

#include "common/skeleton/midline.hpp"

namespace wormgait {

inline double one_level(const cv::Mat& luma) { return luma.depth() == CV_8U ? 1 / 255.0 : 1 / 65535.0; }

inline double grey_at(const cv::Mat& luma, int x, int y) {
    return luma.depth() == CV_8U ? luma.at<std::uint8_t>(y, x) / 255.0 : luma.at<std::uint16_t>(y, x) / 65535.0;
}

inline double grey_near(const cv::Mat& luma, Point point) {
    return grey_at(luma, std::clamp(cvRound(point.x), 0, luma.cols - 1),
                   std::clamp(cvRound(point.y), 0, luma.rows - 1));
}

inline std::vector<double> greys_along(const cv::Mat& luma, const Polyline& curve) {
    std::vector<double> greys(curve.size());
    std::ranges::transform(curve, greys.begin(), [&](Point point) { return grey_near(luma, point); });
    return greys;
}

/// About a thousand pixels from all over an image.
inline std::vector<double> some_greys(const cv::Mat& luma) {
    std::vector<double> greys;
    const int stride = std::max(1, static_cast<int>(std::sqrt(luma.total() / 1000.0)));
    for (int y = 0; y < luma.rows; y += stride) {
        for (int x = 0; x < luma.cols; x += stride) {
            greys.push_back(grey_at(luma, x, y));
        }
    }
    return greys;
}

}  // namespace wormgait
