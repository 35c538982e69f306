#include <algorithm>
#include <map>

#include "analyzer/video/ffmpeg.hpp"
#include "analyzer/video/readers.hpp"
#include "analyzer/video/recordings.hpp"
#include "analyzer/video/tiff_file.hpp"
#include "common/support/error.hpp"

namespace wormgait {
namespace {

/// By content, because cameras and people give images the wrong extension.
AVCodecID codec_of(std::string_view start) {
    return start.starts_with("\x89PNG")    ? AV_CODEC_ID_PNG
           : start.starts_with("\xff\xd8") ? AV_CODEC_ID_MJPEG
           : start.starts_with("BM")       ? AV_CODEC_ID_BMP
           : start.starts_with("P")        ? AV_CODEC_ID_PGM  // Its decoder reads the whole family.
                                           : AV_CODEC_ID_NONE;
}

class ImageFolder final : public Reader {
public:
    explicit ImageFolder(const Path& folder) : series_(find_image_series(folder)) {
        if (series_.frames.empty()) {
            throw InputError(
                "{}: the folder holds no video, TIFF stack or numbered PNG, JPEG, TIFF, BMP or PGM images. Name the "
                "folder that they are directly in.",
                folder.string());
        }
        while (decode(series_.frames[first_good_]).luma.empty()) {
            if (++first_good_ == std::ssize(series_.frames)) {
                throw InputError(
                    "{}: no image can be decoded: they are damaged, may not be read, or exceed {} megapixels. Copy or "
                    "export them again.",
                    folder.string(), max_frame_pixels / 1'000'000);
            }
        }
    }

    std::optional<VideoFrame> next() override {
        if (index_ == estimated_frame_count()) {
            return std::nullopt;
        }
        const Path& image = series_.frames[index_];
        VideoFrame frame = decode(image);
        frame.index = index_++;
        if (image.empty()) {
            missing_.add(fmt::format("frame {}", frame.index));
        } else if (frame.luma.empty()) {
            damaged_.add(image.filename().string());
        }
        return frame;
    }

    [[nodiscard]] std::optional<double> frames_per_second() const override { return std::nullopt; }
    [[nodiscard]] std::int64_t estimated_frame_count() const override { return std::ssize(series_.frames); }

    [[nodiscard]] std::vector<std::string> warnings() const override {
        std::vector<std::string> warnings = series_.warnings;
        missing_.report("Missing from the numbering of the images, and left without a picture", warnings);
        damaged_.report("Damaged, and left without a picture", warnings);
        return warnings;
    }

    void sample(int count, const FrameVisitor& visit) override {
        std::vector<Path> present(series_.frames.begin() + first_good_, series_.frames.end());
        std::erase(present, Path());
        for (const std::int64_t index : spread_indices(std::ssize(present), count)) {
            visit(decode(present[index]));
        }
    }

    void skip_toward(std::int64_t index) override { index_ = std::min(index, estimated_frame_count()); }

private:
    VideoFrame decode(const Path& image) {
        std::error_code error;
        const std::uintmax_t size = std::filesystem::file_size(image, error);
        if (error || size > 8 * max_frame_pixels) {
            return {};
        }
        const std::string start = read_start(image, 4);
        if (!is_tiff(start)) {
            return decode(codec_of(start), read_start(image, size));
        }
        try {
            const TiffFile file = open_tiff(image);
            return {file ? tiff_decoder_.read_page(file.get(), image) : cv::Mat()};
        } catch (const InputError&) {
            return {};  // Too large: one such image must not cost the others.
        }
    }

    VideoFrame decode(AVCodecID codec, const std::string& bytes) {
        ffmpeg::Owned<AVCodecContext>& decoder = decoders_[codec];
        if (!decoder) {
            decoder = ffmpeg::open_decoder(codec);
        }
        const auto packet = ffmpeg::own(av_packet_alloc());
        if (!decoder || av_new_packet(packet.get(), static_cast<int>(bytes.size())) < 0) {
            return {};
        }
        std::ranges::copy(bytes, packet->data);
        packet->flags = AV_PKT_FLAG_KEY;
        auto picture = ffmpeg::own(av_frame_alloc());
        if (avcodec_send_packet(decoder.get(), packet.get()) < 0 ||
            avcodec_receive_frame(decoder.get(), picture.get()) < 0) {
            decoder.reset();
            return {};
        }
        avcodec_flush_buffers(decoder.get());  // Bytes after the image must not pass for the next one.
        return luma_of_(std::move(picture));
    }

    ImageSeries series_;
    std::map<AVCodecID, ffmpeg::Owned<AVCodecContext>> decoders_;
    ffmpeg::LumaExtractor luma_of_;
    TiffDecoder tiff_decoder_;
    std::int64_t first_good_ = 0;
    std::int64_t index_ = 0;
    FaultCount missing_;
    FaultCount damaged_;
};

}  // namespace

std::unique_ptr<Reader> open_image_folder(const Path& folder) { return std::make_unique<ImageFolder>(folder); }

}  // namespace wormgait
