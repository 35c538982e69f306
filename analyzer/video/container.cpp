#include "analyzer/video/container.hpp"

extern "C" {
#include <libavutil/display.h>
}

#include <algorithm>
#include <cmath>

#include "analyzer/video/readers.hpp"
#include "common/support/error.hpp"

namespace wormgait {
namespace {

/// Formats that hold their own frames. Playlists and scripts, which open other files, are not among them.
constexpr const char* readable_formats =
    "avi,mov,matroska,mpeg,mpegts,asf,flv,ogg,nut,mxf,dv,ivf,cine,ser,gif,apng,yuv4mpegpipe,"
    "h264,hevc,m4v,mpegvideo,mjpeg,jpeg_pipe";

/// FFmpeg puts 25 frames a second in the place of an AVI's zeros.
bool avi_states_rate(const Path& path) {
    const std::string header = read_start(path, 4096);
    const auto is_zero = [&](std::size_t at) { return header.find_first_not_of('\0', at) >= at + 4; };
    const std::size_t type = header.find("vids");
    constexpr std::size_t frame_period_at = 32;
    constexpr std::size_t scale_after_type = 20;
    constexpr std::size_t rate_after_type = 24;
    return type == std::string::npos || !is_zero(frame_period_at) ||
           !(is_zero(type + scale_after_type) || is_zero(type + rate_after_type));
}

/// Fills in what the header leaves out, by decoding a few frames.
void probe_streams(AVFormatContext& format) {
    std::vector<AVDictionary*> options(format.nb_streams);
    for (AVDictionary*& option : options) {
        av_dict_set_int(&option, "max_pixels", max_frame_pixels, 0);
    }
    avformat_find_stream_info(&format, options.empty() ? nullptr : options.data());
    for (AVDictionary*& option : options) {
        av_dict_free(&option);
    }
}

}  // namespace

Container::Container(const Path& path) {
    ffmpeg::silence_log();
    AVIOContext* file = nullptr;
    if (const int status = avio_open(&file, ffmpeg::file_url(path).c_str(), AVIO_FLAG_READ); status < 0) {
        throw InputError("{}: cannot read it ({}). Check its permissions.", path.string(), ffmpeg::error_text(status));
    }
    file_.reset(file);
    AVFormatContext* format = ffmpeg::own(avformat_alloc_context()).release();
    format->pb = file;
    format->format_whitelist = av_strdup(readable_formats);
    format->io_open = [](AVFormatContext*, AVIOContext**, const char*, int, AVDictionary**) { return AVERROR(EPERM); };
    // With no name to go by, FFmpeg judges the content and sees no pattern in a '%'.
    if (avformat_open_input(&format, "", nullptr, nullptr) < 0) {
        throw InputError(
            "{}: not a video, or one whose header or index is lost, as in an unfinished MP4. Give an AVI, MP4, MOV or "
            "MKV file, a TIFF stack, or the folder that holds numbered images.",
            path.string());
    }
    format_.reset(format);
    for (unsigned i = 0; i < format->nb_streams; ++i) {
        check_frame_size(path, format->streams[i]->codecpar->width, format->streams[i]->codecpar->height);
    }
    const std::int64_t complaints = ffmpeg::demuxer_complaints();
    probe_streams(*format);
    skipped_damage_ = ffmpeg::demuxer_complaints() > complaints;
    const int index = av_find_best_stream(format, AVMEDIA_TYPE_VIDEO, -1, -1, nullptr, 0);
    if (index < 0 || (format->streams[index]->disposition & AV_DISPOSITION_ATTACHED_PIC) != 0) {
        throw InputError("{}: the file holds no video. Check that it is the right one.", path.string());
    }
    stream_ = format->streams[index];
    const std::string_view name = format->iformat->name;
    is_avi_ = name == "avi";
    has_timestamps_ = (format->iformat->flags & AVFMT_NOTIMESTAMPS) == 0 && name != "jpeg_pipe" && name != "ser" &&
                      (!is_avi_ || avi_states_rate(path));
}

std::optional<double> Container::frames_per_second() const {
    const double mean = av_q2d(stream_->avg_frame_rate);
    const double base = av_q2d(stream_->r_frame_rate);
    // An AVI's "mean" counts empty chunks, which some writers put between all frames.
    const double rate = mean > 0 && !(is_avi_ && base > 0 && base < mean) ? mean : base;
    return has_timestamps_ && rate > 0 && std::isfinite(rate) ? std::optional(rate) : std::nullopt;
}

double Container::duration_s() const {
    const double duration = stream_->duration > 0 ? stream_->duration * av_q2d(stream_->time_base)
                                                  : static_cast<double>(format_->duration) / AV_TIME_BASE;
    return has_timestamps_ ? std::max(duration, 0.0) : 0;
}

int Container::quarter_turns() const {
#if LIBAVFORMAT_VERSION_MAJOR >= 61
    const AVPacketSideData* side = av_packet_side_data_get(
        stream_->codecpar->coded_side_data, stream_->codecpar->nb_coded_side_data, AV_PKT_DATA_DISPLAYMATRIX);
    const std::uint8_t* matrix = side != nullptr ? side->data : nullptr;
#else
    const std::uint8_t* matrix = av_stream_get_side_data(stream_, AV_PKT_DATA_DISPLAYMATRIX, nullptr);
#endif
    const double angle_deg = matrix != nullptr ? av_display_rotation_get(reinterpret_cast<const int32_t*>(matrix)) : 0;
    return std::isfinite(angle_deg) ? static_cast<int>(4 - std::lround(angle_deg / 90)) % 4 : 0;
}

bool Container::read(AVPacket& packet) {
    do {
        av_packet_unref(&packet);
        const std::int64_t complaints = ffmpeg::demuxer_complaints();
        read_status_ = av_read_frame(format_.get(), &packet);
        skipped_damage_ = skipped_damage_ || ffmpeg::demuxer_complaints() > complaints;
        if (read_status_ < 0) {
            return false;
        }
        // The stated duration is that of the longest stream, which may be the sound.
        const double end = static_cast<double>(std::max(packet.pts, packet.dts)) + packet.duration;
        read_until_s_ = std::max(read_until_s_, end * av_q2d(format_->streams[packet.stream_index]->time_base));
    } while (packet.stream_index != stream_->index || packet.size == 0);
    ++packets_read_;
    frames_read_ += (packet.flags & AV_PKT_FLAG_DISCARD) == 0 ? 1 : 0;
    return true;
}

std::vector<std::int64_t> Container::find_cuts() {
    const AVCodecParameters& parameters = *stream_->codecpar;
    if (parameters.field_order != AV_FIELD_PROGRESSIVE && parameters.field_order != AV_FIELD_UNKNOWN) {
        return {};  // A packet may be half a frame.
    }
    std::vector<std::pair<std::int64_t, std::int64_t>> cuts;  // Index and stamp.
    std::int64_t latest = INT64_MIN;
    for (const auto packet = ffmpeg::own(av_packet_alloc()); read(*packet);) {
        const std::int64_t index = frames_read_ - 1;
        const std::int64_t stamp = parameters.video_delay == 0 ? index : packet->pts;
        const bool key = (packet->flags & AV_PKT_FLAG_KEY) != 0;
        if (stamp == AV_NOPTS_VALUE || (packets_read_ == 1 && !key)) {
            return {};
        }
        while (!cuts.empty() && cuts.back().second > stamp) {
            cuts.pop_back();
        }
        if (key && stamp > latest && (packet->flags & AV_PKT_FLAG_DISCARD) == 0) {
            cuts.emplace_back(index, stamp);
        }
        latest = std::max(latest, stamp);
    }
    std::vector<std::int64_t> indices(skipped_damage_ ? 0 : cuts.size());
    for (std::size_t i = 0; i < indices.size(); ++i) {
        indices[i] = cuts[i].first;
    }
    return indices;
}

bool Container::read_key_frame(double time_s, AVPacket& packet) {
    const std::int64_t start = stream_->start_time == AV_NOPTS_VALUE ? 0 : stream_->start_time;
    const std::int64_t target = start + std::llround(time_s / av_q2d(stream_->time_base));
    if (av_seek_frame(format_.get(), stream_->index, target, AVSEEK_FLAG_BACKWARD) < 0) {
        return false;
    }
    while (read(packet)) {
        if ((packet.flags & AV_PKT_FLAG_KEY) != 0) {
            return true;
        }
    }
    return false;
}

std::optional<std::string> Container::shortfall() const {
    if (read_status_ >= 0) {
        return std::nullopt;
    }
    // FFmpeg shortens the duration of a truncated AVI to fit, but leaves its frame count.
    const double stated_s = is_avi_ ? stream_->nb_frames * av_q2d(stream_->time_base)
                                    : static_cast<double>(format_->duration) / AV_TIME_BASE;
    const std::optional<double> rate = frames_per_second();
    const bool stated = is_avi_ || format_->duration_estimation_method == AVFMT_DURATION_FROM_STREAM;
    if (rate && stated && read_until_s_ + 1.5 / *rate < stated_s) {
        return fmt::format("The file is truncated or damaged: only {:.2f} s of its {:.2f} s could be read.",
                           read_until_s_, stated_s);
    }
    if (read_status_ != AVERROR_EOF) {
        return fmt::format("The file is truncated or damaged: reading stopped early ({}).",
                           ffmpeg::error_text(read_status_));
    }
    // An AVI tells the time by counting its frames.
    if (is_avi_ && packets_read_ < avformat_index_get_entries_count(stream_)) {
        return "The file is damaged: frames are missing, and the times of those after them are too early.";
    }
    if (skipped_damage_) {
        return "The file is damaged: a part of it was skipped, so frames may be missing.";
    }
    return std::nullopt;
}

}  // namespace wormgait
