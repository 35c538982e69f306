#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <string_view>

namespace wormgait {

// Numbers and lists as a reader wants them. A number that is missing is shown as a dash.

/// Three significant digits, or every digit before the point; with a true minus sign.
std::string show_number(double value);

/// The number of decimals that `show_number` gives a value, so that others can be set to match it.
int decimals_of(double value);

std::string show_fixed(double value, int decimals);

/// "+12%", or "+1.2%" under ten.
std::string show_percent_change(double percent);

/// "0.032" or "<0.001".
std::string show_p_value(double p_value);

/// "42 s", "15 min" or "2.5 h".
std::string show_duration(double seconds);

/// "µm/s" for "um/s", "°" for "deg".
std::string show_unit(std::string_view unit);

/// "1 run", "2 runs".
std::string counted(std::size_t count, std::string_view noun);

/// "a, b and c"; past `most` items, "a, b and 7 more".
std::string listed(std::span<const std::string> items, std::size_t most = 6);

/// Rising numbers as "1–4, 7 and 9–12".
std::string listed_ranges(std::span<const int> numbers);

std::string capitalised(std::string_view text);

/// With '?' for each control character but the newline. Labels come from files, and must not drive the terminal.
std::string without_controls(std::string text);

/// Characters, not bytes.
std::size_t character_count(std::string_view text);

/// At most `most` characters, with an ellipsis for the middle: names in a series tend to differ at their ends.
std::string shortened(std::string_view text, std::size_t most);

}  // namespace wormgait
