#pragma once

#include "common/support/json.hpp"
#include "sim/view/viewed_run.hpp"

namespace wormgait {

/// What `createReplay` takes: the `ReplayData` of data.js, with a panel for each run. Each run must have a midline.
Json view_data(std::span<const ViewedRun> runs);

/// The same as text that may stand in a script element.
std::string view_data_text(std::span<const ViewedRun> runs);

}  // namespace wormgait
