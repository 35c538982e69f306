#include "common/report/wording.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

namespace wormgait {
namespace {

constexpr const char* missing = "–";

std::string with_sign(double value, int decimals, const char* plus) {
    const std::string digits = fmt::format("{:.{}f}", std::abs(value), decimals);
    const bool zero = digits.find_first_not_of("0.") == std::string::npos;
    return zero ? "0" : (value < 0 ? "−" : plus) + digits;
}

bool starts_character(char byte) { return (static_cast<unsigned char>(byte) & 0xc0U) != 0x80U; }

/// The byte at which a character starts.
std::size_t offset_of(std::string_view text, std::size_t character) {
    for (std::size_t offset = 0; offset < text.size(); ++offset) {
        if (starts_character(text[offset]) && character-- == 0) {
            return offset;
        }
    }
    return text.size();
}

}  // namespace

int decimals_of(double value) {
    const double decimals = 2 - std::floor(std::log10(std::abs(value) * 1.0005));  // 9.996 is "10.0".
    return static_cast<int>(std::fmax(0, std::fmin(decimals, 4)));
}

std::string show_number(double value) { return show_fixed(value, decimals_of(value)); }

std::string show_fixed(double value, int decimals) {
    return std::isfinite(value) ? with_sign(value, decimals, "") : missing;
}

std::string show_percent_change(double percent) {
    return std::isfinite(percent) ? with_sign(percent, std::abs(percent) < 9.95 ? 1 : 0, "+") + "%" : missing;
}

std::string show_p_value(double p_value) {
    if (std::isnan(p_value)) {
        return missing;
    }
    return p_value < 0.001 ? "<0.001" : fmt::format("{:.{}f}", p_value, p_value < 0.1 ? 3 : 2);
}

std::string show_duration(double seconds) {
    const auto [size, unit] = seconds < 120    ? std::pair{seconds, "s"}
                              : seconds < 7200 ? std::pair{seconds / 60, "min"}
                                               : std::pair{seconds / 3600, "h"};
    return fmt::format("{} {}", with_sign(size, size < 9.95 ? 1 : 0, ""), unit);
}

std::string show_unit(std::string_view unit) {
    for (const auto& [plain, shown] : {std::pair<std::string_view, std::string_view>{"um", "µm"},
                                       {"deg", "°"},
                                       {"1/min", "per min"},
                                       {"bl", "body lengths"}}) {
        if (unit.starts_with(plain)) {
            return fmt::format("{}{}", shown, unit.substr(plain.size()));
        }
    }
    return std::string(unit);
}

std::string counted(std::size_t count, std::string_view noun) {
    return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

std::string listed(std::span<const std::string> items, std::size_t most) {
    const std::size_t shown = items.size() > most ? most - 1 : items.size();
    std::string text;
    for (std::size_t index = 0; index < shown; ++index) {
        text += index == 0 ? "" : index + 1 == items.size() ? " and " : ", ";
        text += items[index];
    }
    return shown < items.size() ? fmt::format("{} and {} more", text, items.size() - shown) : text;
}

std::string listed_ranges(std::span<const int> numbers) {
    std::vector<std::string> ranges;
    for (std::size_t first = 0, last = 0; first < numbers.size(); first = ++last) {
        while (last + 1 < numbers.size() && numbers[last + 1] == numbers[last] + 1) {
            ++last;
        }
        ranges.push_back(first == last ? std::to_string(numbers[first])
                                       : fmt::format("{}–{}", numbers[first], numbers[last]));
    }
    return listed(ranges, ranges.size());
}

std::string capitalised(std::string_view text) {
    std::string result(text);
    if (!result.empty() && result[0] >= 'a' && result[0] <= 'z') {
        result[0] += 'A' - 'a';
    }
    return result;
}

std::string without_controls(std::string text) {
    std::ranges::replace_if(
        text, [](unsigned char byte) { return byte < ' ' && byte != '\n'; }, '?');
    return text;
}

std::size_t character_count(std::string_view text) { return std::ranges::count_if(text, starts_character); }

std::string shortened(std::string_view text, std::size_t most) {
    const std::size_t count = character_count(text);
    if (count <= most) {
        return std::string(text);
    }
    return fmt::format("{}…{}", text.substr(0, offset_of(text, most / 2)),
                       text.substr(offset_of(text, count - (most - 1) / 2)));
}

}  // namespace wormgait
