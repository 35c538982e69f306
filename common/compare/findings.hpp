#pragma once

#include <string>
#include <vector>

#include "common/compare/comparison.hpp"

namespace wormgait {

// A comparison in plain words, for the terminal and the page alike. The second side is the subject of each sentence.

/// A headline is quoted without its caveats, so it must not let one animal pass for a strain.
std::string subject_of(const Side& side);

/// "Forward", "Reverse", "Either direction" or "Whole recordings".
std::string state_title(State state);

/// "Speed", "Bend angle, joint 3".
std::string feature_title(FeatureId id);

/// The same, marked if the values are a model's estimate.
std::string feature_title(const FeatureComparison& row);

/// The joint that a feature belongs to, or 0.
int joint_of(FeatureId id);

struct Headline {
    std::string verdict;
    std::string detail;
};

Headline headline(const Comparison& comparison);

/// "12 different, 30 equivalent and 11 undecided of 53 features".
std::string tally_text(const StateComparison& gait);

struct Finding {
    Verdict verdict = Verdict::undecided;
    std::string claim;
    std::string evidence;
};

/// The main features one by one, then the joints together.
std::vector<Finding> findings(const StateComparison& gait);

/// How one animal stands among the other side's; empty unless it is one against three or more real ones.
std::string typicality(const Comparison& comparison, const StateComparison& gait);

/// Differences in how the time was spent.
std::vector<std::string> habit_findings(const Comparison& comparison);

/// The short verdict that the command prints.
std::string verdict_text(const Comparison& comparison);

}  // namespace wormgait
