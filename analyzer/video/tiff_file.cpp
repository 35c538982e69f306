#include "analyzer/video/tiff_file.hpp"

#include <tiffio.h>
#include <unistd.h>

#include <algorithm>
#include <mutex>
#include <opencv2/imgproc.hpp>

#include "analyzer/video/readers.hpp"

namespace wormgait {
namespace {

template <typename T>
T field(TIFF* file, std::uint32_t tag, T fallback = 0) {
    TIFFGetFieldDefaulted(file, tag, &fallback);
    return fallback;
}

int photometric_of(TIFF* file) { return field<std::uint16_t>(file, TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_MINISBLACK); }

struct Layout {
    explicit Layout(TIFF* file)
        : width(field<std::uint32_t>(file, TIFFTAG_IMAGEWIDTH)),
          height(field<std::uint32_t>(file, TIFFTAG_IMAGELENGTH)),
          channels(field<std::uint16_t>(file, TIFFTAG_SAMPLESPERPIXEL)),
          planar(field<std::uint16_t>(file, TIFFTAG_PLANARCONFIG) == PLANARCONFIG_SEPARATE) {
        const int bits = field<std::uint16_t>(file, TIFFTAG_BITSPERSAMPLE);
        const int format = field<std::uint16_t>(file, TIFFTAG_SAMPLEFORMAT);
        if (format == SAMPLEFORMAT_IEEEFP) {
            depth = bits == 16 ? CV_16F : bits == 32 ? CV_32F : bits == 64 ? CV_64F : -1;
        } else if (format == SAMPLEFORMAT_INT) {
            depth = bits == 8 ? CV_8S : bits == 16 ? CV_16S : bits == 32 ? CV_32S : -1;
        } else {
            depth = bits == 8 ? CV_8U : bits == 16 ? CV_16U : bits == 32 ? CV_32S : -1;
        }
    }

    /// Whether a cv::Mat can hold the samples as they are stored.
    [[nodiscard]] bool is_plain() const { return depth >= 0 && channels >= 1 && channels <= 4; }

