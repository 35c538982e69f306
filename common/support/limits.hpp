#pragma once

// The limits on text that is read whole (docs/limits.md).

#include <cstdint>

#include "common/support/files.hpp"

namespace wormgait {

inline constexpr std::uintmax_t megabyte = 1U << 20U;
inline constexpr std::uintmax_t max_text_bytes = 4096 * megabyte;
inline constexpr std::uintmax_t max_settings_bytes = megabyte;

/// A pipe has no size to ask for, so an endless one is known only by the memory that it has taken.
inline constexpr std::uintmax_t max_piped_bytes = 256 * megabyte;

/// `read_text_file` with a limit of the caller's. A file is refused by its size on disk, before it is read.
std::string read_text_file(const Path& path, std::uintmax_t max_bytes);

}  // namespace wormgait
