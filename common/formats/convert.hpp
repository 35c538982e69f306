#pragma once

#include <optional>

#include "common/support/error.hpp"
#include "common/support/files.hpp"

namespace wormgait {

/// What `wormanalyzer convert` is asked to do. An empty word was not given.
struct ConvertRequest {
    Path input;
    Path output;
    std::string unit;
    std::string head;
    std::string path;
    std::optional<double> fps;
    std::optional<double> chunk_s;
    bool force = false;
};

ExitStatus convert(const ConvertRequest& request);

}  // namespace wormgait
