#include "common/support/version.hpp"

namespace wormgait {

std::string_view version() { return WORMGAIT_VERSION; }

}  // namespace wormgait
