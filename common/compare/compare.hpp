#pragma once

#include <array>
#include <string>
#include <vector>

#include "common/support/error.hpp"
#include "common/support/files.hpp"

namespace wormgait {

struct CompareRequest {
    std::array<Path, 2> inputs;  ///< Each a skeleton file or a folder of them. The first is the reference.
    Path output;
    std::array<std::string, 2> labels;  ///< One that is empty is chosen from the files.
    std::vector<std::string> margins;   ///< Rules for `Margins`.
    std::string note;
    Path sheet;  ///< A sample sheet, in place of `inputs` and `labels`.
    std::string control;
    Path results;  ///< Where the sheet's videos were tracked to.
    int jobs = 0;
};

/// `wormanalyzer compare`: writes the results, and prints the verdict and then the report's path on standard output.
ExitStatus run_compare(const CompareRequest& request);

}  // namespace wormgait
