#pragma once

#include <cstddef>
#include <functional>

namespace wormgait {

/// The number of threads that `--jobs` stands for; 0 means every core that this process may use.
int thread_count(int jobs);

/// Calls `task(0)` to `task(count - 1)` on up to `jobs` threads (0: all cores), starting them in order.
/// An exception from a task is rethrown here.
void parallel_for(std::size_t count, int jobs, const std::function<void(std::size_t)>& task);

}  // namespace wormgait
