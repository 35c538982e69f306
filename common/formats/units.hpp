#pragma once

#include <optional>
#include <string_view>

namespace wormgait {

/// Pixels and frames are of their own kinds, as nothing in a unit says how large they are.
enum class Quantity { number, time, length, pixels, frames, other };

struct ParsedUnit {
    Quantity quantity = Quantity::number;
    double factor = 1;  ///< Turns a value into seconds, micrometres, pixels or frames.
};

/// A WCON unit, such as "mm" or "0.04*s". Nothing if it is malformed, unknown, or not above zero.
std::optional<ParsedUnit> parse_unit(std::string_view text);

}  // namespace wormgait
