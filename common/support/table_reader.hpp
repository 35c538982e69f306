#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace wormgait {

/// Reads a CSV table row by row, as programs and spreadsheets save it: separated by commas, semicolons or tabs, with
/// quotes, padding, empty rows, decimal commas and `#` comment lines. Errors name the file, the line and the column.
class TableReader {
public:
    /// `text` comes from `read_text_file`; `origin` names it in errors.
    TableReader(std::string text, std::string origin);

    /// The comment lines above the header, without their `#`.
    [[nodiscard]] const std::vector<std::string>& comments() const { return comments_; }

    /// Column names in lower case.
    [[nodiscard]] const std::vector<std::string>& columns() const { return columns_; }

    /// "x_um" also finds "x um" and "x (µm)".
    [[nodiscard]] std::optional<std::size_t> find_column(std::string_view name) const;
    [[nodiscard]] std::size_t column(std::string_view name) const;

    /// Moves to the next row; false at the end.
    bool next_row();

    [[nodiscard]] std::string_view text(std::size_t column) const;

    /// The text of a cell that tells which rows belong together. No-break spaces are spaces, and "1.0", as data frames
    /// write a whole number, is "1".
    [[nodiscard]] std::string label(std::size_t column) const;

    /// NaN for a cell that is empty or says NA or NaN; an error for anything else that is not a number.
    [[nodiscard]] double number(std::size_t column);

    /// The same, but NaN in place of the error.
    [[nodiscard]] double number_or_nan(std::size_t column) const;

    /// The lines so far that would be rows but for a leading `#`.
    [[nodiscard]] const std::vector<std::size_t>& rows_commented_out() const { return rows_commented_out_; }

    /// "file, line 3".
    [[nodiscard]] std::string place() const;

    /// Throws an InputError about the current line.
    [[noreturn]] void fail(std::string_view message) const;

private:
    [[nodiscard]] std::string_view current_line() const;
    void choose_separator();
    void read_cells();
    void read_quoted(std::string& cell);
    void read_comment();

    std::string text_;
    std::string origin_;
    std::size_t position_ = 0;
    std::size_t next_line_ = 1;
    std::size_t line_ = 0;
    char separator_ = ',';
    char decimal_mark_ = 0;  ///< Fixed by the first number that has one.
    std::vector<std::string> comments_;
    std::vector<std::string> columns_;
    std::vector<std::string> keys_;
    std::string doubt_;  ///< The error at the end, unless a later number shows that the mark is a decimal one.
    std::vector<std::string> cells_;
    std::vector<std::size_t> rows_commented_out_;
};

}  // namespace wormgait
