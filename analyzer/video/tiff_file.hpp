#pragma once

#include <memory>
#include <opencv2/core/mat.hpp>
#include <optional>
#include <string_view>

#include "common/support/files.hpp"

struct tiff;

namespace wormgait {

struct CloseTiff {
    void operator()(tiff* file) const;
};
using TiffFile = std::unique_ptr<tiff, CloseTiff>;

/// Judges the first four bytes of a file.
bool is_tiff(std::string_view start);

/// Null on failure. `mode` is libtiff's.
TiffFile open_tiff(const Path& path, const char* mode = "rm");

/// True for a TIFF file of more than one frame.
bool is_tiff_stack(const Path& path);

/// Turns the pages of one recording into 8- or 16-bit brightness.
class TiffDecoder {
public:
    /// The current page; empty if it cannot be decoded. Throws an InputError that names `path` if it is too large.
    cv::Mat read_page(tiff* file, const Path& path);

    /// The same for pixels that lie uncompressed at `offset`, laid out as those of the current page.
    cv::Mat read_raw(tiff* file, std::uint64_t offset);

private:
    cv::Mat to_luma(cv::Mat samples, tiff* file);

    /// The values that become 0 and 65535 in floating-point and 32-bit pages; set by the first that is not blank.
    std::optional<std::pair<double, double>> range_;
};

}  // namespace wormgait
