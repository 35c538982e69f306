#pragma once

// docs/studio-api.md promises these.

#include <cstddef>

#include "common/support/limits.hpp"

namespace wormgait::studio {

inline constexpr std::size_t max_head_bytes = std::size_t{64} * 1024;  ///< Browsers send every cookie of 127.0.0.1.
inline constexpr std::size_t max_target_bytes = 2048;
inline constexpr std::size_t max_json_bytes = 2 * megabyte;  ///< Room for the largest config, quoted.
inline constexpr std::size_t max_upload_bytes = 256 * megabyte;
inline constexpr std::size_t max_name_bytes = 200;
inline constexpr std::size_t max_queued_jobs = 8;  ///< With the one that runs.

// Of all the runs of one job together.
inline constexpr int max_job_runs = 200;
inline constexpr double max_job_steps = 1e8;
inline constexpr double max_job_frames = 1e6;
inline constexpr double max_job_activities = 1e8;  ///< Recorded neurons times frames.
inline constexpr double max_job_meshes = 2e4;

}  // namespace wormgait::studio
