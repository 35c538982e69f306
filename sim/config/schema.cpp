#include "sim/config/schema.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <nlohmann/json.hpp>

#include "common/support/error.hpp"
#include "common/support/text.hpp"

namespace wormgait {
namespace assets {
extern const std::string_view config_schema;
}
namespace {

struct Schema {
    Json root = Json::parse(assets::config_schema);
    std::map<std::string, const Json*, std::less<>> nodes;
    std::vector<std::string> keys;
    std::vector<std::string> settings;

    Schema() { index(root, ""); }

    void index(const Json& group, const std::string& prefix) {
        for (const auto& [name, node] : group.at("properties").items()) {
            const std::string key = prefix + name;
            nodes[key] = &node;
            keys.push_back(key);
            if (node.contains("properties")) {
                index(node, key + '.');
            } else if (node.contains("default")) {
                settings.push_back(key);
            }
        }
    }
};

const Schema& schema() {
    static const Schema instance;
    return instance;
}

std::string last_part(std::string_view key) { return std::string(key.substr(key.rfind('.') + 1)); }

/// People leave off a key's unit or its group more often than they misspell it, and edit distance misses both.
std::string nearest_key(std::string_view unknown) {
    const std::string key = lower_case(unknown.substr(0, 100));
    const std::string name = last_part(key);
    const auto suggest = [&](const auto& matches) {
        std::vector<std::string> found;
        std::ranges::copy_if(schema().keys, std::back_inserter(found), matches);
        return found.empty() ? std::string() : nearest_word(key, found);
    };
    for (const std::string& suggestion :
         {suggest([&](const std::string& known) { return known.starts_with(key + '_'); }),
          suggest([&](const std::string& known) { return (last_part(known) + '_').starts_with(name + '_'); })}) {
        if (!suggestion.empty()) {
            return suggestion;
        }
    }
    return nearest_word(key, schema().keys);
}

std::string shown(const Json& value) {
    constexpr std::size_t limit = 60;
    const std::string text = value.dump();
    return text.size() > limit ? valid_utf8(text.substr(0, limit)) + "..." : text;
}

/// What a node of the schema allows, to follow "must be".
std::string allowed(const Json& node) {
    const std::string type = node.at("type");
    if (node.contains("enum")) {
        return "one of " + node.at("enum").dump();
    }
    if (type == "number" || type == "integer") {
        return fmt::format("a {}number from {} to {}", type == "integer" ? "whole " : "", node.at("minimum").dump(),
                           node.at("maximum").dump());
    }
    if (type == "array") {
        const std::size_t fewest = node.value("minItems", 0U);
        const std::size_t most = node.value("maxItems", 0U);
        return fmt::format("a list of {} values{}",
                           most == 0        ? fmt::format("{} or more", fewest)
                           : most == fewest ? std::to_string(most)
                                            : fmt::format("up to {}", most),
                           node.contains("items") ? ", each " + allowed(node.at("items")) : "");
    }
    if (type == "boolean") {
        return "true or false";
    }
    return type == "string" ? "text in quotes" : "an object in braces";
}

bool fits(const Json& node, const Json& value) {
    const std::string type = node.at("type");
    if (type == "number" || type == "integer") {
        const double number = value.is_number() ? value.get<double>() : NAN;
        return number >= node.at("minimum").get<double>() && number <= node.at("maximum").get<double>() &&
               (type == "number" || number == std::floor(number));
    }
    if (type == "array") {
        return value.is_array() && value.size() >= node.value("minItems", 0U) &&
               value.size() <= node.value("maxItems", value.size());
    }
    if (node.contains("enum")) {
        return std::find(node.at("enum").begin(), node.at("enum").end(), value) != node.at("enum").end();
    }
    return value.type_name() == type;
}

void check_node(const Json& node, const std::string& place, const Json& value);

/// An object in a list. The members of a group are keys, and are checked as they are set.
void check_members(const Json& node, const std::string& place, const Json& value) {
    const Json& members = node.at("properties");
    for (const auto& [name, member] : value.items()) {
        if (!members.contains(name)) {
            std::vector<std::string> known;
            for (const auto& entry : members.items()) {
                known.push_back(entry.key());
            }
            throw UsageError(R"({} has the unknown key "{}". Did you mean "{}"?)", place,
                             valid_utf8(name.substr(0, 100)), nearest_word(name.substr(0, 100), known));
        }
        check_node(members.at(name), fmt::format("{} of {}", name, place), member);
    }
    for (const Json& name : node.at("required")) {
        if (!value.contains(name.get<std::string>())) {
            throw UsageError("{} needs {}, {}.", place, name.dump(), allowed(members.at(name.get<std::string>())));
        }
    }
}

void check_node(const Json& node, const std::string& place, const Json& value) {
    if (!fits(node, value)) {
        throw UsageError("{} is {}, but must be {}.", place,
                         value.is_array() ? fmt::format("a list of {}", value.size()) : shown(value), allowed(node));
    }
    if (node.contains("items")) {
        for (std::size_t i = 0; i < value.size(); ++i) {
            check_node(node.at("items"), fmt::format("item {} of {}", i + 1, place), value[i]);
        }
    }
    if (node.contains("required")) {
        check_members(node, place, value);
    }
    if (node.contains("additionalProperties") && node.at("additionalProperties").is_object()) {
        for (const auto& [name, member] : value.items()) {
            check_node(node.at("additionalProperties"), fmt::format("\"{}\" in {}", name, place), member);
        }
    }
}

void check_sweep(const std::string& key, const Json& values) {
    if (is_group(key) || !schema_of(key).contains("default") || key == "sweep" || key == "runs" || key == "first_run") {
        throw UsageError("sweep: \"{}\" cannot be swept. Name one setting, such as body.torque_factor.", key);
    }
    std::map<Json, int> uses;
    for (const Json& value : values) {
        check_node(schema_of(key), "a swept value of " + key, value);
        if (++uses[value] > 1) {
            throw UsageError("sweep: {} has the value {} twice. For replicates, set runs.", key, shown(value));
        }
        check_value(key, value);
    }
}

}  // namespace

const std::vector<std::string>& setting_keys() { return schema().settings; }

const Json& schema_of(std::string_view key) {
    const auto found = schema().nodes.find(key);
    if (found == schema().nodes.end()) {
        throw UsageError(R"(unknown key "{}". Did you mean "{}"?)", key.substr(0, 100), nearest_key(key));
    }
    return *found->second;
}

bool is_group(std::string_view key) { return schema_of(key).contains("properties"); }

std::vector<ReadCondition> read_conditions(std::string_view key) {
    const std::size_t dot = key.rfind('.');
    std::vector<ReadCondition> conditions;
    if (dot != std::string_view::npos) {
        conditions = read_conditions(key.substr(0, dot));
    }
    if (const Json& node = schema_of(key); node.contains("read_when")) {
        for (const auto& [other, values] : node.at("read_when").items()) {
            conditions.push_back({other, &values});
        }
    }
    return conditions;
}

bool holds_number(std::string_view key) { return schema_of(key).at("type") == "number"; }

void check_value(std::string_view key, const Json& value) {
    check_node(schema_of(key), std::string(key), value);
    // The names inside these two are keys themselves, which JSON Schema cannot say.
    if (key == "sweep") {
        for (const auto& [name, values] : value.items()) {
            check_sweep(name, values);
        }
    } else if (key == "variation") {
        for (const auto& [name, spread] : value.items()) {
            if (!holds_number(name) || name.find('.') == std::string::npos) {
                throw UsageError("variation: \"{}\" cannot vary. Name a number of the model, such as body.length_um.",
                                 name);
            }
        }
    }
}

double clamp_to_range(std::string_view key, double value) {
    const Json& node = schema_of(key);
    const Json& number = node.contains("items") ? node.at("items") : node;
    return std::clamp(value, number.at("minimum").get<double>(), number.at("maximum").get<double>());
}

std::string describe_settings() {
    std::string text;
    for (const std::string& key : setting_keys()) {
        const Json& node = schema_of(key);
        const std::string unit = node.value("unit", "1");
        text += fmt::format("{} = {}{}\n    {}\n    Must be {}.\n", key, node.at("default").dump(),
                            unit == "1" ? "" : ' ' + unit, node.at("description").get<std::string>(), allowed(node));
        if (node.contains("items") && node.at("items").contains("properties")) {
            for (const auto& [name, member] : node.at("items").at("properties").items()) {
                text += fmt::format("      {}{}: {} Must be {}.\n", name,
                                    member.contains("default") ? " = " + member.at("default").dump() : "",
                                    member.at("description").get<std::string>(), allowed(member));
            }
        }
        for (const ReadCondition& condition : read_conditions(key)) {
            text += fmt::format("    Read when {} is one of {}.\n", condition.key, condition.values->dump());
        }
    }
    return text;
}

}  // namespace wormgait
