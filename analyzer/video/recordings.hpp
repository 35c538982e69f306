#pragma once

#include <string>
#include <vector>

#include "common/support/files.hpp"

namespace wormgait {

inline constexpr std::string_view overlay_extension = ".overlay.mp4";

/// The recordings that command-line arguments stand for, without repeats. A folder of numbered images is one; any
/// other folder stands for the videos, TIFF stacks and image folders directly in it. An argument that holds no
/// recording stays as it is, so that `open_frame_source` reports on it and the others go on.
std::vector<Path> find_recordings(const std::vector<Path>& inputs);

struct ImageSeries {
    std::vector<Path> frames;  ///< In natural order, with an empty path for each number that is skipped.
    std::vector<std::string> warnings;
};

/// The numbered images in a folder. Those named unlike most of them, such as a background, are left out.
ImageSeries find_image_series(const Path& folder);

}  // namespace wormgait
