#pragma once

#include <string>
#include <vector>

#include "sim/fit/fit.hpp"

namespace wormgait {

// A fit in plain words and in tables, for the terminal and the page alike.

/// "5 animals", one animal's name, or the table's.
std::string target_title(const Target& target);

/// What counts as agreeing: "two standard deviations", or "10%" where none is known.
std::string band_text(const Target& target);

/// "fitted" or "predicted".
std::string role_of(const FitResult& result, FeatureId id);

/// "determined", "not determined" or the bound that it is on.
std::string status_of(const FittedParameter& parameter);

/// The verdict, then the sentences that support it.
std::vector<std::string> fit_verdict(const FitResult& result);

/// What a reader must know before relying on the fit.
std::vector<std::string> fit_cautions(const FitResult& result);

std::string feature_table(const FitResult& result);
std::string parameter_table(const FitResult& result);
std::string left_out_table(const FitResult& result);

/// The mean of the other animals' scores.
double peer_score(const LeftOut& animal);

}  // namespace wormgait
