#pragma once

#include <string>
#include <vector>

#include "common/compare/comparison.hpp"

namespace wormgait {

/// Something to know before trusting the verdict.
struct Caveat {
    std::string fact;         ///< One short sentence, which the terminal shows too.
    std::string consequence;  ///< What follows from it, and the remedy.
    /// The fact without its subjects, so that it can be told once for many groups. Empty if it cannot.
    std::string topic;
    std::vector<std::string> subjects;
};

/// The gravest first.
std::vector<Caveat> caveats(const Comparison& comparison);

}  // namespace wormgait
