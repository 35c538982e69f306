#pragma once

#include "common/support/error.hpp"
#include "sim/run/plan.hpp"

namespace wormgait {

/// Runs one shard of a plan on `jobs` threads (0: all cores). Writes NAME.skel.csv and NAME.config.json for each run
/// and one manifest to `folder`. A run that fails is reported, and the others go on. Unless `force` is set,
/// finished runs are skipped, and results from other settings are a UsageError.
ExitStatus run_batch(const Plan& plan, const Path& folder, int jobs, Shard shard = {}, bool force = false);

}  // namespace wormgait
