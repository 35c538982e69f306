#pragma once

#include <opencv2/core/mat.hpp>

#include "analyzer/segment/imaging.hpp"
#include "common/skeleton/midline.hpp"

namespace wormgait {

/// Thins a mask of 0 and 1, with a blank margin of two pixels, to lines one pixel wide.
///
/// `zhang_suen` is the algorithm of Zhang and Suen (1984), which the 2010 paper uses. `one_pass` is the one-pass
/// asymmetric algorithm of Wu and Tsai (1992) with its 14 patterns. The extended paper's OPATA8 adds four patterns for
/// concave corners, which are not published in our sources and are not here.
cv::Mat1b thin(const cv::Mat1b& mask, Thinning algorithm);

/// The longest of the shortest paths through a thinned mask, found by two sweeps; exact where it has no loop.
Polyline longest_path(const cv::Mat1b& skeleton);

/// The pixels where the lines of a thinned mask end.
Polyline end_points(const cv::Mat1b& skeleton);

}  // namespace wormgait
