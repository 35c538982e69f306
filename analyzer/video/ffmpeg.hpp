#pragma once

// Ownership and conversions for FFmpeg's types. For this folder only.

extern "C" {
#include <libavcodec/avcodec.h>
#include <libavformat/avformat.h>
#include <libswscale/swscale.h>
}

#include <memory>
#include <string>

#include "analyzer/video/frame_source.hpp"

namespace wormgait::ffmpeg {

struct Free {
    void operator()(AVFrame* frame) const { av_frame_free(&frame); }
    void operator()(AVPacket* packet) const { av_packet_free(&packet); }
    void operator()(AVCodecContext* codec) const { avcodec_free_context(&codec); }
    void operator()(AVIOContext* file) const { avio_close(file); }
    void operator()(SwsContext* scaler) const { sws_freeContext(scaler); }
    void operator()(AVFormatContext* format) const { avformat_close_input(&format); }
};

template <typename T>
using Owned = std::unique_ptr<T, Free>;

/// Takes over the result of one of FFmpeg's allocators.
template <typename T>
Owned<T> own(T* pointer) {
    if (pointer == nullptr) {
        throw std::bad_alloc();
    }
    return Owned<T>(pointer);
}

/// We report trouble in our own words.
void silence_log();

/// How often a demuxer on this thread has logged damage. Most skip what they cannot parse and return no error.
std::int64_t demuxer_complaints();

std::string error_text(int code);

/// The address of a local file, whatever its name looks like.
inline std::string file_url(const Path& path) { return "file:" + path.string(); }

/// A decoder that runs on the calling thread; null if there is none. Still images have no `parameters`.
Owned<AVCodecContext> open_decoder(AVCodecID codec, const AVCodecParameters* parameters = nullptr);

/// Takes the brightness out of decoded pictures, without a copy if it is a plane of its own.
class LumaExtractor {
public:
    /// Sets `luma` and `owner`; neither if the pixel format cannot be converted.
    VideoFrame operator()(Owned<AVFrame> picture);

private:
    cv::Mat convert(const AVFrame& picture, bool deep);

    Owned<SwsContext> scaler_;
};

}  // namespace wormgait::ffmpeg
