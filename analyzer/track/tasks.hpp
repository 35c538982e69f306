#pragma once

#include "analyzer/track/batch.hpp"
#include "analyzer/track/sheet_tasks.hpp"

namespace wormgait {

/// The recordings that a job names, each with its settings. Heads from `--heads` win over a sheet's row, the row over
/// the flags, and the flags over the settings file.
std::vector<TrackTask> plan_tasks(const TrackJob& job);

/// What `track --list` prints: a row for each task, then one for each row of the sheet that is no video.
std::string task_table(const TrackJob& job, const std::vector<TrackTask>& tasks);

}  // namespace wormgait
