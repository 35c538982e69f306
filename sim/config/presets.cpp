#include "sim/config/presets.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "common/support/console.hpp"

namespace wormgait {

const Preset* find_preset(std::string_view name) {
    const std::span<const Preset> all = presets();
    const auto found = std::ranges::find(all, name, &Preset::name);
    return found == all.end() ? nullptr : &*found;
}

std::string list_presets() {
    std::string names;
    for (const Preset& preset : presets()) {
        names += fmt::format("{}{}", names.empty() ? "" : ", ", preset.name);
    }
    return fmt::format("The presets are: {}.", names);
}

void warn_if_mistakable(const Path& input) {
    const std::string name = input.string();
    if (find_preset(name) == nullptr) {
        return;
    }
    std::error_code ignored;
    if (is_directory(input, ignored)) {
        print_warning(fmt::format("{0} is read as the folder {0}/. For the preset, rename the folder.", name));
    } else if (!exists(input, ignored) && exists(Path(name + ".json"), ignored)) {
        print_warning(fmt::format("{0} is read as the preset. For the file in this folder, write {0}.json.", name));
    }
}

}  // namespace wormgait
