#include "common/statistics/estimate.hpp"

#include <algorithm>
#include <cassert>
#include <numeric>

namespace wormgait {
namespace {

/// Summed about the first value, so that equal values have exactly that mean and no spread.
double mean_of(std::span<const double> values) {
    double sum = 0;
    for (const double value : values) {
        sum += value - values.front();
    }
    return values.front() + sum / values.size();
}

}  // namespace

Estimate estimate_mean(std::span<const double> values) {
    Estimate estimate{.count = values.size()};
    if (!values.empty()) {
        estimate.mean = mean_of(values);
    }
    if (values.size() > 1) {
        double squares = 0;
        for (const double value : values) {
            squares += (value - estimate.mean) * (value - estimate.mean);
        }
        estimate.degrees_of_freedom = values.size() - 1;
        estimate.sd = std::sqrt(squares / estimate.degrees_of_freedom);
        estimate.standard_error = estimate.sd / std::sqrt(values.size());
    }
    return estimate;
}

double block_bootstrap_error(std::span<const double> series, std::size_t block_length) {
    assert(block_length >= 1 && block_length <= series.size());
    const std::size_t count = series.size();
    const double mean = mean_of(series);
    double block_sum = std::accumulate(series.begin(), series.begin() + block_length, 0.0,
                                       [&](double sum, double value) { return sum + (value - mean); });
    double squares = 0;
    for (std::size_t start = 0; start < count; ++start) {
        squares += block_sum * block_sum;
        block_sum += series[(start + block_length) % count] - series[start];
    }
    // A resample is count / block_length independent blocks, each with a sum of variance squares / count.
    return std::sqrt(squares / block_length) / count;
}

Estimate estimate_series_mean(std::span<const double> series, double samples_per_cycle) {
    Estimate estimate = estimate_mean(series);
    estimate.standard_error = estimate.degrees_of_freedom = NAN;
    const double cycle = std::max(samples_per_cycle, 1.0);
    const double cycles = series.size() / cycle;
    if (!std::isfinite(samples_per_cycle) || cycles < fewest_cycles) {
        return estimate;
    }
    const double block_cycles = std::floor(std::min(std::sqrt(cycles), cycles / fewest_cycles));
    const auto block_length = static_cast<std::size_t>(std::lround(block_cycles * cycle));
    const double blocks = static_cast<double>(series.size()) / block_length;
    // Bessel's correction and Student's t, counted in blocks: with few of them the plain bootstrap is too sure.
    estimate.degrees_of_freedom = blocks - 1;
    estimate.standard_error = block_bootstrap_error(series, block_length) * std::sqrt(blocks / (blocks - 1));
    return estimate;
}

}  // namespace wormgait
