#pragma once

#include <nlohmann/json_fwd.hpp>
#include <string_view>

#include "common/support/files.hpp"

namespace wormgait {

using Json = nlohmann::ordered_json;

/// `read_text_file` for a file without which nothing can run, so that its failure is a UsageError.
std::string read_settings_text(const Path& path);

/// JSON as people write it, with comments. A repeated key is refused, because a parser would drop one of the values
/// in silence. Throws a UsageError, to which the caller adds the name of the file.
Json parse_json(std::string_view text);

}  // namespace wormgait
