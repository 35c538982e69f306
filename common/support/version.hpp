#pragma once

#include <string_view>

namespace wormgait {

/// The release number, as `--version` prints it and result files record it.
std::string_view version();

}  // namespace wormgait