    std::int64_t width;
    std::int64_t height;
    int channels;
    bool planar;
    int depth = -1;
};

bool read_strips(TIFF* file, int plane, cv::Mat& samples) {
    const int rows =
        static_cast<int>(std::clamp<std::int64_t>(field<std::uint32_t>(file, TIFFTAG_ROWSPERSTRIP), 1, samples.rows));
    for (int y = 0; y < samples.rows; y += rows) {
        const auto bytes = static_cast<tmsize_t>(std::min(rows, samples.rows - y) * samples.step);
        if (TIFFReadEncodedStrip(file, TIFFComputeStrip(file, y, plane), samples.ptr(y), bytes) != bytes) {
            return false;
        }
    }
    return true;
}

bool read_tiles(TIFF* file, int plane, cv::Mat& samples) {
    const std::int64_t width = field<std::uint32_t>(file, TIFFTAG_TILEWIDTH);
    const std::int64_t height = field<std::uint32_t>(file, TIFFTAG_TILELENGTH);
    if (width == 0 || height == 0 || width > max_frame_pixels / height) {
        return false;
    }
    cv::Mat tile(static_cast<int>(height), static_cast<int>(width), samples.type());
    const auto bytes = static_cast<tmsize_t>(tile.rows * tile.step);
    for (int y = 0; y < samples.rows; y += tile.rows) {
        for (int x = 0; x < samples.cols; x += tile.cols) {
            if (TIFFReadEncodedTile(file, TIFFComputeTile(file, x, y, 0, plane), tile.data, bytes) != bytes) {
                return false;
            }
            const cv::Rect part = cv::Rect({x, y}, tile.size()) & cv::Rect({}, samples.size());
            tile(cv::Rect({}, part.size())).copyTo(samples(part));
        }
    }
    return true;
}

cv::Mat read_samples(TIFF* file, const Layout& layout) {
    std::vector<cv::Mat> planes(layout.planar ? layout.channels : 1);
    for (int plane = 0; plane < std::ssize(planes); ++plane) {
        planes[plane].create(layout.height, layout.width,
                             CV_MAKETYPE(layout.depth, layout.planar ? 1 : layout.channels));
        if (!(TIFFIsTiled(file) != 0 ? read_tiles : read_strips)(file, plane, planes[plane])) {
            return {};
        }
    }
    if (planes.size() == 1) {
        return planes[0];
    }
    cv::Mat samples;
    cv::merge(planes, samples);
    return samples;
}

/// Palettes, YCbCr and samples of under 8 bits.
cv::Mat read_through_rgba(TIFF* file, const Layout& layout) {
    cv::Mat rgba(layout.height, layout.width, CV_8UC4);
    cv::Mat grey;
    if (TIFFReadRGBAImageOriented(file, rgba.cols, rgba.rows, rgba.ptr<std::uint32_t>(), ORIENTATION_TOPLEFT, 1) != 0) {
        cv::cvtColor(rgba, grey, cv::COLOR_RGBA2GRAY);
    }
    return grey;
}

}  // namespace

void CloseTiff::operator()(tiff* file) const { TIFFClose(file); }

bool is_tiff(std::string_view start) {
    using namespace std::string_view_literals;
    start = start.substr(0, 4);
    return start == "II*\0"sv || start == "MM\0*"sv || start == "II+\0"sv || start == "MM\0+"sv;
}

TiffFile open_tiff(const Path& path, const char* mode) {
    static std::once_flag once;
    std::call_once(once, [] {
        TIFFSetErrorHandler(nullptr);
        TIFFSetWarningHandler(nullptr);
    });
    return TiffFile(TIFFOpen(path.c_str(), mode));
}

cv::Mat TiffDecoder::read_page(tiff* file, const Path& path) {
    const Layout layout(file);
    check_frame_size(path, layout.width, layout.height);
    if (layout.width == 0 || layout.height == 0) {
        return {};
    }
    if (!layout.is_plain() || photometric_of(file) > PHOTOMETRIC_RGB) {
        return read_through_rgba(file, layout);
    }
    const cv::Mat samples = read_samples(file, layout);
    return samples.empty() ? samples : to_luma(samples, file);
}

cv::Mat TiffDecoder::read_raw(tiff* file, std::uint64_t offset) {
    const Layout layout(file);
    if (!layout.is_plain()) {
        return {};
    }
    cv::Mat samples(layout.height, layout.width, CV_MAKETYPE(layout.depth, layout.channels));
    const auto bytes = static_cast<ssize_t>(samples.rows * samples.step);
    if (pread(TIFFFileno(file), samples.data, bytes, static_cast<off_t>(offset)) != bytes) {
        return {};
    }
    const auto sample_bytes = static_cast<ssize_t>(samples.elemSize1());
    if (TIFFIsByteSwapped(file) != 0 && sample_bytes > 1) {
        for (std::uint8_t* sample = samples.data; sample < samples.data + bytes; sample += sample_bytes) {
            std::reverse(sample, sample + sample_bytes);
        }
    }
    return to_luma(samples, file);
}

cv::Mat TiffDecoder::to_luma(cv::Mat samples, tiff* file) {
    if (samples.depth() == CV_8S) {
        samples.convertTo(samples, CV_8U, 1, 128);
    } else if (samples.depth() == CV_16S) {
        samples.convertTo(samples, CV_16U, 1, 32768);
    } else if (samples.depth() != CV_8U && samples.depth() != CV_16U) {
        samples.convertTo(samples, CV_32F);
    }
    if (samples.channels() >= 3 && photometric_of(file) == PHOTOMETRIC_RGB) {
        cv::cvtColor(samples, samples, samples.channels() == 3 ? cv::COLOR_RGB2GRAY : cv::COLOR_RGBA2GRAY);
    } else if (samples.channels() > 1) {
        cv::extractChannel(samples.clone(), samples, 0);
    }
    if (samples.depth() == CV_32F) {
        const cv::Mat finite = cv::abs(samples) <= std::numeric_limits<float>::max();
        double low = 0;
        double high = 0;
        cv::minMaxLoc(samples, &low, &high, nullptr, nullptr, finite);
        if (!range_ && high > low) {
            range_.emplace(low - (high - low), high + (high - low));  // Room for brighter and darker frames.
        }
        const auto [black, white] = range_.value_or(std::pair(low, low + 1));
        samples.setTo(low, ~finite);
        const double gain = 65535 / (white - black);
        samples.convertTo(samples, CV_16U, gain, -black * gain);
    }
    if (photometric_of(file) == PHOTOMETRIC_MINISWHITE) {
        cv::bitwise_not(samples, samples);
    }
    return samples;
}

}  // namespace wormgait
