#pragma once

#include <map>

#include "analyzer/render/render_options.hpp"
#include "common/support/files.hpp"

namespace wormgait {

struct RenderJob {
    Path skeleton;
    Path video;
    Path truth;                                ///< Empty for none.
    Path stage_log;                            ///< Empty for none.
    std::optional<std::string> mixture;        ///< Its seed.
    std::map<std::string, std::string> flags;  ///< The text given for each of the `render_options`.
    bool force = false;
};

/// Writes the video and its truth, and prints the scale.
void render_file(const RenderJob& job);

}  // namespace wormgait
