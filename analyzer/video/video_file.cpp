#include <algorithm>
#include <cmath>
#include <deque>
#include <opencv2/imgproc.hpp>
#include <set>

#include "analyzer/video/container.hpp"
#include "analyzer/video/frame_clock.hpp"
#include "analyzer/video/readers.hpp"
#include "common/support/error.hpp"

namespace wormgait {
namespace {

class VideoFile final : public Reader {
public:
    explicit VideoFile(const Path& path) : path_(path), container_(path) {
        const AVCodecParameters& parameters = *container_.stream().codecpar;
        decoder_ = ffmpeg::open_decoder(parameters.codec_id, &parameters);
        if (!decoder_) {
            throw InputError("{}: FFmpeg cannot decode its codec ({}). Export it as MJPEG, H.264 or TIFF.",
                             path.string(), avcodec_get_name(parameters.codec_id));
        }
        const AVCodecDescriptor* codec = avcodec_descriptor_get(parameters.codec_id);
        predicts_ = (codec->props & AV_CODEC_PROP_INTRA_ONLY) == 0;
        decode_to_good_frame();
        rate_ = container_.frames_per_second();
        if (!rate_ && decoder_->framerate.num > 0 && decoder_->framerate.den > 0) {
            rate_ = av_q2d(decoder_->framerate);  // From the header of a bare H.264 or MPEG stream.
        }
        if (rate_) {
            clock_.emplace(av_q2d(container_.stream().time_base), *rate_);
        }
    }

    std::optional<VideoFrame> next() override {
        std::optional<Decoded> decoded = take();
        if (!decoded) {
            return std::nullopt;
        }
        VideoFrame& frame = decoded->frame;
        frame.index = index_++;
        if (clock_) {
            frame.time_s = clock_->time_s(container_.has_timestamps() ? decoded->stamp : AV_NOPTS_VALUE, frame.index);
        }
        if (frame.luma.empty()) {
            damaged_.add(fmt::format("frame {}", frame.index));
        }
        return std::move(frame);
    }

    [[nodiscard]] std::optional<double> frames_per_second() const override { return rate_; }

    [[nodiscard]] std::int64_t estimated_frame_count() const override {
        return std::llround(std::min(container_.duration_s() * rate_.value_or(0), 1e12));
    }

    [[nodiscard]] std::vector<std::string> warnings() const override {
        std::vector<std::string> warnings;
        if (auto shortfall = container_.shortfall()) {
            warnings.push_back(std::move(*shortfall));
        }
        if (pixel_aspect() != 1) {
            warnings.push_back(
                fmt::format("Its pixels are {:.3g} times as wide as high, so the frames were stretched "
                            "to that width. Give --um-per-px for a pixel's height.",
                            pixel_aspect()));
        }
        damaged_.report("Damaged, and left without a picture", warnings);
        if (clock_) {
            clock_->disordered.report("Timestamps that do not rise were replaced", warnings);
        }
        return warnings;
    }

    void sample(int count, const FrameVisitor& visit) override {
        const std::int64_t total = estimated_frame_count();
        const std::vector<Stop> stops = total >= 3 * count ? plan_stops(count) : std::vector<Stop>{};
        if (stops.empty()) {
            const std::int64_t frames = count_packets();
            show(count, std::max<std::int64_t>(1, (frames + count / 2) / count), visit);
            return;
        }
        // Frames between key frames can only be reached by decoding, so those are taken closer together.
        const std::int64_t spacing = total / count;
        const std::int64_t stride = std::max(std::min<std::int64_t>(spacing, 6), spacing / 8);
        for (const Stop& stop : stops) {
            if (&stop == stops.data() || jump_to(stop.time_s)) {
                show(stop.frames, stride, visit);
            }
        }
    }

    void skip_toward(std::int64_t index) override {
        if (predicts_) {
            if (!cuts_) {
                cuts_ = Container(path_).find_cuts();
            }
            const auto after = std::ranges::upper_bound(*cuts_, index);
            index = after == cuts_->begin() ? 0 : *std::prev(after);
        }
        if (index > container_.frames_read()) {
            while (container_.frames_read() < index && container_.read(*packet_)) {
            }
            restart_decoder();
            index_ = index;
        }
    }

private:
    struct Decoded {
        VideoFrame frame;
        std::int64_t stamp = AV_NOPTS_VALUE;
    };

    /// A key frame, and the number of samples to take from it on.
    struct Stop {
        double time_s = 0;
        int frames = 0;
    };

    static std::int64_t stamp_of(const AVPacket& packet) {
        return packet.pts != AV_NOPTS_VALUE ? packet.pts : packet.dts;
    }

    void decode_to_good_frame() {
        for (std::size_t seen = 0; seen == ready_.size() || ready_[seen++].frame.luma.empty();) {
            if (seen == ready_.size() && !decode_more()) {
                throw InputError(
                    "{}: no frame can be decoded: the file is damaged, or its frames exceed {} megapixels. Copy or "
                    "export it again.",
                    path_.string(), max_frame_pixels / 1'000'000);
            }
        }
    }

    std::optional<Decoded> take() {
        while (ready_.empty() && decode_more()) {
        }
        if (ready_.empty()) {
            return std::nullopt;
        }
        Decoded decoded = std::move(ready_.front());
        ready_.pop_front();
        return decoded;
    }

    /// False once the decoder has given all it has.
    bool decode_more() {
        if (ended_) {
            return false;
        }
        ended_ = !container_.read(*packet_);
        decode(ended_ ? nullptr : packet_.get());
        if (ended_) {
            release_lost(INT64_MAX);
        }
        return true;
    }

