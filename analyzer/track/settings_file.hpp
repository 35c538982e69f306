#pragma once

#include "analyzer/track/settings.hpp"
#include "common/skeleton/recording.hpp"
#include "common/support/files.hpp"

namespace wormgait {

inline constexpr std::string_view settings_extension = ".settings.json";

/// A JSON object with the keys of `track_options`. Throws a UsageError that names the file, the key and the remedy.
GivenSettings read_settings_file(const Path& path);

/// Stores what was `given` and what was found in `recording`, as `read_settings_file` takes it.
void write_settings_file(const GivenSettings& given, const Recording& recording, const Path& path);

/// The values of `head` for each of the recordings `names`, from a table with the columns recording, x, y and perhaps
/// frame. Warns of rows for other recordings. Throws a UsageError that names the line.
std::vector<std::vector<std::string>> read_heads_file(const Path& path, std::span<const std::string> names);

}  // namespace wormgait
