#pragma once

#include <optional>

#include "analyzer/segment/blobs.hpp"
#include "common/skeleton/smoothing.hpp"

namespace wormgait {

/// The sub-pixel midline of one blob, from tip to tip, in working pixels of the frame.
struct Trace {
    static constexpr int point_count = 49;

    Polyline points;             ///< At equal steps.
    std::vector<double> widths;  ///< At each point.
    std::vector<double> ridge;   ///< The greatest contrast across the body at each point.
    double length = 0;
    double width = 0;       ///< Of the middle of the body.
    double bulge = 0;       ///< The greatest width, over `width`.
    double stray_area = 0;  ///< The share of the blob that lies beside the traced body.

    /// The mean of `widths` or `ridge` between two fractions of the length.
    static double mean_between(const std::vector<double>& values, double from, double to);

    void reverse();
};

/// The longest path through the thinned blob: the midline of the papers, in whole pixels.
Polyline pixel_midline(const Blob& blob, Thinning thinning);

/// Centres the pixel midline between the body's edges on the grey image, follows the body out to its tips, and fits a
/// smoothing spline. Nothing if the blob is not long.
std::optional<Trace> trace_blob(const Patch& patch, const Blob& blob, double threshold, Thinning thinning);

}  // namespace wormgait
