#pragma once

// Reads JSON values in the loose forms that WCON allows. It knows nothing of what they mean.

#include <simdjson.h>

#include <algorithm>
#include <cmath>
#include <cstring>

#include "common/formats/wcon.hpp"
#include "common/support/error.hpp"

namespace wormgait::wcon_json {

using simdjson::ondemand::json_type;
using Value = simdjson::ondemand::value;
using Numbers = std::vector<double>;
using Texts = std::vector<std::string>;

/// The parser passes over what it is not asked for, so it would not see a file that is cut short or nested too deep.
inline void check_brackets(const std::string& text, const std::string& origin) {
    const char* at = text.c_str() + std::strspn(text.c_str(), " \t\n");
    const auto fail = [&](std::string_view cause) {
        throw InputError("{}, line {}: {}", origin, std::count(text.c_str(), at, '\n') + 1, cause);
    };
    if (*at != '{') {
        fail("not JSON that starts with '{', as WCON is. Check the name of the file.");
    }
    std::string open;
    do {
        at += std::strcspn(at, "[]{}\"");
        if (*at == '"') {
            for (++at; *at != 0 && *at != '"'; at += at[0] == '\\' && at[1] != 0 ? 2 : 1) {
            }
        } else if (*at == '[' || *at == '{') {
            open += *at == '[' ? ']' : '}';
        } else if (*at == open.back()) {
            open.pop_back();
        } else if (*at != 0) {
            fail("not JSON: the brackets do not match. Export the file again.");
        }
        if (*at == 0) {
            fail("not JSON: the file ends too early. If it was cut short, copy it again.");
        }
        if (open.size() > wcon_limit_depth) {
            fail(fmt::format("nested more than {} deep, which no WCON is. Export the file again.", wcon_limit_depth));
        }
        ++at;
    } while (!open.empty());
    if (at += std::strspn(at, " \t\n"); *at != 0) {
        fail("not JSON: more follows the closing '}'. Keep one WCON object in each file.");
    }
}

inline bool is(Value& value, json_type type) {
    json_type found{};
    return value.type().get(found) == simdjson::SUCCESS && found == type;
}

/// Calls `use` for each element of an array, or once for anything else.
template <typename Use>
void for_each(Value value, Use use) {
    if (!is(value, json_type::array)) {
        use(value);
        return;
    }
    for (const Value element : value.get_array()) {
        use(element);
    }
}

template <typename Use>
void for_fields(simdjson::ondemand::object object, Use use) {
    for (simdjson::ondemand::field field : object) {
        const std::string_view key = field.unescaped_key();
        use(key, field.value());
    }
}

inline double number(Value value) {
    double result = NAN;
    if (value.get_double().get(result) == simdjson::SUCCESS) {
        return result;
    }
    const std::string_view token = value.raw_json_token();
    const std::string_view word = token.substr(0, token.find_first_of(" \t\n"));
    if (word == "null" || word == "NaN") {  // Python writes NaN, though JSON has none.
        return NAN;
    }
    throw simdjson::simdjson_error(simdjson::NUMBER_ERROR);
}

/// A string, or a number as it is written; empty for anything else.
inline std::string scalar_text(Value value) {
    if (is(value, json_type::string)) {
        return std::string(std::string_view(value.get_string()));
    }
    const std::string_view token = is(value, json_type::number) ? value.raw_json_token() : "";
    return std::string(token.substr(0, token.find_first_of(" \t\n")));
}

inline Numbers numbers(Value value) {
    Numbers all;
    for_each(value, [&](Value element) { all.push_back(number(element)); });
    return all;
}

inline Texts texts(Value value) {
    Texts all;
    for_each(value, [&](Value element) { all.push_back(scalar_text(element)); });
    return all;
}

/// An entry for each time, of any number of values.
struct Rows {
    Numbers values;
    std::vector<std::size_t> ends;
    bool flat = true;

    void read(Value value) {
        for_each(value, [&](Value row) {
            flat = flat && !is(row, json_type::array);
            for_each(row, [&](Value element) { values.push_back(number(element)); });
            ends.push_back(values.size());
        });
    }

    [[nodiscard]] std::span<const double> operator[](std::size_t i) const {
        const std::size_t begin = i == 0 ? 0 : ends[i - 1];
        return std::span(values).subspan(begin, ends[i] - begin);
    }
};

}  // namespace wormgait::wcon_json
