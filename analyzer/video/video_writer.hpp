#pragma once

#include <memory>
#include <opencv2/core/mat.hpp>
#include <string>

#include "common/support/files.hpp"

namespace wormgait {

/// Writes a video that appears only when `finish` is called. The same frames give the same bytes.
///
/// The extension chooses the format: .avi is MJPEG; .mp4 and .mov are H.264, which repeats the last column or row of
/// an odd size; .mkv (FFV1) and .tif are lossless, and keep the first frame's pixel type.
class VideoWriter {
public:
    /// Throws a UsageError for any other extension, or a rate or a size that videos cannot have.
    VideoWriter(const Path& path, double frames_per_second, cv::Size size);
    ~VideoWriter();

    /// 8-bit grey, 16-bit grey or 8-bit BGR, of the size given.
    void write(const cv::Mat& grey_or_bgr);

    void finish();

    class Sink;

private:
    Path path_;
    double frames_per_second_;
    cv::Size size_;
    int type_ = 0;
    std::unique_ptr<PendingFile> file_;
    std::unique_ptr<Sink> sink_;
};

/// The bytes of a JPEG file, from an image of one of the types that `VideoWriter` takes. `coarseness` runs from 2,
/// the best, to 31, the smallest.
std::string encode_jpeg(const cv::Mat& grey_or_bgr, int coarseness = 2);

}  // namespace wormgait
