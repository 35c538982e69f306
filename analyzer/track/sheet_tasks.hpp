#pragma once

#include "analyzer/track/settings.hpp"
#include "common/support/files.hpp"

namespace wormgait {

/// One recording to track.
struct TrackTask {
    Path input;
    std::string name;
    GivenSettings given;
};

/// The videos of a sample sheet, each with the settings in its row; with `chosen`, only those. Throws a UsageError for
/// a wrong cell in any row, and for a chosen input that is in none.
std::vector<TrackTask> read_sheet_tasks(const Path& sheet, const std::vector<Path>& chosen);

}  // namespace wormgait
