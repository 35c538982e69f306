#pragma once

#include <string_view>

#include "common/compare/comparison.hpp"

namespace wormgait {

/// Writes report.html and figures/ in `folder`, and returns the page's path. `note` stands under the title.
Path write_comparison_page(const Comparison& comparison, std::string_view note, const Path& folder);

}  // namespace wormgait
