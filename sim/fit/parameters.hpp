#pragma once

#include <span>
#include <string>
#include <vector>

#include "common/statistics/inference.hpp"
#include "sim/config/config.hpp"
#include "sim/fit/target.hpp"

namespace wormgait {

/// One number that a fit may change. It is always positive, and is searched on a log scale.
struct Parameter {
    std::string name;  ///< As in --fit. The 24 weights share one.
    std::string key;   ///< Empty for the frequency of the stepped CPG, which two settings make.
    std::string unit;
    Interval bounds;
    int joint = 0;       ///< Of a weight, from 1.
    std::string reason;  ///< Why it is fitted, if neither the user nor the default list asked for it.

    [[nodiscard]] std::string label() const;
    [[nodiscard]] double value_in(const Config& config) const;
};

/// What the user asked for.
struct FitChoices {
    std::vector<std::string> parameters;  ///< Names or dotted keys. None: those that the target calls for.
    std::vector<std::string> bounds;      ///< Each NAME=LOW:HIGH.
    std::vector<std::string> predicted;   ///< Features that are kept out of the fit.
};

/// Throws a UsageError for a name or a bound that is wrong.
std::vector<Parameter> choose_parameters(const Config& config, const Target& target, const FitChoices& choices);

/// The config with these values. Its frequency stays as it is unless that is among them.
Config with_values(Config config, std::span<const Parameter> parameters, std::span<const double> values);

}  // namespace wormgait
