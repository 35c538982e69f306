#pragma once

#include "common/support/files.hpp"

namespace wormgait {

/// The same for every way to write the path of one file, which need not exist.
Path file_identity(const Path& path);

}  // namespace wormgait
