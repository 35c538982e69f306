#include "analyzer/video/frame_source.hpp"

#include <algorithm>
#include <fstream>

#include "analyzer/video/readers.hpp"
#include "analyzer/video/tiff_file.hpp"
#include "common/support/error.hpp"

namespace wormgait {
namespace {

std::unique_ptr<Reader> open_reader(const Path& input) {
    std::error_code error;
    const auto status = std::filesystem::status(input, error);
    if (std::filesystem::is_directory(status)) {
        return open_image_folder(input);
    }
    if (error) {
        throw InputError("{}: cannot read it ({}). Check the name and its permissions.", input.string(),
                         error.message());
    }
    if (!std::filesystem::is_regular_file(status)) {
        throw InputError("{}: a pipe or a device, but a recording is read more than once. Save it as a file.",
                         input.string());
    }
    const std::string start = read_start(input, 4);
    if (start.empty()) {
        throw InputError("{}: the file is empty or may not be read. Check its permissions, or copy it again.",
                         input.string());
    }
    return is_tiff(start) ? open_tiff_stack(input) : open_video_file(input);
}

}  // namespace

std::unique_ptr<FrameSource> open_frame_source(const Path& input) { return open_reader(input); }

void sample_frames(const Path& input, int count, const FrameVisitor& visit) {
    open_reader(input)->sample(std::max(count, 1), [&](const VideoFrame& frame) {
        if (!frame.luma.empty()) {
            visit({.luma = frame.luma, .owner = frame.owner});
        }
    });
}

void read_frames(const Path& input, std::span<const std::int64_t> indices, const FrameVisitor& visit) {
    const std::unique_ptr<Reader> reader = open_reader(input);
    for (const std::int64_t index : indices) {
        reader->skip_toward(index);
        std::optional<VideoFrame> frame = reader->next();
        while (frame && frame->index < index) {
            frame = reader->next();
        }
        if (!frame) {
            return;
        }
        frame->time_s.reset();
        visit(*frame);
    }
}

std::string read_start(const Path& path, std::size_t count) {
    std::string bytes(count, '\0');
    std::ifstream file(path, std::ios::binary);
    file.read(bytes.data(), static_cast<std::streamsize>(count));
    bytes.resize(file.gcount());
    return bytes;
}

std::vector<std::int64_t> spread_indices(std::int64_t total, int count) {
    std::vector<std::int64_t> indices(std::clamp<std::int64_t>(total, 0, count));
    const auto size = std::ssize(indices);
    for (std::int64_t i = 0; i < size; ++i) {
        indices[i] = i * (total / size) + i * (total % size) / size;
    }
    return indices;
}

void check_frame_size(const Path& path, std::int64_t width, std::int64_t height) {
    if (height > 0 && width > max_frame_pixels / height) {
        throw InputError("{}: frames of {}x{} pixels exceed the limit of {} megapixels. Crop or shrink them.",
                         path.string(), width, height, max_frame_pixels / 1'000'000);
    }
}

void FaultCount::add(std::string place) {
    if (count_++ == 0) {
        first_ = std::move(place);
    }
}

void FaultCount::report(std::string_view fault, std::vector<std::string>& warnings) const {
    if (count_ == 1) {
        warnings.push_back(fmt::format("{}: {}.", fault, first_));
    } else if (count_ > 1) {
        warnings.push_back(fmt::format("{}: {} frames, the first being {}.", fault, count_, first_));
    }
}

}  // namespace wormgait
