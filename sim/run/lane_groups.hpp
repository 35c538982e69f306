#pragma once

#include <cstddef>
#include <string>
#include <vector>

namespace wormgait {

struct RunCost {
    std::string engine;
    std::size_t lanes = 1;  ///< How many runs of that engine can step together.
    double steps = 0;
    double memory_share = 0;  ///< Of what one thread may hold.
};

/// Sorts runs, by index, into groups that step together. A group lasts as long as its longest run, so runs of like
/// length go together, the longest first. Lanes are left empty rather than threads.
std::vector<std::vector<std::size_t>> lane_groups(const std::vector<RunCost>& runs, std::size_t threads);

}  // namespace wormgait
