#pragma once

#include "analyzer/track/batch.hpp"
#include "analyzer/track/sheet_tasks.hpp"

namespace wormgait {

/// What `track --list` prints: a row for each task, then one for each row of the sheet that is no video.
std::string task_table(const TrackJob& job, const std::vector<TrackTask>& tasks);

}  // namespace wormgait
