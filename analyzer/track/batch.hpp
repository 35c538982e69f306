#pragma once

#include "analyzer/track/settings.hpp"
#include "common/support/error.hpp"
#include "common/support/files.hpp"

namespace wormgait {

/// What `wormanalyzer track` is asked to do.
struct TrackJob {
    std::vector<Path> inputs;
    Path output;
    bool as_wcon = false;  ///< Midlines go to NAME.wcon, not NAME.skel.csv.
    GivenSettings flags;
    std::optional<Path> settings_file;
    std::optional<Path> heads_file;
    std::optional<Path> sheet;  ///< With it, `inputs` only choose among its rows.
    bool force = false;
    bool overlay = false;
    bool body_files = false;
    int jobs = 0;
};

/// Tracks each recording into `output`/NAME.skel.csv and says how it went. One that fails does not stop the others,
/// and one that is finished with the same settings and input is skipped.
ExitStatus track_batch(const TrackJob& job);

/// Prints what `track_batch` would work on, and writes nothing.
ExitStatus list_batch(const TrackJob& job);

}  // namespace wormgait
