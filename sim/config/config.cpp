#include "sim/config/config.hpp"

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>

#include "common/support/error.hpp"
#include "common/support/text.hpp"

namespace wormgait {
namespace {

std::string as_text(const Json& value) { return value.is_string() ? value.get<std::string>() : value.dump(); }

/// Like `dump(2)`, but with each list of numbers, and each object in a list, on one line.
std::string indented(const Json& value, const std::string& margin) {
    if (value.is_array() && !value.empty() && value.front().is_object()) {
        std::string lines;
        for (const Json& item : value) {
            lines += fmt::format("{}\n{}  {}", lines.empty() ? '[' : ',', margin, item.dump());
        }
        return fmt::format("{}\n{}]", lines, margin);
    }
    if (!value.is_object() || value.empty()) {
        return value.dump();
    }
    std::string text;
    for (const auto& [name, member] : value.items()) {
        text += fmt::format("{}\n{}  {}: {}", text.empty() ? '{' : ',', margin, Json(name).dump(),
                            indented(member, margin + "  "));
    }
    return fmt::format("{}\n{}}}", text, margin);
}

/// A setting in a config file, with the braces of the groups that open before it and close after it.
struct FileEntry {
    std::string key;
    std::string margin;
    std::string before;
    std::string default_text;
    std::string after;
};

std::vector<FileEntry> file_entries() {
    std::vector<FileEntry> entries;
    std::string group;  // The one that is open, with a dot at its end.
    const auto margin = [&] { return std::string(2 + 2 * std::ranges::count(group, '.'), ' '); };
    const auto close_until = [&](const std::string& key) {
        while (!key.starts_with(group)) {
            group.erase(group.rfind('.', group.size() - 2) + 1);
            entries.back().after += '\n' + margin() + '}';
        }
    };
    for (const std::string& key : setting_keys()) {
        close_until(key);
        std::string before = entries.empty() ? "{" : ",";
        for (std::size_t dot = 0; (dot = key.find('.', group.size())) != std::string::npos;
             group = key.substr(0, dot + 1)) {
            before += fmt::format("\n{}\"{}\": {{", margin(), key.substr(group.size(), dot - group.size()));
        }
        before += fmt::format("\n{}\"{}\": ", margin(), key.substr(group.size()));
        entries.push_back({key, margin(), before, indented(schema_of(key).at("default"), margin())});
    }
    close_until("");
    return entries;
}

}  // namespace

const Json& ConfigItem::member(const char* name) const {
    return value_->contains(name) ? value_->at(name) : schema_->at("properties").at(name).at("default");
}

double ConfigItem::number(const char* name) const { return member(name); }
std::string ConfigItem::text(const char* name) const { return member(name); }

const Json& Config::json(std::string_view key) const {
    const auto changed = changes_.find(key);
    return changed != changes_.end() ? *changed->second : schema_of(key).at("default");
}

double Config::number(std::string_view key) const { return json(key); }
std::int64_t Config::integer(std::string_view key) const { return json(key); }
bool Config::flag(std::string_view key) const { return json(key); }
std::string Config::text(std::string_view key) const { return json(key); }
std::vector<double> Config::numbers(std::string_view key) const { return json(key); }

std::vector<std::string> Config::texts(std::string_view key) const { return json(key); }

std::vector<ConfigItem> Config::items(std::string_view key) const {
    std::vector<ConfigItem> all;
    for (const Json& item : json(key)) {
        all.emplace_back(item, schema_of(key).at("items"));
    }
    return all;
}

std::vector<std::pair<std::string, double>> Config::named_numbers(std::string_view key) const {
    std::vector<std::pair<std::string, double>> entries;
    for (const auto& [name, value] : json(key).items()) {
        entries.emplace_back(name, value);
    }
    return entries;
}

std::string Config::why_unread(std::string_view key) const {
    for (const auto& [other, values] : read_conditions(key)) {
        if (std::find(values->begin(), values->end(), json(other)) == values->end() && why_unread(other).empty()) {
            return fmt::format("{} is {}", other, as_text(json(other)));
        }
    }
    return "";
}

Config& Config::set(std::string_view key, double value) {
    const bool whole = value == std::floor(value) && std::abs(value) < 0x1p53;
    return set_json(key, whole ? Json(static_cast<std::int64_t>(value)) : Json(value));
}

Config& Config::set(std::string_view key, std::string_view value) { return set_json(key, valid_utf8(value)); }
Config& Config::set(std::string_view key, const std::vector<double>& values) { return set_json(key, values); }

Config& Config::set_json(std::string_view key, const Json& value) {
    if (!schema_of(key).contains("default")) {
        throw UsageError("\"{}\" is not a single setting. `wormsim keys` lists them.", key);
    }
    check_value(key, value);
    store(key, value);
    if (json("sweep").contains(key)) {
        Json sweep = json("sweep");
        sweep.erase(std::string(key));
        store("sweep", sweep);
    }
    return *this;
}

void Config::store(std::string_view key, const Json& value) {
    if (value != json(key) || value.is_object()) {
        changes_[std::string(key)] = std::make_shared<const Json>(value);
    }
}

double Config::sweep_size() const {
    double size = 1;
    for (const Json& values : json("sweep")) {
        size *= static_cast<double>(values.size());
    }
    return size;
}

std::vector<Config> Config::sweep_points() const {
    std::vector<Config> points{*this};
    points[0].store("sweep", Json::object());
    for (const auto& [key, values] : json("sweep").items()) {
        std::vector<Config> finer;
        for (const Config& point : points) {
            Json sweep = point.json("sweep");
            for (const Json& value : values) {
                sweep[key] = Json::array({value});
                finer.push_back(point);
                finer.back().store(key, value);
                finer.back().store("sweep", sweep);
            }
        }
        points = std::move(finer);
    }
    return points;
}

std::vector<std::pair<std::string, std::string>> Config::swept_values() const {
    std::vector<std::pair<std::string, std::string>> values;
    for (const auto& [key, swept] : json("sweep").items()) {
        values.emplace_back(key, as_text(swept.front()));
    }
    return values;
}

std::string Config::file_text() const {
    // A batch writes one for each run, and most of its settings are defaults.
    static const std::vector<FileEntry> entries = file_entries();
    std::string text;
    for (const FileEntry& entry : entries) {
        const auto changed = changes_.find(entry.key);
        text += entry.before;
        text += changed == changes_.end() ? entry.default_text : indented(*changed->second, entry.margin);
        text += entry.after;
    }
    return text + "\n}\n";
}

}  // namespace wormgait
