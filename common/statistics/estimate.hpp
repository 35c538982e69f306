#pragma once

#include <cmath>
#include <cstddef>
#include <span>

namespace wormgait {

/// A mean and how well it is known. What the data cannot tell is NaN.
struct Estimate {
    double mean = NAN;
    double sd = NAN;  ///< The spread of the values themselves.
    double standard_error = NAN;
    double degrees_of_freedom = NAN;
    std::size_t count = 0;

    [[nodiscard]] bool has_error() const { return std::isfinite(standard_error); }
};

/// Of independent values, such as one for each animal. A single value has no spread and no error.
Estimate estimate_mean(std::span<const double> values);

/// A series of fewer undulations than this cannot show how they vary.
inline constexpr double fewest_cycles = 3;

/// Of a series in time whose values rise and fall every `samples_per_cycle`, by the circular block bootstrap. A block
/// is a whole number of cycles, so that the undulation itself is not taken for noise: about the square root of their
/// number, so that slow drifts count too. There is no error under `fewest_cycles`.
Estimate estimate_series_mean(std::span<const double> series, double samples_per_cycle);

/// The standard deviation of the mean over all resamples of the circular block bootstrap (Politis and Romano 1992).
/// For a mean this limit has a closed form, so no random numbers are drawn.
double block_bootstrap_error(std::span<const double> series, std::size_t block_length);

}  // namespace wormgait
