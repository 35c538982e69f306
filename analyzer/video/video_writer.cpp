#include "analyzer/video/video_writer.hpp"

extern "C" {
#include <libavutil/opt.h>
}
#include <tiffio.h>

#include <array>
#include <opencv2/imgproc.hpp>

#include "analyzer/video/ffmpeg.hpp"
#include "analyzer/video/tiff_file.hpp"
#include "common/support/error.hpp"
#include "common/support/text.hpp"

namespace wormgait {

class VideoWriter::Sink {
public:
    virtual ~Sink() = default;
    virtual void write(const cv::Mat& image) = 0;
    virtual void close() = 0;
};

namespace {

struct Format {
    std::string_view extension;
    const char* container;  ///< FFmpeg's name for it; null for TIFF.
    AVCodecID codec;

    [[nodiscard]] bool is_lossless() const { return codec == AV_CODEC_ID_FFV1 || codec == AV_CODEC_ID_TIFF; }
};

const Format& format_of(const Path& path) {
    static constexpr std::array formats{
        Format{".avi", "avi", AV_CODEC_ID_MJPEG},  Format{".mp4", "mp4", AV_CODEC_ID_H264},
        Format{".mov", "mov", AV_CODEC_ID_H264},   Format{".mkv", "matroska", AV_CODEC_ID_FFV1},
        Format{".tif", nullptr, AV_CODEC_ID_TIFF}, Format{".tiff", nullptr, AV_CODEC_ID_TIFF}};
    for (const Format& format : formats) {
        if (format.extension == lower_case(path.extension().native())) {
            return format;
        }
    }
    throw UsageError("{}: the name does not tell the video format. End it in .avi, .mp4, .mov, .mkv or .tif.",
                     path.string());
}

cv::Mat as_type(cv::Mat image, int type) {
    if (image.type() != CV_8UC1 && image.type() != CV_16UC1 && image.type() != CV_8UC3) {
        throw std::logic_error("a frame to write is neither grey nor 8-bit colour");
    }
    if (image.depth() != CV_MAT_DEPTH(type)) {
        image.convertTo(image, CV_MAT_DEPTH(type), image.depth() == CV_8U ? 257 : 1.0 / 257);
    }
    if (image.type() != type) {
        cv::cvtColor(image, image, image.channels() == 1 ? cv::COLOR_GRAY2BGR : cv::COLOR_BGR2GRAY);
    }
    return image;
}

cv::Mat as_8_bits(const cv::Mat& image) { return as_type(image, CV_8UC(image.channels())); }

/// Compresses images on the calling thread. `name` stands for the result in errors.
class Encoder {
public:
    Encoder(std::string name, AVCodecID codec, cv::Size size, int type, double rate) : name_(std::move(name)) {
        ffmpeg::silence_log();
        const AVCodec* implementation =
            codec == AV_CODEC_ID_H264 ? avcodec_find_encoder_by_name("libx264") : avcodec_find_encoder(codec);
        if (implementation == nullptr) {
            throw InputError("{}: this FFmpeg cannot write {}. Choose .avi or .mkv.", name_, avcodec_get_name(codec));
        }
        context_ = ffmpeg::own(avcodec_alloc_context3(implementation));
        context_->width = size.width;
        context_->height = size.height;
        context_->framerate = av_d2q(rate, 1'000'000);
        context_->time_base = av_inv_q(context_->framerate);
        context_->thread_count = 1;
        context_->flags = AV_CODEC_FLAG_BITEXACT;
        configure(codec, type);
        check(avcodec_open2(context_.get(), implementation, nullptr));
    }

    [[nodiscard]] const AVCodecContext& context() const { return *context_; }

    void check(int status) const {
        if (status < 0) {
            throw InputError("{}: cannot write it ({}). Check the free space and the frame size.", name_,
                             ffmpeg::error_text(status));
        }
    }

    void send(const cv::Mat& image, int coarseness = 0) {
        const auto picture = ffmpeg::own(av_frame_alloc());
        picture->format = context_->pix_fmt;
        picture->width = context_->width;
        picture->height = context_->height;
        picture->quality = coarseness > 0 ? coarseness * FF_QP2LAMBDA : context_->global_quality;
        picture->pts = count_++;
        check(av_frame_get_buffer(picture.get(), 0));
        fill(*picture, image);
        check(avcodec_send_frame(context_.get(), picture.get()));
    }

    void send_end() { check(avcodec_send_frame(context_.get(), nullptr)); }

