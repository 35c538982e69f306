#include "common/support/base64.hpp"

#include <array>
#include <cstdint>

namespace wormgait {
namespace {

constexpr std::string_view digits = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

/// One more than each digit's value; 0 for any other character.
constexpr std::array<std::uint8_t, 256> digit_ranks = [] {
    std::array<std::uint8_t, 256> ranks{};
    for (std::size_t i = 0; i < digits.size(); ++i) {
        ranks[digits[i]] = i + 1;
    }
    return ranks;
}();

}  // namespace

std::string to_base64(std::string_view bytes) {
    std::string text;
    text.reserve(bytes.size() / 3 * 4 + 4);
    for (std::size_t i = 0; i < bytes.size(); i += 3) {
        std::uint32_t group = 0;
        for (std::size_t k = i; k < i + 3; ++k) {
            group = group << 8U | (k < bytes.size() ? static_cast<std::uint8_t>(bytes[k]) : 0U);
        }
        for (std::size_t k = 0; k < 4; ++k) {
            text += i + k <= bytes.size() ? digits[group >> (18 - 6 * k) & 63U] : '=';
        }
    }
    return text;
}

std::optional<std::string> from_base64(std::string_view text) {
    if (text.size() % 4 != 0) {
        return std::nullopt;
    }
    text.remove_suffix(text.ends_with("==") ? 2 : text.ends_with('=') ? 1 : 0);
    std::string bytes;
    bytes.reserve(text.size() / 4 * 3 + 2);
    std::uint32_t bits = 0;
    unsigned count = 0;
    for (const unsigned char digit : text) {
        if (digit_ranks[digit] == 0) {
            return std::nullopt;
        }
        bits = bits << 6U | (digit_ranks[digit] - 1U);
        if (count += 6; count >= 8) {
            count -= 8;
            bytes += static_cast<char>(bits >> count);
        }
    }
    return bytes;
}

}  // namespace wormgait
