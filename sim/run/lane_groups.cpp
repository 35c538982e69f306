#include "sim/run/lane_groups.hpp"

#include <algorithm>
#include <map>

namespace wormgait {
namespace {

std::size_t divide_up(std::size_t count, std::size_t size) { return (count + size - 1) / size; }

}  // namespace

std::vector<std::vector<std::size_t>> lane_groups(const std::vector<RunCost>& runs, std::size_t threads) {
    std::map<std::string, std::vector<std::size_t>> by_engine;
    for (std::size_t i = 0; i < runs.size(); ++i) {
        by_engine[runs[i].engine].push_back(i);
    }
    std::vector<std::vector<std::size_t>> groups;
    for (auto& [engine, queue] : by_engine) {
        std::ranges::stable_sort(queue, std::greater(), [&](std::size_t i) { return runs[i].steps; });
        const std::size_t rounds = divide_up(queue.size(), runs[queue.front()].lanes * threads);
        const std::size_t size = divide_up(queue.size(), rounds * threads);
        for (std::size_t next = 0; next < queue.size();) {
            std::vector<std::size_t>& group = groups.emplace_back();
            double memory = 0;
            do {
                memory += runs[queue[next]].memory_share;
                group.push_back(queue[next++]);
            } while (next < queue.size() && group.size() < size && memory + runs[queue[next]].memory_share <= 1);
        }
    }
    return groups;
}

}  // namespace wormgait
