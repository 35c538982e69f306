#pragma once

#include "sim/studio/batch_summary.hpp"
#include "sim/view/viewed_run.hpp"

namespace wormgait::studio {

/// A run, and a recording if `beside` names one, ready for the replay.
std::vector<ViewedRun> read_panels(const SavedExperiment& experiment, const std::string& run,
                                   const std::string& beside);

/// The rows of summary.csv for a skeleton file, and the reasons for empty ones. Of several worms, the longest track.
Json describe_features(const Path& skeleton);

Json describe_means(const BatchSummary& summary);

/// The path of each run's centre, thinned.
Json describe_paths(const SavedExperiment& experiment);

}  // namespace wormgait::studio
