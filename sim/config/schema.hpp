#pragma once

// configs/schema/config.schema.json is built into the program. It is the only list of keys, defaults and ranges.

#include <string>
#include <string_view>
#include <vector>

#include "common/support/json.hpp"

namespace wormgait {

/// The dotted keys that hold a value and have a default, in the schema's order.
const std::vector<std::string>& setting_keys();

/// What the schema says of a dotted key. A UsageError suggests the nearest key for one that it does not have.
const Json& schema_of(std::string_view key);

/// Whether a key holds other keys, as `muscle` does.
bool is_group(std::string_view key);

/// Whether a key holds one number that need not be whole.
bool holds_number(std::string_view key);

/// A key is read only while another has one of these values.
struct ReadCondition {
    std::string key;
    const Json* values;
};

/// The `read_when` of a key's groups, outermost first, and then its own.
std::vector<ReadCondition> read_conditions(std::string_view key);

/// Throws a UsageError that names the key, unless the schema allows it this value.
void check_value(std::string_view key, const Json& value);

/// The value nearest to `value` that a numeric key, or an item of a list of numbers, may have.
double clamp_to_range(std::string_view key, double value);

/// Every setting with its default, unit, range and meaning, for a terminal.
std::string describe_settings();

}  // namespace wormgait
