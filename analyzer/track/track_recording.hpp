#pragma once

#include <functional>

#include "analyzer/track/settings.hpp"
#include "analyzer/video/frame_source.hpp"
#include "common/skeleton/recording.hpp"

namespace wormgait {

struct TrackResult {
    Recording recording;  ///< What the skeleton file holds.
    std::vector<std::string> warnings;
};

/// Finds the midlines in one recording. `progress` is told each further fraction of it that is done.
/// Decoding moves to another thread once `core_is_spare`.
/// Throws an InputError if it cannot be read, has no frame rate or shows no worm.
TrackResult track_recording(const Path& input, const TrackSettings& settings,
                            const std::function<void(double)>& progress = {},
                            const std::function<bool()>& core_is_spare = {});

/// A frame's midline in the pixels of its picture, whatever the unit of the tracked recording.
Midline in_picture(const Recording& recording, const Frame& frame);

}  // namespace wormgait
