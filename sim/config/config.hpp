#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "sim/config/schema.hpp"

namespace wormgait {

/// One object in a list, such as a post. What it leaves out has the schema's default. It lasts as long as its config.
class ConfigItem {
public:
    ConfigItem(const Json& value, const Json& schema) : value_(&value), schema_(&schema) {}

    [[nodiscard]] double number(const char* name) const;
    [[nodiscard]] std::string text(const char* name) const;

private:
    [[nodiscard]] const Json& member(const char* name) const;

    const Json* value_;
    const Json* schema_;
};

/// A value for every setting of the schema, by dotted key: the default until it is set. Each is always in range,
/// since setting one that is not throws a UsageError. Cheap to copy; slow to read, so read before a loop.
class Config {
public:
    [[nodiscard]] double number(std::string_view key) const;
    [[nodiscard]] std::int64_t integer(std::string_view key) const;
    [[nodiscard]] bool flag(std::string_view key) const;
    [[nodiscard]] std::string text(std::string_view key) const;
    [[nodiscard]] std::vector<double> numbers(std::string_view key) const;
    [[nodiscard]] std::vector<std::pair<std::string, double>> named_numbers(std::string_view key) const;
    [[nodiscard]] std::vector<std::string> texts(std::string_view key) const;
    [[nodiscard]] std::vector<ConfigItem> items(std::string_view key) const;
    [[nodiscard]] const Json& json(std::string_view key) const;

    /// Why a run of this config does not read a key, such as "engine is ode"; empty if it does. A condition on a key
    /// that is not read itself is passed over.
    [[nodiscard]] std::string why_unread(std::string_view key) const;

    // Setting a key takes it out of the sweep.
    Config& set(std::string_view key, double value);
    Config& set(std::string_view key, std::string_view value);
    Config& set(std::string_view key, const std::vector<double>& values);
    Config& set_json(std::string_view key, const Json& value);

    /// The number of combinations in the sweep; a double, since a careless grid overflows any integer.
    [[nodiscard]] double sweep_size() const;

    /// One config for each combination, the last key changing fastest. Each keeps a sweep of just its own values.
    [[nodiscard]] std::vector<Config> sweep_points() const;

    /// For one of those points: each swept key with its value as text.
    [[nodiscard]] std::vector<std::pair<std::string, std::string>> swept_values() const;

    /// A config file with every setting, which depends on no other file and no default.
    [[nodiscard]] std::string file_text() const;

private:
    void store(std::string_view key, const Json& value);

    std::map<std::string, std::shared_ptr<const Json>, std::less<>> changes_;
};

}  // namespace wormgait