    /// Null when the encoder wants more.
    ffmpeg::Owned<AVPacket> receive() {
        auto packet = ffmpeg::own(av_packet_alloc());
        const int status = avcodec_receive_packet(context_.get(), packet.get());
        if (status == AVERROR(EAGAIN) || status == AVERROR_EOF) {
            return nullptr;
        }
        check(status);
        return packet;
    }

private:
    void configure(AVCodecID codec, int type) {
        if (codec == AV_CODEC_ID_MJPEG) {
            context_->pix_fmt = AV_PIX_FMT_YUVJ420P;
            context_->flags |= AV_CODEC_FLAG_QSCALE;
            context_->global_quality = 2 * FF_QP2LAMBDA;
            av_opt_set(context_->priv_data, "huffman", "default", 0);  // Optimal tables save little and take long.
        } else if (codec == AV_CODEC_ID_H264) {
            // Browsers and QuickTime play only 4:2:0, which needs an even size.
            context_->pix_fmt = AV_PIX_FMT_YUV420P;
            context_->width += context_->width % 2;
            context_->height += context_->height % 2;
            context_->color_range = AVCOL_RANGE_MPEG;
            context_->colorspace = AVCOL_SPC_SMPTE170M;
            context_->flags |= AV_CODEC_FLAG_GLOBAL_HEADER;
            av_opt_set(context_->priv_data, "preset", "veryfast", 0);
            av_opt_set(context_->priv_data, "crf", "21", 0);
            av_opt_set(context_->priv_data, "x264-params", "cpu-independent=1", 0);
        } else {
            context_->pix_fmt = type == CV_8UC1    ? AV_PIX_FMT_GRAY8
                                : type == CV_16UC1 ? AV_PIX_FMT_GRAY16
                                                   : AV_PIX_FMT_BGR0;
            context_->gop_size = 1;
        }
    }

    void fill(AVFrame& picture, cv::Mat image) const {
        const cv::Size size(picture.width, picture.height);
        const auto plane = [&](int index, int type) {
            return cv::Mat(index == 0 ? size : (size + cv::Size(1, 1)) / 2, type, picture.data[index],
                           picture.linesize[index]);
        };
        if (picture.format == AV_PIX_FMT_BGR0) {
            cv::cvtColor(image, plane(0, CV_8UC4), cv::COLOR_BGR2BGRA);
            return;
        }
        if (context_->codec_id == AV_CODEC_ID_FFV1) {
            image.copyTo(plane(0, image.type()));
            return;
        }
        if (image.size() != size) {
            cv::copyMakeBorder(image, image, 0, size.height - image.rows, 0, size.width - image.cols,
                               cv::BORDER_REPLICATE | cv::BORDER_ISOLATED);
        }
        std::vector<cv::Mat> y_cr_cb{image};
        if (image.channels() == 3) {
            cv::Mat converted;
            cv::cvtColor(image, converted, cv::COLOR_BGR2YCrCb);
            y_cr_cb.clear();
            cv::split(converted, y_cr_cb);
        }
        // ITU-R BT.601: video keeps luma to 16-235 and chroma to 16-240, where JPEG uses 0-255.
        const bool limited = context_->color_range == AVCOL_RANGE_MPEG;
        y_cr_cb[0].convertTo(plane(0, CV_8UC1), CV_8U, limited ? 219.0 / 255 : 1, limited ? 16 : 0);
        for (const int index : {1, 2}) {
            cv::Mat chroma = plane(index, CV_8UC1);
            if (image.channels() == 1) {
                chroma.setTo(128);
            } else {
                const double gain = limited ? 224.0 / 255 : 1;
                cv::resize(y_cr_cb[3 - index], chroma, chroma.size(), 0, 0, cv::INTER_AREA);
                chroma.convertTo(chroma, CV_8U, gain, 128 * (1 - gain));
            }
        }
    }

    std::string name_;
    ffmpeg::Owned<AVCodecContext> context_;
    std::int64_t count_ = 0;
};

class VideoSink final : public VideoWriter::Sink {
public:
    VideoSink(const Path& file, const Format& format, Encoder encoder) : encoder_(std::move(encoder)) {
        const std::string url = ffmpeg::file_url(file);
        AVIOContext* output = nullptr;
        encoder_.check(avio_open(&output, url.c_str(), AVIO_FLAG_WRITE));
        output_.reset(output);
        AVFormatContext* muxer = nullptr;
        encoder_.check(avformat_alloc_output_context2(&muxer, nullptr, format.container, url.c_str()));
        muxer_.reset(muxer);
        muxer->pb = output;
        muxer->flags |= AVFMT_FLAG_BITEXACT | AVFMT_FLAG_CUSTOM_IO;
        av_opt_set(muxer->priv_data, "movflags", "faststart", 0);  // MP4's index first, so that pages can stream it.
        stream_ = avformat_new_stream(muxer, nullptr);
        encoder_.check(stream_ == nullptr ? AVERROR(ENOMEM) : 0);
        encoder_.check(avcodec_parameters_from_context(stream_->codecpar, &encoder_.context()));
        stream_->time_base = encoder_.context().time_base;
        stream_->avg_frame_rate = encoder_.context().framerate;
        encoder_.check(avformat_write_header(muxer, nullptr));
    }

    void write(const cv::Mat& image) override {
        encoder_.send(image);
        store_packets();
    }

