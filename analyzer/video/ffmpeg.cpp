#include "analyzer/video/ffmpeg.hpp"

extern "C" {
#include <libavutil/pixdesc.h>
}

#include <array>
#include <bit>
#include <mutex>
#include <opencv2/imgproc.hpp>

namespace wormgait::ffmpeg {
namespace {

thread_local std::int64_t complaint_count = 0;

void count_complaint(void* origin, int level, const char* message, va_list /*values*/) {
    const bool serious = level <= AV_LOG_ERROR || std::string_view(message).starts_with("Packet corrupt");
    if (serious && origin != nullptr && *static_cast<const AVClass**>(origin) == avformat_get_class()) {
        ++complaint_count;
    }
}

/// Uncompressed AVI is stored bottom up, which a cv::Mat cannot point into.
cv::Mat first_plane(const AVFrame& picture, int type) {
    const std::ptrdiff_t step = picture.linesize[0];
    if (step > 0) {
        return {picture.height, picture.width, type, picture.data[0], static_cast<std::size_t>(step)};
    }
    cv::Mat upright;
    cv::flip(cv::Mat(picture.height, picture.width, type, picture.data[0] + step * (picture.height - 1), -step),
             upright, 0);
    return upright;
}

bool has_luma_plane(const AVPixFmtDescriptor& format) {
    constexpr auto other_layouts = AV_PIX_FMT_FLAG_RGB | AV_PIX_FMT_FLAG_PAL | AV_PIX_FMT_FLAG_BITSTREAM |
                                   AV_PIX_FMT_FLAG_FLOAT | AV_PIX_FMT_FLAG_BAYER;
    const AVComponentDescriptor& luma = format.comp[0];
    const bool native = ((format.flags & AV_PIX_FMT_FLAG_BE) != 0) == (std::endian::native == std::endian::big);
    return (format.flags & other_layouts) == 0 && luma.plane == 0 &&
           (luma.depth > 8 ? luma.step == 2 && native : luma.step == 1);
}

cv::Mat grey_of_palette(const AVFrame& picture) {
    cv::Mat table;
    cv::cvtColor(cv::Mat(1, AVPALETTE_COUNT, CV_8UC4, picture.data[1]), table, cv::COLOR_BGRA2GRAY);
    cv::Mat grey;
    cv::LUT(first_plane(picture, CV_8UC1), table, grey);
    return grey;
}

cv::Mat grey_of_colour(const AVFrame& picture, int type, cv::ColorConversionCodes conversion) {
    cv::Mat grey;
    cv::cvtColor(first_plane(picture, type), grey, conversion);
    return grey;
}

}  // namespace

void silence_log() {
    static std::once_flag once;
    std::call_once(once, [] {
        av_log_set_level(AV_LOG_QUIET);
        av_log_set_callback(count_complaint);
    });
}

std::int64_t demuxer_complaints() { return complaint_count; }

std::string error_text(int code) {
    std::array<char, AV_ERROR_MAX_STRING_SIZE> text{};
    av_strerror(code, text.data(), text.size());
    return text.data();
}

Owned<AVCodecContext> open_decoder(AVCodecID codec, const AVCodecParameters* parameters) {
    silence_log();
    const AVCodec* implementation = avcodec_find_decoder(codec);
    if (implementation == nullptr) {
        return nullptr;
    }
    auto decoder = own(avcodec_alloc_context3(implementation));
    if (parameters != nullptr && avcodec_parameters_to_context(decoder.get(), parameters) < 0) {
        return nullptr;
    }
    decoder->thread_count = 1;
    decoder->max_pixels = max_frame_pixels;
    if (codec == AV_CODEC_ID_MJPEG) {
        decoder->err_recognition = AV_EF_EXPLODE;  // Or else half a picture passes for a whole one.
    }
    return avcodec_open2(decoder.get(), implementation, nullptr) < 0 ? nullptr : std::move(decoder);
}

VideoFrame LumaExtractor::operator()(Owned<AVFrame> picture) {
    const AVPixFmtDescriptor* format = av_pix_fmt_desc_get(static_cast<AVPixelFormat>(picture->format));
    if (format == nullptr) {
        return {};
    }
    const bool deep = format->comp[0].depth > 8;
    if (has_luma_plane(*format)) {
        const cv::Mat luma = first_plane(*picture, deep ? CV_16UC1 : CV_8UC1);
        return {.luma = luma, .owner = std::move(picture)};
    }
    switch (picture->format) {
        case AV_PIX_FMT_PAL8:
            return {grey_of_palette(*picture)};
        case AV_PIX_FMT_RGB24:
            return {grey_of_colour(*picture, CV_8UC3, cv::COLOR_RGB2GRAY)};
        case AV_PIX_FMT_BGR24:
            return {grey_of_colour(*picture, CV_8UC3, cv::COLOR_BGR2GRAY)};
        case AV_PIX_FMT_RGBA:
        case AV_PIX_FMT_RGB0:
            return {grey_of_colour(*picture, CV_8UC4, cv::COLOR_RGBA2GRAY)};
        case AV_PIX_FMT_BGRA:
        case AV_PIX_FMT_BGR0:
            return {grey_of_colour(*picture, CV_8UC4, cv::COLOR_BGRA2GRAY)};
        default:
            return {convert(*picture, deep)};
    }
}

cv::Mat LumaExtractor::convert(const AVFrame& picture, bool deep) {
    scaler_.reset(sws_getCachedContext(scaler_.release(), picture.width, picture.height,
                                       static_cast<AVPixelFormat>(picture.format), picture.width, picture.height,
                                       deep ? AV_PIX_FMT_GRAY16 : AV_PIX_FMT_GRAY8,
                                       SWS_POINT | SWS_ACCURATE_RND | SWS_BITEXACT, nullptr, nullptr, nullptr));
    if (!scaler_) {
        return {};
    }
    // The scaler writes whole vectors, past the end of a row.
    constexpr int vector_size = 64;
    cv::Mat padded(picture.height, static_cast<int>(cv::alignSize(picture.width, vector_size)) + vector_size,
                   deep ? CV_16UC1 : CV_8UC1);
    const std::array<std::uint8_t*, 4> planes{padded.data};
    const std::array<int, 4> steps{static_cast<int>(padded.step)};
    if (sws_scale(scaler_.get(), picture.data, picture.linesize, 0, picture.height, planes.data(), steps.data()) < 0) {
        return {};
    }
    return padded.colRange(0, picture.width);
}

}  // namespace wormgait::ffmpeg
