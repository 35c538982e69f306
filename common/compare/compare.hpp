#pragma once

#include <array>
#include <string>
#include <vector>

#include "common/support/error.hpp"
#include "common/support/files.hpp"
#include "common/support/overwrite.hpp"

namespace wormgait {

struct CompareRequest {
    std::array<Path, 2> inputs;  ///< Each a skeleton file or a folder of them. The first is the reference.
    Path output;
    std::array<std::string, 2> labels;  ///< One that is empty is chosen from the files.
    std::vector<std::string> margins;   ///< Rules for `Margins`.
    std::string note;
    Path sheet;  ///< A sample sheet, in place of `inputs` and `labels`.
    std::string control;
    Path results;             ///< Where the sheet's videos were tracked to.
    bool keep_sharp = false;  ///< Do not measure simulated and imported worms through the optics of tracked ones.
    bool force = false;
    int jobs = 0;
};

/// Throws a UsageError if the results would replace an input, or a report that was made otherwise.
Receipt claim_report(const CompareRequest& request);

/// `wormanalyzer compare`: writes the results, and prints the verdict and then the report's path on standard output.
ExitStatus run_compare(const CompareRequest& request);

}  // namespace wormgait