    void close() override {
        encoder_.send_end();
        store_packets();
        encoder_.check(av_write_trailer(muxer_.get()));
        avio_flush(output_.get());
        encoder_.check(output_->error);
    }

private:
    void store_packets() {
        while (const auto packet = encoder_.receive()) {
            packet->duration = 1;
            av_packet_rescale_ts(packet.get(), encoder_.context().time_base, stream_->time_base);
            encoder_.check(av_write_frame(muxer_.get(), packet.get()));
        }
    }

    Encoder encoder_;
    ffmpeg::Owned<AVIOContext> output_;
    ffmpeg::Owned<AVFormatContext> muxer_;
    AVStream* stream_ = nullptr;
};

class TiffSink final : public VideoWriter::Sink {
public:
    TiffSink(const Path& file, std::string name, double rate) : name_(std::move(name)), file_(open_tiff(file, "w")) {
        check(file_ != nullptr);
        TIFFSetField(file_.get(), TIFFTAG_IMAGEDESCRIPTION,
                     fmt::format("ImageJ=1.11a\nfinterval={}\n", 1 / rate).c_str());
    }

    void write(const cv::Mat& image) override {
        cv::Mat samples = image.clone();
        if (image.channels() == 3) {
            cv::cvtColor(image, samples, cv::COLOR_BGR2RGB);
        }
        TIFF* file = file_.get();
        TIFFSetField(file, TIFFTAG_IMAGEWIDTH, image.cols);
        TIFFSetField(file, TIFFTAG_IMAGELENGTH, image.rows);
        TIFFSetField(file, TIFFTAG_ROWSPERSTRIP, image.rows);
        TIFFSetField(file, TIFFTAG_SAMPLESPERPIXEL, image.channels());
        TIFFSetField(file, TIFFTAG_BITSPERSAMPLE, image.depth() == CV_8U ? 8 : 16);
        TIFFSetField(file, TIFFTAG_PLANARCONFIG, PLANARCONFIG_CONTIG);
        TIFFSetField(file, TIFFTAG_PHOTOMETRIC, image.channels() == 3 ? PHOTOMETRIC_RGB : PHOTOMETRIC_MINISBLACK);
        check(TIFFWriteEncodedStrip(file, 0, samples.data, static_cast<tmsize_t>(samples.rows * samples.step)) >= 0 &&
              TIFFWriteDirectory(file) != 0);
    }

    void close() override { file_.reset(); }

private:
    void check(bool good) const {
        if (!good) {
            throw InputError("{}: cannot write it. Check the free space; above a TIFF's 4 GB, choose .mkv.", name_);
        }
    }

    std::string name_;
    TiffFile file_;
};

}  // namespace

VideoWriter::VideoWriter(const Path& path, double frames_per_second, cv::Size size)
    : path_(path), frames_per_second_(frames_per_second), size_(size) {
    format_of(path);
    if (!(frames_per_second >= 0.001 && frames_per_second <= 1000)) {
        throw UsageError("{}: a video cannot have {:g} frames a second. Choose a rate from 0.001 to 1000.",
                         path.string(), frames_per_second);
    }
    if (size.empty() || size.width > max_frame_pixels / size.height) {
        throw UsageError("{}: a video cannot have {}x{} pixels. Choose a size of up to {} megapixels.", path.string(),
                         size.width, size.height, max_frame_pixels / 1'000'000);
    }
    file_ = std::make_unique<PendingFile>(path);
}

VideoWriter::~VideoWriter() = default;

void VideoWriter::write(const cv::Mat& grey_or_bgr) {
    if (!file_ || grey_or_bgr.size() != size_) {
        throw std::logic_error("a frame is written to a video that is finished, or of another size");
    }
    const Format& format = format_of(path_);
    if (!sink_) {
        type_ = grey_or_bgr.type();
        if (format.container == nullptr) {
            sink_ = std::make_unique<TiffSink>(file_->temporary_path(), path_.string(), frames_per_second_);
        } else {
            sink_ =
                std::make_unique<VideoSink>(file_->temporary_path(), format,
                                            Encoder(path_.string(), format.codec, size_, type_, frames_per_second_));
        }
    }
    sink_->write(format.is_lossless() ? as_type(grey_or_bgr, type_) : as_8_bits(grey_or_bgr));
}

void VideoWriter::finish() {
    if (!sink_) {
        throw InputError("{}: there are no frames to write. Check the input.", path_.string());
    }
    sink_->close();
    sink_.reset();
    file_->commit();
    file_.reset();
}

std::string encode_jpeg(const cv::Mat& grey_or_bgr, int coarseness) {
    Encoder encoder("a JPEG image", AV_CODEC_ID_MJPEG, grey_or_bgr.size(), CV_8UC1, 1);
    encoder.send(as_8_bits(grey_or_bgr), coarseness);
    encoder.send_end();
    const auto packet = encoder.receive();
    encoder.check(packet ? 0 : AVERROR_BUG);
    return {packet->data, packet->data + packet->size};
}

}  // namespace wormgait
