#pragma once

// What the readers behind `open_frame_source` share.

#include <string_view>

#include "analyzer/video/frame_source.hpp"

namespace wormgait {

using FrameVisitor = std::function<void(const VideoFrame&)>;

class Reader : public FrameSource {
public:
    /// Does the work of `sample_frames`, in place of any call of `next`.
    virtual void sample(int count, const FrameVisitor& visit) = 0;

    /// Passes over as many of the frames before `index` as it can without decoding them.
    virtual void skip_toward(std::int64_t index) = 0;
};

std::unique_ptr<Reader> open_video_file(const Path& path);
std::unique_ptr<Reader> open_tiff_stack(const Path& path);
std::unique_ptr<Reader> open_image_folder(const Path& folder);

/// Up to `count` bytes; fewer if the file ends or cannot be read.
std::string read_start(const Path& path, std::size_t count);

/// Up to `count` different numbers from 0 to `total - 1`, evenly spread and starting with 0.
std::vector<std::int64_t> spread_indices(std::int64_t total, int count);

/// Throws an InputError for a frame of more than `max_frame_pixels`.
void check_frame_size(const Path& path, std::int64_t width, std::int64_t height);

/// Counts the frames that have one fault, so that they make one warning.
class FaultCount {
public:
    void add(std::string place);

    /// Adds "`fault`: 3 frames, the first being `place`." if there are any.
    void report(std::string_view fault, std::vector<std::string>& warnings) const;

private:
    std::int64_t count_ = 0;
    std::string first_;
};

}  // namespace wormgait
