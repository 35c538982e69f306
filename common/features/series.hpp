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

/// Reorders `values` and allocates nothing, so it can run for each frame. NaN if there are none.
inline double median_in_place(std::span<double> values) {
    if (values.empty()) {
        return NAN;
    }
    const auto middle = values.begin() + static_cast<std::ptrdiff_t>(values.size() / 2);
    std::nth_element(values.begin(), middle, values.end());
    return values.size() % 2 == 1 ? *middle : (*middle + *std::max_element(values.begin(), middle)) / 2;
}

}  // namespace wormgait
