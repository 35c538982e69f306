#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <opencv2/core/mat.hpp>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "common/support/files.hpp"

namespace wormgait {

/// Larger frames are refused, so that a damaged header cannot exhaust the memory.
inline constexpr std::int64_t max_frame_pixels = 100'000'000;

struct VideoFrame {
    /// CV_8UC1 or CV_16UC1, to be read only, and only while `owner` lives. The levels are the file's own, so they may
    /// fill little of the type's range. Empty for a frame that is there but cannot be decoded.
    cv::Mat luma;
    std::int64_t index = 0;
    std::optional<double> time_s;  ///< From the first frame, where the recording has timestamps.
    std::shared_ptr<void> owner;   ///< Keeps the decoder's buffer, which `luma` points into, alive.
};

/// The frames of one recording, in order: a video file, a multi-page TIFF or a folder of images.
class FrameSource {
public:
    virtual ~FrameSource() = default;

    /// The next frame; nothing at the end. Frames may differ in size.
    virtual std::optional<VideoFrame> next() = 0;

    /// The rate that the recording states. If it states one, every frame has a `time_s`.
    [[nodiscard]] virtual std::optional<double> frames_per_second() const = 0;

    /// For progress; 0 if unknown.
    [[nodiscard]] virtual std::int64_t estimated_frame_count() const = 0;

    /// Damage met so far, as sentences for the user. They do not name the recording.
    [[nodiscard]] virtual std::vector<std::string> warnings() const = 0;
};

/// Throws an InputError if `input` is not a recording that can be read.
std::unique_ptr<FrameSource> open_frame_source(const Path& input);

/// The same frames, decoded on a thread of their own from the first call of `next` at which `core_is_spare`.
std::unique_ptr<FrameSource> read_ahead(std::unique_ptr<FrameSource> source, std::function<bool()> core_is_spare);

/// Shows `visit` those of the frames with these rising indices that exist, decoding few others where the format
/// allows. Their `time_s` is not set.
void read_frames(const Path& input, std::span<const std::int64_t> indices,
                 const std::function<void(const VideoFrame&)>& visit);

/// Shows `visit` about `count` decodable frames spread over the recording, the first among them, for much less than
/// the cost of decoding it all. Always the same frames; their `index` and `time_s` are not set.
void sample_frames(const Path& input, int count, const std::function<void(const VideoFrame&)>& visit);

}  // namespace wormgait
