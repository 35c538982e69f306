#include "sim/config/config_file.hpp"

#include <algorithm>
#include <nlohmann/json.hpp>
#include <set>

#include "common/support/error.hpp"
#include "common/support/text.hpp"
#include "sim/config/presets.hpp"

namespace wormgait {
namespace {

// Far above any real config, and far below what would exhaust the stack or the user's patience.
constexpr int max_nesting = 16;
constexpr std::size_t max_sources = 200;

/// The key of the list that "KEY+" adds to, or else the key itself.
std::string without_plus(const std::string& key) { return key.substr(0, key.size() - (key.ends_with('+') ? 1 : 0)); }

Json lengthened(const Config& config, const std::string& key, const Json& more) {
    if (schema_of(key).at("type") != "array") {
        throw UsageError("{} is not a list, so nothing can be added to it. Remove the +.", key);
    }
    check_value(key, more);
    Json list = config.json(key);
    list.insert(list.end(), more.begin(), more.end());
    return list;
}

/// Sets a key, or each key below a group. `seen` catches one that is given both dotted and nested.
void assign(Config& config, const std::string& key, const Json& value, std::set<std::string>& seen) {
    if (const std::string list = without_plus(key); list != key) {
        assign(config, list, lengthened(config, list, value), seen);
    } else if (is_group(key)) {
        check_value(key, value);
        for (const auto& [name, member] : value.items()) {
            assign(config, fmt::format("{}.{}", key, name), member, seen);
        }
    } else if (seen.insert(key).second) {
        config.set_json(key, value);
    } else {
        throw UsageError("the key \"{}\" appears twice. Keep one.", key);
    }
}

/// Returns the keys that it set.
std::set<std::string> apply_document(Config& config, const Json& document) {
    std::set<std::string> seen;
    for (const auto& [key, value] : document.items()) {
        if (key == "$schema" || key == "description" || key == "extends") {
            check_value(key, value);
        } else if (key != "sweep") {
            assign(config, key, value, seen);
        }
    }
    // Last, because setting a key takes it out of the sweep.
    if (document.contains("sweep")) {
        config.set_json("sweep", document.at("sweep"));
    }
    return seen;
}

struct Document {
    Json settings;
    std::vector<std::string> bases;
    bool bases_swept = false;
};

Document parse_document(std::string_view text) {
    Document document{parse_json(text)};
    Json& settings = document.settings;
    if (!settings.is_object()) {
        throw UsageError(R"(a config is an object in braces, such as {{"duration_s": 60}}.)");
    }
    Json bases = settings.contains("extends") ? Json::array({settings["extends"]}) : Json::array();
    document.bases_swept = settings.contains("sweep") && settings["sweep"].contains("extends");
    if (document.bases_swept) {
        if (!bases.empty()) {
            throw UsageError("extends is both set and swept. Keep one.");
        }
        bases = settings["sweep"]["extends"];
        settings["sweep"].erase("extends");
        if (!bases.is_array() || bases.empty()) {
            throw UsageError("\"extends\" in sweep must be a list of 1 or more config files.");
        }
    }
    for (const Json& base : bases) {
        check_value("extends", base);
        document.bases.push_back(base);
    }
    return document;
}

/// A file, or else a preset, whose name is then the path.
struct Origin {
    Path path;
    const Preset* preset = nullptr;
};

/// What a name on the command line stands for. A file wins, so that a new preset never changes what a script does.
Origin find_origin(const Path& path) {
    std::error_code ignored;
    if (exists(path, ignored) && !is_directory(path, ignored)) {
        return {path};
    }
    const Preset* preset = find_preset(path.string());
    if (preset == nullptr && (!path.has_parent_path() || find_preset(path.stem().string()) != nullptr) &&
        !exists(path, ignored)) {
        throw UsageError("{}: no such file or preset. {}", path.string(), list_presets());
    }
    return {path, preset};
}

/// What `extends` names. A preset extends only presets, whatever files the working folder holds.
Origin find_base(const Origin& from, const std::string& base) {
    const Path path = from.path.parent_path() / base;
    if (std::error_code ignored; from.preset == nullptr && is_regular_file(path, ignored)) {
        return {path};
    }
    if (const Preset* preset = find_preset(from.preset == nullptr ? base : config_name(base))) {
        return {preset->name, preset};
    }
    throw UsageError("it extends {}, which is not a file. Give the path from this config's folder, or a preset. {}",
                     path.string(), list_presets());
}

/// `chain` holds the files that led to this one. Each adds its name to an error on the way out.
std::vector<ConfigFile::Variant> read_variants(const Origin& origin, std::vector<Path> chain, ConfigFile& file) {
    std::vector<Path>& sources = file.sources;
    const auto& [path, preset] = origin;
    const std::string text = preset != nullptr ? std::string(preset->text) : read_settings_text(path);
    try {
        std::error_code ignored;
        const auto is_this = [&](const Path& link) { return equivalent(link, origin.path, ignored); };
        if (preset == nullptr && std::ranges::any_of(chain, is_this)) {
            throw UsageError("it extends itself by this route. Remove one \"extends\".");
        }
        chain.push_back(path);
        sources.push_back(path);
        if (sources.size() > max_sources || chain.size() > max_nesting) {
            throw UsageError("\"extends\" goes more than {} deep or through more than {} files. Merge some.",
                             max_nesting, max_sources);
        }
        const Document document = parse_document(text);
        std::vector<ConfigFile::Variant> variants(document.bases.empty() ? 1 : 0);
        for (const std::string& base : document.bases) {
            const Origin found = find_base(origin, base);
            for (ConfigFile::Variant& variant : read_variants(found, chain, file)) {
                variant.suffix.insert(0, document.bases_swept ? '_' + config_name(found.path) : "");
                variants.push_back(std::move(variant));
            }
        }
        for (ConfigFile::Variant& variant : variants) {
            const std::set<std::string> keys = apply_document(variant.config, document.settings);
            // A config that an earlier version saved lacks the newer keys.
            if (chain.size() == 1 && preset == nullptr && 2 * keys.size() < setting_keys().size()) {
                file.own_keys = keys;
            }
        }
        return variants;
    } catch (const UsageError& error) {
        throw UsageError("{}: {}", path.string(), error.what());
    }
}

Json parse_setting(const Json& node, std::string_view text) {
    if (node.at("type") == "string") {
        return text.starts_with('"') ? parse_json(text) : Json(valid_utf8(text));
    }
    if (text.starts_with('[') || text.starts_with('{') || Json::accept(text)) {
        return parse_json(text);
    }
    const std::optional<double> number = parse_number(text);  // JSON has no ".5".
    return number ? Json(*number) : Json(valid_utf8(text));
}

}  // namespace

ConfigFile read_config_file(const Path& path) {
    ConfigFile file;
    file.variants = read_variants(find_origin(path), {}, file);
    return file;
}

Config read_config(const Path& path) {
    const ConfigFile file = read_config_file(path);
    if (file.variants.size() != 1) {
        throw UsageError("{}: it sweeps over several configs. Name one of them.", path.string());
    }
    return file.variants[0].config;
}

Config parse_config(std::string_view text) {
    const Document document = parse_document(text);
    if (document.bases_swept) {
        throw UsageError("it sweeps over several configs. Extend one preset instead.");
    }
    Config config;
    for (const std::string& base : document.bases) {
        const Preset* preset = find_preset(base);
        if (preset == nullptr) {
            throw UsageError(
                "it extends \"{}\", and here only a preset can be extended. Name one, or use the NAME.config.json that "
                "a run saves. {}",
                valid_utf8(base.substr(0, 100)), list_presets());
        }
        config = read_preset(*preset);
    }
    apply_document(config, document.settings);
    return config;
}

Config read_preset(const Preset& preset) {
    ConfigFile file;
    const std::vector<ConfigFile::Variant> variants = read_variants({preset.name, &preset}, {}, file);
    if (variants.size() != 1) {
        throw UsageError("the preset {} sweeps over several configs. Name one of them.", preset.name);
    }
    return variants[0].config;
}

std::set<std::string> apply_setting(Config& config, std::string_view assignment) {
    try {
        const std::size_t equals = assignment.find('=');
        if (equals == std::string_view::npos) {
            throw UsageError("write it as KEY=VALUE, such as duration_s=30.");
        }
        const std::string key = valid_utf8(trim(assignment.substr(0, equals)));
        const std::string_view text = trim(assignment.substr(equals + 1));
        const std::string head = key.substr(0, key.find('.'));
        std::set<std::string> seen;
        if (head != key && (head == "sweep" || head == "variation")) {
            Json entries = config.json(head);
            entries[key.substr(head.size() + 1)] = parse_setting(schema_of(head).at("additionalProperties"), text);
            config.set_json(head, entries);
            seen.insert(key.substr(head.size() + 1));
        } else {
            assign(config, key, parse_setting(schema_of(without_plus(key)), text), seen);
        }
        return seen;
    } catch (const UsageError& error) {
        throw UsageError("--set {}: {}", assignment.substr(0, 100), error.what());
    }
}

Recipe recipe_of(const Config& config) {
    Recipe recipe;
    for (const std::string& key : setting_keys()) {
        recipe[key] = config.json(key).dump();
    }
    return recipe;
}

std::string config_name(const Path& path) {
    const std::string name = path.filename().string();
    const bool saved = name.ends_with(saved_config_extension) && name != saved_config_extension;
    return saved ? name.substr(0, name.size() - saved_config_extension.size()) : path.stem().string();
}

}  // namespace wormgait
