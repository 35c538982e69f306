#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>
#include <vector>

namespace wormgait {

/// The value below which `fraction` of `values` lie, interpolated between neighbours; NaN if there are none.
/// It reorders them and allocates nothing, so it can run for each frame.
inline double quantile_in_place(std::span<double> values, double fraction) {
    if (values.empty()) {
        return NAN;
    }
    const double rank = fraction * static_cast<double>(values.size() - 1);
    const auto below = values.begin() + static_cast<std::ptrdiff_t>(rank);
    std::nth_element(values.begin(), below, values.end());
    const double beyond = rank - std::floor(rank);
    return beyond == 0 ? *below : *below + beyond * (*std::min_element(below + 1, values.end()) - *below);
}

inline double quantile(std::vector<double> values, double fraction) { return quantile_in_place(values, fraction); }

inline double median_in_place(std::span<double> values) { return quantile_in_place(values, 0.5); }
inline double median(std::vector<double> values) { return median_in_place(values); }

}  // namespace wormgait
