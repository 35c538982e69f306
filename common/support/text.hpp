#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>

namespace wormgait {

std::string_view trim(std::string_view text);
std::string lower_case(std::string_view text);

/// The finite number that is all of `text`, in any locale.
std::optional<double> parse_number(std::string_view text);

/// Orders "2.png" before "10.png".
bool natural_less(std::string_view a, std::string_view b);

/// The candidate with the smallest edit distance from `word`, for "did you mean" messages.
std::string nearest_word(std::string_view word, std::span<const std::string> candidates);

/// `text` with each byte that is not part of valid UTF-8 replaced by '?'. File names can hold any bytes.
std::string valid_utf8(std::string_view text);

/// Safe as element text and inside a quoted attribute, in HTML and SVG.
std::string escape_html(std::string_view text);

/// A text cell of a CSV file: quoted where needed, and led by an apostrophe where a spreadsheet would run it.
std::string csv_text(std::string_view text);

/// Undoes the apostrophe of `csv_text`.
std::string_view without_formula_guard(std::string_view cell);

/// A number cell of a CSV file, to six significant digits; empty for NaN.
std::string csv_number(double value);

}  // namespace wormgait
