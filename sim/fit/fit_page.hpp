#pragma once

#include "sim/fit/fit.hpp"

namespace wormgait {

/// Writes report.html and its figures, and returns the path of the page.
Path write_fit_page(const FitResult& result, const std::string& config_name, const Path& folder);

}  // namespace wormgait
