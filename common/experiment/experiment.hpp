#pragma once

#include <string>
#include <vector>

#include "common/compare/compare.hpp"
#include "common/compare/comparison.hpp"

namespace wormgait {

/// The groups of a sample sheet against its control.
struct Experiment {
    std::vector<Comparison> comparisons;  ///< At least one, in the sheet's order. The first side is the control.
    std::vector<Side> lost;               ///< The groups that have no animal to compare.

    [[nodiscard]] const Side& control() const { return comparisons[0].side(0); }
};

/// `wormanalyzer compare --groups`, with the results and output of `run_compare`.
ExitStatus run_experiment(const CompareRequest& request);

}  // namespace wormgait
