#include "analyzer/segment/blobs.hpp"

#include <opencv2/imgproc.hpp>

#include "common/support/quantile.hpp"

namespace wormgait {
namespace {

using Contour = std::vector<cv::Point>;

void paint(Blob& blob, const Contour& contour, int value, int thickness) {
    const std::vector<Contour> one{contour};
    cv::drawContours(blob.mask, one, 0, value, thickness, cv::LINE_8, cv::noArray(), 0, -blob.mask_origin());
}

/// A transparent gut makes narrow holes in a worm; a coil makes a round one.
bool is_background(const Contour& hole, double width) {
    const double perimeter = cv::arcLength(hole, true);
    const double area = cv::contourArea(hole) - perimeter / 2 + 1;  // The contour runs on the pixels round the hole.
    return area > 0.2 * width * width && 2 * area / perimeter > 0.2 * width;
}

}  // namespace

bool Blob::contains(Point point) const {
    const cv::Point pixel(cvRound(point.x), cvRound(point.y));
    return box.contains(pixel) && mask(pixel - mask_origin()) != 0;
}

bool Blob::touches(cv::Rect bounds) const { return (box & grown(bounds, -1)) != box; }

std::vector<Blob> find_blobs(const Patch& patch, double threshold, double width, double least_area) {
    std::vector<Contour> contours;
    cv::findContours(patch.contrast > threshold, contours, cv::RETR_LIST, cv::CHAIN_APPROX_SIMPLE, patch.origin);
    // OpenCV's own nesting is quadratic in a noisy image. Holes run the other way round, and few are large.
    std::vector<const Contour*> holes;
    std::vector<const Contour*> outlines;
    for (const Contour& contour : contours) {
        const double signed_area = cv::contourArea(contour, true);
        if (signed_area > 0 && is_background(contour, width)) {
            holes.push_back(&contour);
        } else if (signed_area <= -least_area / 2) {
            outlines.push_back(&contour);
        }
    }
    std::vector<Blob> blobs;
    for (const Contour* outline : outlines) {
        Blob blob{.box = cv::boundingRect(*outline), .perimeter = cv::arcLength(*outline, true)};
        blob.mask = cv::Mat1b::zeros(grown(blob.box, Blob::margin).size());
        paint(blob, *outline, 1, cv::FILLED);
        for (const Contour* hole : holes) {
            if (blob.contains({static_cast<double>(hole->front().x), static_cast<double>(hole->front().y)})) {
                paint(blob, *hole, 0, cv::FILLED);
                paint(blob, *hole, 1, 1);
                blob.has_loop = true;
                blob.perimeter += cv::arcLength(*hole, true);
            }
        }
        blob.area = cv::countNonZero(blob.mask);
        if (blob.area >= least_area) {
            blobs.push_back(std::move(blob));
        }
    }
    return blobs;
}

cv::Rect box_round(const Polyline& curve) {
    cv::Rect box;
    for (const Point point : curve) {
        box |= cv::Rect(cvRound(point.x), cvRound(point.y), 1, 1);
    }
    return box;
}

double blob_contrast(const Patch& patch, const Blob& blob) {
    std::vector<double> values;
    const int stride = std::max(1, static_cast<int>(std::sqrt(blob.area / 150)));
    for (int y = 0; y < blob.box.height; y += stride) {
        const float* contrast = patch.contrast[blob.box.y + y - patch.origin.y] + (blob.box.x - patch.origin.x);
        for (int x = 0; x < blob.box.width; ++x) {
            if (blob.mask(y + Blob::margin, x + Blob::margin) != 0) {
                values.push_back(contrast[x]);
            }
        }
    }
    return quantile(values, 0.75);
}

}  // namespace wormgait
