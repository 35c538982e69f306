#pragma once

#include "api/wormgait/wormgait.hpp"
#include "common/skeleton/recording.hpp"

// The installed types are copies, so that ours stay free to change.

namespace wormgait {

api::Recording to_public(const Recording& recording);

/// Throws an InputError for what no reader, tracker or simulation could have made, since our code relies on that.
Recording from_public(const api::Recording& recording);

}  // namespace wormgait
