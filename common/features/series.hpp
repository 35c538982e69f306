#pragma once

// Small tools for the series that the features are made from.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>
#include <vector>

namespace wormgait {

/// Positions `begin` up to but not including `end`.
struct Stretch {
    std::size_t begin = 0;
    std::size_t end = 0;

    [[nodiscard]] std::size_t last() const { return end - 1; }
};

/// Cuts `whole` before each position `i` that is not `joined(i)` to the one before it.
template <typename Joined>
std::vector<Stretch> split_stretch(Stretch whole, Joined joined) {
    std::vector<Stretch> parts;
    for (std::size_t i = whole.begin; i < whole.end; ++i) {
        if (i == whole.begin || !joined(i)) {
            parts.push_back({i, i});
        }
        ++parts.back().end;
    }
    return parts;
}

}  // namespace wormgait
