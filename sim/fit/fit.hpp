#pragma once

#include <string>
#include <vector>

#include "sim/fit/least_squares.hpp"
#include "sim/fit/parameters.hpp"
#include "sim/fit/trial.hpp"

namespace wormgait {

struct FittedParameter : Parameter {
    double before = NAN;
    double after = NAN;
    /// The change of its logarithm that, with the others refitted, adds 1 to the misfit.
    double play = NAN;

    [[nodiscard]] bool determined() const { return play <= std::log(1.5); }
    [[nodiscard]] bool on_lower_bound() const { return after <= bounds.low * 1.002; }
    [[nodiscard]] bool on_upper_bound() const { return after >= bounds.high / 1.002; }
    [[nodiscard]] Interval range() const {
        return {std::max(bounds.low, after / std::exp(play)), std::min(bounds.high, after * std::exp(play))};
    }
};

/// Two parameters that can make up for each other. The weights count as one: their overall level.
struct TradeOff {
    std::string first;
    std::string second;
    double correlation = 0;
};

/// Of the papers' 49 features, how many agree, out of those that the target has.
struct Score {
    int agreed = 0;
    int count = 0;
};

Score score(const Target& target, const Gait& gait, const Gait& reference);

/// A fit that never saw one animal, run on the planar engine.
struct LeftOut {
    std::string name;
    Score against_animal;
    Score against_mean;      ///< That of all the animals.
    std::vector<int> peers;  ///< Each other animal's score against it.
};

struct FitResult {
    Target target;
    Config fitted;
    std::vector<FittedParameter> parameters;
    std::vector<TradeOff> trade_offs;
    std::vector<FeatureId> fitted_features;
    Trial before;  ///< On the planar engine.
    Trial planar;
    Trial ode;  ///< Has an error if the fit could not be confirmed.
    bool converged = false;
    int corrections = 0;  ///< How often the search was resumed with ODE's difference from planar added.
    std::size_t folds = 0;
    std::vector<LeftOut> left_out;

    [[nodiscard]] bool was_fitted(FeatureId id) const;
};

/// Searches on the planar engine and confirms on ODE. With several animals, it also refits up to `most_folds` times,
/// so that each animal is left out once. The result does not depend on `jobs`.
FitResult fit_config(Config start, Target target, const FitChoices& choices, std::size_t most_folds, int jobs);

}  // namespace wormgait