    void decode(const AVPacket* packet) {
        const bool cut_short = packet != nullptr && (packet->flags & AV_PKT_FLAG_CORRUPT) != 0;
        int status = cut_short ? AVERROR_INVALIDDATA : avcodec_send_packet(decoder_.get(), packet);
        while (status >= 0) {
            auto picture = ffmpeg::own(av_frame_alloc());
            status = avcodec_receive_frame(decoder_.get(), picture.get());
            if (status >= 0) {
                accept(std::move(picture));
            }
        }
        if (packet != nullptr && status != AVERROR(EAGAIN) && (packet->flags & AV_PKT_FLAG_DISCARD) == 0) {
            lost_.insert(stamp_of(*packet));
        }
    }

    /// A pixel's width over its height, as DV and analogue captures state it; 1 if it is not stated or not credible.
    [[nodiscard]] double pixel_aspect() const {
        const AVStream& stream = container_.stream();
        const double aspect = av_q2d(stream.sample_aspect_ratio.num != 0 ? stream.sample_aspect_ratio
                                                                         : stream.codecpar->sample_aspect_ratio);
        return aspect >= 0.4 && aspect <= 2.5 && std::abs(aspect - 1) > 0.005 ? aspect : 1;
    }

    void accept(ffmpeg::Owned<AVFrame> picture) {
        const std::int64_t stamp = picture->best_effort_timestamp;
        release_lost(stamp);
        lost_.erase(stamp);
        // A decoder hides damage under parts of other frames, and hands that on until the next key frame.
        const bool damaged = picture->decode_error_flags != 0 || (picture->flags & AV_FRAME_FLAG_CORRUPT) != 0;
        if (picture->pict_type == AV_PICTURE_TYPE_I || picture->key_frame != 0 || !predicts_) {
            tainted_ = false;
        }
        tainted_ = tainted_ || (damaged && picture->pict_type != AV_PICTURE_TYPE_B);
        VideoFrame frame = damaged || tainted_ ? VideoFrame{} : luma_of_(std::move(picture));
        if (pixel_aspect() != 1 && !frame.luma.empty()) {
            cv::Mat square;
            cv::resize(frame.luma, square, {std::max(1, cvRound(frame.luma.cols * pixel_aspect())), frame.luma.rows});
            frame = {square};
        }
        if (quarter_turns_ != 0 && !frame.luma.empty()) {
            cv::Mat upright;
            cv::rotate(frame.luma, upright, cv::ROTATE_90_CLOCKWISE + quarter_turns_ - 1);
            frame = {upright};
        }
        ready_.push_back({std::move(frame), stamp});
    }

    /// Gives the packets that could not be decoded their places in the order of display.
    void release_lost(std::int64_t before) {
        while (!lost_.empty() && (*lost_.begin() < before || before == AV_NOPTS_VALUE)) {
            ready_.push_back({{}, lost_.extract(lost_.begin()).value()});
            tainted_ = true;
        }
    }

    /// Empty if the file does not let us seek.
    [[nodiscard]] std::vector<Stop> plan_stops(int count) const {
        Container scout(path_);
        std::vector<Stop> stops;
        std::int64_t last_stamp = 0;
        for (int i = 0; i < count; ++i) {
            const double time_s = scout.duration_s() * i / count;
            const bool found = i == 0 ? scout.read(*packet_) : scout.read_key_frame(time_s, *packet_);
            if (!found && i <= 1) {
                return {};
            }
            if (found && (i == 0 || stamp_of(*packet_) > last_stamp)) {
                stops.push_back({time_s, 0});
                last_stamp = stamp_of(*packet_);
            }
            ++stops.back().frames;
        }
        return stops;
    }

    [[nodiscard]] std::int64_t count_packets() const {
        Container scout(path_);
        std::int64_t count = 0;
        while (scout.read(*packet_)) {
            ++count;
        }
        return count;
    }

    bool jump_to(double time_s) {
        if (!container_.read_key_frame(time_s, *packet_)) {
            return false;
        }
        restart_decoder();
        decode(packet_.get());
        return true;
    }

    void restart_decoder() {
        avcodec_flush_buffers(decoder_.get());
        ready_.clear();
        lost_.clear();
        ended_ = false;
        tainted_ = true;
    }

    /// Shows the next good frame, and `count - 1` more at intervals of `stride`.
    void show(int count, std::int64_t stride, const FrameVisitor& visit) {
        for (std::int64_t wait = 0; count > 0; --wait) {
            const std::optional<Decoded> decoded = take();
            if (!decoded) {
                return;
            }
            if (wait <= 0 && !decoded->frame.luma.empty()) {
                visit(decoded->frame);
                wait = stride;
                --count;
            }
        }
    }

    Path path_;
    Container container_;
    int quarter_turns_ = container_.quarter_turns();
    ffmpeg::Owned<AVCodecContext> decoder_;
    ffmpeg::Owned<AVPacket> packet_ = ffmpeg::own(av_packet_alloc());
    ffmpeg::LumaExtractor luma_of_;
    std::deque<Decoded> ready_;
    std::multiset<std::int64_t> lost_;
    std::optional<std::vector<std::int64_t>> cuts_;
    bool predicts_ = false;
    bool tainted_ = false;
    bool ended_ = false;
    std::optional<double> rate_;
    std::optional<FrameClock> clock_;
    std::int64_t index_ = 0;
    FaultCount damaged_;
};

}  // namespace

std::unique_ptr<Reader> open_video_file(const Path& path) { return std::make_unique<VideoFile>(path); }

}  // namespace wormgait
