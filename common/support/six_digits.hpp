#pragma once

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

namespace wormgait {

/// Writes a finite `value` exactly as "%.6g" does, in at most 13 characters, and returns their end. Several times
/// faster than `std::to_chars`, to which it leaves exponents and near ties.
inline char* write_six_digits(char* out, double value) {
    static constexpr std::array powers{1.0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9};
    const double size = std::abs(value);
    int decimals = 0;
    for (std::size_t i = 0; i + 1 < powers.size(); ++i) {
        decimals += size * powers[i] < 1e5 ? 1 : 0;
    }
    const double scaled = size * powers[decimals];
    const bool plain = scaled >= 1e5 && scaled < 999999;
    int digits = plain ? static_cast<int>(scaled) : 0;
    const double rest = scaled - digits;
    if (!plain || std::abs(rest - 0.5) < 1e-6) {
        return std::to_chars(out, out + 13, value, std::chars_format::general, 6).ptr;
    }
    digits += rest > 0.5 ? 1 : 0;
    *out = '-';
    out += value < 0 ? 1 : 0;
    char* const point = out + std::max(1, 6 - decimals);
    char* end = point + 1 + decimals;
    for (char* at = end; at != out;) {
        if (--at != point) {
            *at = static_cast<char>('0' + digits % 10);
            digits /= 10;
        }
    }
    *point = '.';
    while (end[-1] == '0') {
        --end;
    }
    return end - 1 == point ? point : end;
}

}  // namespace wormgait
