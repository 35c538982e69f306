#pragma once

#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "common/support/files.hpp"
#include "common/support/overwrite.hpp"
#include "sim/config/config.hpp"

namespace wormgait {

/// What a config file comes to, once everything that it extends has been read.
struct ConfigFile {
    struct Variant {
        std::string suffix;  ///< "_forward" for the variant that a sweep over `extends` built on forward.json.
        Config config;
    };
    std::vector<Variant> variants;  ///< One, unless `extends` is swept.
    std::vector<Path> sources;      ///< Every file that was read.
    /// The keys that the file itself sets. None for a preset, or for a saved config, which lists every key.
    std::set<std::string> own_keys;
};

/// `path` may be the name of a preset. Throws a UsageError that names the file, the place, the cause and the remedy.
ConfigFile read_config_file(const Path& path);

/// The same for a file that does not sweep `extends`.
Config read_config(const Path& path);

/// The text of a config that may extend one preset, by its name, and no file. Nothing on the disk is looked at.
Config parse_config(std::string_view text);

struct Preset;

/// A preset that does not sweep `extends`, whatever files the working folder holds.
Config read_preset(const Preset& preset);

/// Applies one `--set KEY=VALUE`. The value is JSON, except that text needs no quotes. Returns the keys that it set.
std::set<std::string> apply_setting(Config& config, std::string_view assignment);

/// Every setting as text.
Recipe recipe_of(const Config& config);

/// Both "dir/forward.json" and the saved "dir/forward.config.json" are "forward".
std::string config_name(const Path& path);

inline constexpr std::string_view saved_config_extension = ".config.json";

}  // namespace wormgait
