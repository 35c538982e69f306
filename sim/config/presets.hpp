#pragma once

#include <span>
#include <string>
#include <string_view>

#include "common/support/files.hpp"

namespace wormgait {

/// A file of configs/, built into the library so that it is found wherever a program is.
struct Preset {
    std::string_view name;  ///< Without ".json".
    std::string_view text;
};

/// In order of name. cmake/Presets.cmake generates the definition.
std::span<const Preset> presets();

/// Null for a name that is no preset. "forward.json" is none: a file that is missing must not be replaced in silence.
const Preset* find_preset(std::string_view name);

/// The sentence that lists them, for errors.
std::string list_presets();

/// Warns where the user may have meant the preset and gets a folder, or may have meant a file and gets the preset.
void warn_if_mistakable(const Path& input);

}  // namespace wormgait
