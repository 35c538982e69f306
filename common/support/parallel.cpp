#include "common/support/parallel.hpp"

#include <oneapi/tbb/info.h>
#include <oneapi/tbb/task_arena.h>
#include <oneapi/tbb/task_group.h>

#include <algorithm>
#include <atomic>

#include "common/support/observer.hpp"

namespace wormgait {

int thread_count(int jobs) {
    const int cores = tbb::info::default_concurrency();
    return jobs > 0 ? std::min(jobs, cores) : cores;
}

void parallel_for(std::size_t count, int jobs, const std::function<void(std::size_t)>& task) {
    const int threads = static_cast<int>(std::min<std::size_t>(count, thread_count(jobs)));
    if (threads <= 1) {
        for (std::size_t index = 0; index < count; ++index) {
            task(index);
        }
        return;
    }
    // Tasks are long and uneven, so each thread takes the next one rather than a fixed share.
    std::atomic<std::size_t> next{0};
    Observer* const observer = Observing::current();
    tbb::task_arena(threads).execute([&] {
        tbb::task_group group;
        for (int thread = 0; thread < threads; ++thread) {
            group.run([&] {
                const Observing observing(observer);
                for (std::size_t index = next++; index < count && !tbb::is_current_task_group_canceling();
                     index = next++) {
                    task(index);
                }
            });
        }
        group.wait();
    });
}

}  // namespace wormgait
