#pragma once

#include <functional>

#include "analyzer/render/renderer.hpp"
#include "common/support/files.hpp"

namespace wormgait {

/// Whether the format that `path` names holds more than 8 bits.
bool holds_16_bits(const Path& path);

/// Writes all frames as a video, or for `DIR/%d.jpg` and `DIR/%d.tif` as images numbered from 1 in a new folder.
void write_rendering(const Renderer& renderer, const Path& path,
                     const std::function<void(const RenderedFrame&)>& on_frame = {});

/// Writes the plate position of each frame's first pixel.
void write_stage_log(const Staging& staging, const Path& path);

}  // namespace wormgait
