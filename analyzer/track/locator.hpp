#pragma once

#include <optional>

#include "analyzer/segment/blobs.hpp"

namespace wormgait {

/// A worm's blob, and the contrast round it in units of the worm's own.
struct Region {
    Patch patch;
    Blob blob;
};

/// Finds one animal's blob in each frame, by looking only in a window round where it last was. In working pixels.
class Locator {
public:
    /// Starts on whatever lies along `guide`, with about the given contrast.
    Locator(const Imaging& imaging, Polyline guide, double contrast);

    /// Nothing if the animal is gone.
    std::optional<Region> locate(const cv::Mat& luma);

    /// The animal's blob at some other threshold.
    [[nodiscard]] std::optional<Blob> own_blob(const Patch& patch, double threshold) const;

    /// Where the animal last was: its midline, or else a line through its blob.
    [[nodiscard]] const Polyline& guide() const { return guide_; }
    void move_to(Polyline guide) { guide_ = std::move(guide); }

    /// Says that the latest blob was the whole worm, whose usual area is `area`.
    void confirm(double area) {
        area_ = area;
        usual_contrast_ = contrast_;
    }
    [[nodiscard]] double expected_area() const { return area_; }
    [[nodiscard]] double contrast() const { return contrast_; }

private:
    Imaging imaging_;
    ContrastFilter filter_;
    Polyline guide_;
    double contrast_;
    double usual_contrast_;
    double area_;
};

/// The share of a curve's points that lie in a blob.
double share_inside(const Polyline& curve, const Blob& blob);

}  // namespace wormgait
