#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>

namespace wormgait {

std::string to_base64(std::string_view bytes);

/// Nothing if `text` is not one piece of base64 with its padding.
std::optional<std::string> from_base64(std::string_view text);

/// The memory of a vector or an array of numbers.
inline std::string_view bytes_of(const auto& numbers) {
    const auto bytes = std::as_bytes(std::span(numbers));
    return {reinterpret_cast<const char*>(bytes.data()), bytes.size()};
}

}  // namespace wormgait
