#pragma once

#include "analyzer/video/ffmpeg.hpp"

namespace wormgait {

/// The packets of the video stream in a local file, and what the file states about them.
class Container {
public:
    explicit Container(const Path& path);

    [[nodiscard]] const AVStream& stream() const { return *stream_; }

    /// False for a bare stream, whose times FFmpeg makes up.
    [[nodiscard]] bool has_timestamps() const { return has_timestamps_; }

    /// The mean rate of the timestamps.
    [[nodiscard]] std::optional<double> frames_per_second() const;

    /// 0 if unknown.
    [[nodiscard]] double duration_s() const;

    /// The turn that a player gives the picture: 0 to 3, clockwise.
    [[nodiscard]] int quarter_turns() const;

    /// False at the end.
    bool read(AVPacket& packet);

    /// How many frames `read` has given so far, not counting those that an edit list hides.
    [[nodiscard]] std::int64_t frames_read() const { return frames_read_; }

    /// Reads the whole file, and returns the indices of the key frames that part it cleanly: all frames stored before
    /// one are shown before it, and no others. None if the file does not tell.
    std::vector<std::int64_t> find_cuts();

    /// Reads the key frame at or near a time from the start.
    bool read_key_frame(double time_s, AVPacket& packet);

    /// A warning, if `read` skipped a part of the file, or came to an end before the file said it would.
    [[nodiscard]] std::optional<std::string> shortfall() const;

private:
    ffmpeg::Owned<AVIOContext> file_;
    ffmpeg::Owned<AVFormatContext> format_;
    AVStream* stream_ = nullptr;
    bool is_avi_ = false;
    bool has_timestamps_ = false;
    double read_until_s_ = 0;
    int read_status_ = 0;
    std::int64_t packets_read_ = 0;
    std::int64_t frames_read_ = 0;
    bool skipped_damage_ = false;
};

}  // namespace wormgait
