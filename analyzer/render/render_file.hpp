#pragma once

#include "analyzer/render/render_settings.hpp"
#include "common/support/files.hpp"

namespace wormgait {

struct RenderJob {
    Path skeleton;
    Path video;
    Path truth;      ///< Empty for none.
    Path stage_log;  ///< Empty for none.
    RenderSettings settings;
};

/// Writes the video and its truth, and prints the scale.
void render_file(const RenderJob& job);

}  // namespace wormgait
