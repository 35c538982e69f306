#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

namespace wormgait {

/// The value below which `fraction` of `values` lie, interpolated between neighbours; NaN if there are none.
inline double quantile(std::vector<double> values, double fraction) {
    if (values.empty()) {
        return NAN;
    }
    const double rank = fraction * static_cast<double>(values.size() - 1);
    const auto below = values.begin() + static_cast<std::ptrdiff_t>(rank);
    std::nth_element(values.begin(), below, values.end());
    const double beyond = rank - std::floor(rank);
    return beyond == 0 ? *below : *below + beyond * (*std::min_element(below + 1, values.end()) - *below);
}

inline double median(std::vector<double> values) { return quantile(std::move(values), 0.5); }

}  // namespace wormgait
