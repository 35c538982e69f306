#pragma once

#include "common/skeleton/recording.hpp"
#include "common/support/files.hpp"

namespace wormgait {

/// The papers' intermediate: a line for each worm and frame, with its time and the pixels of its midline, head first.
void write_body_file(const Recording& recording, const Path& path);

/// A copy of the video `input` with the midlines, the heads and each frame's status drawn in.
void write_overlay(const Recording& recording, const Path& input, const Path& path);

}  // namespace wormgait
