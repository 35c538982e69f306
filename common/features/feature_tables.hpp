#pragma once

#include <vector>

#include "common/features/features.hpp"
#include "common/support/error.hpp"
#include "common/support/files.hpp"

namespace wormgait {

/// What `wormanalyzer features` is asked to do.
struct FeaturesRequest {
    std::vector<Path> inputs;  ///< Skeleton files, or folders of them.
    Path output;
    FeatureOptions options;
    bool force = false;
    int jobs = 0;
};

/// Whether summary.csv lists a feature in a state. One that never `occurs` has only its count and its share of the
/// time.
bool has_summary_row(const TrackFeatures& features, State state, bool occurs, FeatureId id);

/// Writes NAME.features.csv for each file, then summary.csv, bouts.csv and omissions.csv for all of them. An input
/// that fails is reported, and the others go on.
ExitStatus write_feature_tables(const FeaturesRequest& request);

}  // namespace wormgait
