#pragma once

#include <string>
#include <vector>

#include "common/compare/comparison.hpp"

namespace wormgait {

/// The files, animals and frames of one side that were not used, and why.
std::vector<std::string> left_out(const Comparison& comparison, std::size_t side);

/// The values that are missing from frames that were used.
std::vector<std::string> values_left_out(const Side& side);

/// The features that a shared gait lacks, and why.
std::vector<std::string> features_left_out(const Comparison& comparison);

}  // namespace wormgait
