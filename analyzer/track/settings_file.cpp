#include "analyzer/track/settings_file.hpp"

#include <nlohmann/json.hpp>
#include <set>

#include "common/support/console.hpp"
#include "common/support/error.hpp"
#include "common/support/json.hpp"
#include "common/support/table_reader.hpp"
#include "common/support/text.hpp"

namespace wormgait {
namespace {

using Kind = TrackOption::Kind;

const TrackOption& option_of(const std::string& key) {
    if (const TrackOption* option = find_track_option(key)) {
        return *option;
    }
    // People leave off a key's unit more often than they misspell it, and edit distance misses that.
    const std::string word = lower_case(key.substr(0, 100));
    std::vector<std::string> keys;
    std::vector<std::string> longer;
    for (const TrackOption& option : track_options()) {
        (option.key.starts_with(word) ? longer : keys).emplace_back(option.key);
    }
    throw UsageError(R"(unknown key "{}". Did you mean "{}"?)", key.substr(0, 100),
                     nearest_word(word, longer.empty() ? keys : longer));
}

/// A value as it would be typed after its flag. A point may be a list of numbers.
std::string as_typed(const Json& value) {
    if (value.is_string()) {
        return value;
    }
    const std::string text = value.dump();
    return value.is_array() ? text.substr(1, text.size() - 2) : text;
}

std::vector<std::string> values_of(const TrackOption& option, const Json& value, const Path& folder) {
    const bool list = option.kind == Kind::list;
    const bool several = list && value.is_array() && (value.empty() || !value[0].is_number());
    std::vector<std::string> values;
    for (const Json& item : several ? value : Json::array({value})) {
        if (!item.is_string() && !item.is_number() && !(list && item.is_array())) {
            throw UsageError("{} is {}. It must be {}.", option.key, item.dump().substr(0, 100), option.expected);
        }
        const std::string text = as_typed(item);
        values.push_back(option.checked(option.kind == Kind::file ? (folder / text).string() : text, option.key));
    }
    return values;
}

Json stored_value(const TrackOption& option, const std::vector<std::string>& values) {
    if (option.kind == Kind::list) {
        return values;
    }
    const bool number = option.kind == Kind::word && parse_number(values[0]) && Json::accept(values[0]);
    return number ? Json::parse(values[0]) : Json(valid_utf8(values[0]));
}

/// What is left of a name after a trip through a web page and a table.
std::string plain_name(std::string_view name) {
    std::string plain = valid_utf8(name);
    std::erase_if(plain, [](unsigned char c) { return c < ' '; });
    return std::string(trim(plain));
}

}  // namespace

GivenSettings read_settings_file(const Path& path) {
    const std::string text = read_settings_text(path);
    try {
        const Json document = parse_json(text);
        if (!document.is_object()) {
            throw UsageError(R"(settings are an object in braces, such as {{"fps": 15}}.)");
        }
        GivenSettings given;
        for (const auto& [key, value] : document.items()) {
            const TrackOption& option = option_of(key);
            if (!value.is_null()) {
                given[key] = values_of(option, value, path.parent_path());
            }
        }
        std::erase_if(given, [](const auto& entry) { return entry.second.empty(); });
        return given;
    } catch (const UsageError& error) {
        throw UsageError("{}: {}", path.string(), error.what());
    }
}

void write_settings_file(const GivenSettings& given, const Recording& recording, const Path& path) {
    Json document = Json::object();
    for (const TrackOption& option : track_options()) {
        const std::string key(option.key);
        const std::optional<std::string> found = recording.find_metadata(key);
        // Fed back, a rate would replace the timestamps, and a view would hide the moves of another recording.
        const bool must_be_given = key == "fps" || key == "view";
        TrackSettings trial;
        if (const auto values = given.find(key); values != given.end()) {
            document[key] = stored_value(option, values->second);
        } else if (found && !must_be_given && option.parse(*found, trial)) {
            document[key] = stored_value(option, {*found});
        }
    }
    write_file(path, document.dump(2) + '\n');
}

std::vector<std::vector<std::string>> read_heads_file(const Path& path, std::span<const std::string> names) try {
    std::vector<std::string> plain(names.size());
    std::ranges::transform(names, plain.begin(), plain_name);
    TableReader table(read_text_file(path), path.string());
    const std::size_t name_column = table.column("recording");
    const std::size_t x = table.column("x");
    const std::size_t y = table.column("y");
    const std::optional<std::size_t> frame_column = table.find_column("frame");
    const TrackOption& option = option_of("head");

    std::vector<std::vector<std::string>> heads(names.size());
    std::set<std::string> strangers;
    while (table.next_row()) {
        const double frame = frame_column && !table.text(*frame_column).empty() ? table.number(*frame_column) : 0;
        const std::string click = fmt::format("{},{},{}", table.number(x), table.number(y), frame);
        if (TrackSettings trial; !option.parse(click, trial)) {
            table.fail("x and y must be a pixel, and frame a whole number from 0. Correct the row, or remove it.");
        }
        const std::string name = plain_name(table.text(name_column));
        const auto matches = std::ranges::count(plain, name);
        if (matches == 1) {
            heads[std::ranges::find(plain, name) - plain.begin()].push_back(click);
        } else if (matches > 1) {
            table.fail(fmt::format("'{}' may be any of {} recordings. Rename them.", name, matches));
        } else if (strangers.insert(name).second) {
            print_warning(
                fmt::format("{}: no recording here is called '{}', so its head is not used. The nearest name is '{}'.",
                            path.string(), name.substr(0, 300), nearest_word(name.substr(0, 300), plain)));
        }
    }
    return heads;
} catch (const InputError& error) {
    throw UsageError("{}", error.what());
}

}  // namespace wormgait
