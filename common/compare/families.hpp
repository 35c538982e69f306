#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "common/statistics/inference.hpp"

namespace wormgait {

/// Corrects p-values within families and across them (Benjamini and Bogomolov 2014, J. R. Stat. Soc. B 76: 297). At
/// level q, Benjamini and Hochberg's method picks R of the m families by their Simes p-values, and then tests within
/// those at q R / m. Each result is the least q that rejects its test. NaN stays NaN and is not counted.
///
/// One correction over all the tests would not do: the real effects of some families would loosen it for the others.
inline std::vector<std::vector<double>> adjust_families(std::vector<std::vector<double>> families) {
    std::vector<double> simes;
    for (std::vector<double>& family : families) {
        family = adjust_p_values(family);
        simes.push_back(NAN);
        for (const double within : family) {
            simes.back() = std::fmin(simes.back(), within);
        }
    }
    const std::vector<double> picked_at = adjust_p_values(simes);
    std::vector<double> levels = picked_at;
    std::erase_if(levels, [](double level) { return std::isnan(level); });
    std::ranges::sort(levels);
    for (std::size_t index = 0; index < families.size(); ++index) {
        for (double& value : families[index]) {
            double least = 1;
            for (std::size_t picked = 1; picked <= levels.size(); ++picked) {
                least = std::min(least, std::max(levels[picked - 1], value * levels.size() / picked));
            }
            value = std::isnan(value) ? value : std::max(least, picked_at[index]);
        }
    }
    return families;
}

}  // namespace wormgait
