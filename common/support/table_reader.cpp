#include "common/support/table_reader.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "common/support/error.hpp"
#include "common/support/text.hpp"

namespace wormgait {
namespace {

constexpr auto npos = std::string_view::npos;

bool is_comment(std::string_view line) {
    line = trim(line);
    return line.starts_with('#') || line.starts_with("\"#");
}

bool is_empty_row(std::string_view line) { return line.find_first_not_of(" \t,;\"") == npos; }

/// Excel's own note of the separator, on the first line.
bool is_separator_note(std::string_view line) { return line.size() == 5 && lower_case(line).starts_with("sep="); }

std::size_t count_outside_quotes(std::string_view line, char wanted) {
    std::size_t count = 0;
    bool quoted = false;
    for (const char c : line) {
        quoted = quoted != (c == '"');
        count += !quoted && c == wanted ? 1 : 0;
    }
    return count;
}

/// "x (µm)" and "x um" give "x_um".
std::string as_key(std::string_view heading) {
    std::string key;
    for (std::size_t i = 0; i < heading.size(); ++i) {
        const char c = heading[i];
        if (heading.substr(i).starts_with("µ") || heading.substr(i).starts_with("μ")) {
            key += 'u';
            ++i;
        } else if (c == ' ' || c == '(' || c == '[') {
            key += key.ends_with('_') ? "" : "_";
        } else if (c != ')' && c != ']') {
            key += c;
        }
    }
    return key;
}

/// "1.500" and "-12,000" do, but not "0.500" or "1.50".
bool may_be_grouped(std::string_view number, std::size_t mark) {
    const std::size_t first = number.find_first_of("0123456789");
    return number.size() == mark + 4 && first < mark && mark - first <= 3 && number[first] != '0';
}

bool means_missing(std::string_view cell) {
    const std::string word = lower_case(cell);
    return word.empty() || word == "na" || word == "nan" || word == "n/a" || word == "#n/a" || word == "null";
}

}  // namespace

TableReader::TableReader(std::string text, std::string origin) : text_(std::move(text)), origin_(std::move(origin)) {
    choose_separator();
    while (position_ < text_.size() && columns_.empty()) {
        const std::string_view line = current_line();
        if (is_comment(line)) {
            read_comment();
            continue;
        }
        read_cells();
        if (!is_empty_row(line) && !is_separator_note(line)) {
            std::ranges::transform(cells_, std::back_inserter(columns_), lower_case);
        }
    }
    while (!columns_.empty() && columns_.back().empty()) {
        columns_.pop_back();
    }
    std::ranges::transform(columns_, std::back_inserter(keys_), as_key);
    if (columns_.empty()) {
        throw InputError("{}: the file holds no table. It needs a line of column names, then the rows.", origin_);
    }
}

std::string_view TableReader::current_line() const {
    const std::string_view rest = std::string_view(text_).substr(position_);
    return rest.substr(0, rest.find('\n'));
}

void TableReader::choose_separator() {
    for (; position_ < text_.size(); position_ += current_line().size() + 1) {
        const std::string_view line = current_line();
        if (!is_comment(line) && !is_empty_row(line)) {
            const auto uses = [&](char c) { return count_outside_quotes(line, c); };
            separator_ = *std::ranges::max_element(std::string_view(",;\t"), {}, uses);
            break;
        }
    }
    position_ = 0;
}

void TableReader::read_comment() {
    const std::string_view line = trim(current_line());
    std::string comment;
    if (line.starts_with('"')) {
        read_cells();
        for (const std::string& cell : cells_) {
            comment += cell + separator_;
        }
    } else {
        comment = line;
        position_ += current_line().size() + 1;
        ++next_line_;
    }
    // A spreadsheet pads the line with empty cells to the width of the table.
    comment.erase(comment.find_last_not_of(std::string{separator_, ' '}) + 1);
    comments_.emplace_back(trim(std::string_view(comment).substr(1)));
}

void TableReader::read_quoted(std::string& cell) {
    do {
        const std::size_t close = text_.find('"', ++position_);
        if (close == npos) {
            fail("a quotation mark opens a cell and none closes it. Remove it, or add the other.");
        }
        cell.append(text_, position_, close + 1 - position_);
        position_ = close + 1;
    } while (position_ < text_.size() && text_[position_] == '"');
    cell.pop_back();
    next_line_ += std::ranges::count(cell, '\n');
}

void TableReader::read_cells() {
    line_ = next_line_++;
    cells_.clear();
    for (bool more = true; more; ++position_) {
        std::string& cell = cells_.emplace_back();
        position_ = std::min(text_.find_first_not_of(' ', position_), text_.size());
        if (text_[position_] == '"') {
            read_quoted(cell);
        }
        const std::size_t start = position_;
        while (position_ < text_.size() && text_[position_] != separator_ && text_[position_] != '\n') {
            ++position_;
        }
        cell.append(text_, start, position_ - start);
        if (const std::string_view trimmed = trim(cell); trimmed.size() != cell.size()) {
            cell = std::string(trimmed);
        }
        more = text_[position_] == separator_;
    }
}

std::optional<std::size_t> TableReader::find_column(std::string_view name) const {
    const auto found = std::ranges::find(keys_, as_key(name));
    if (found == keys_.end()) {
        return std::nullopt;
    }
    if (std::ranges::count(keys_, *found) > 1) {
        fail(fmt::format("two columns are called '{}'. Rename or remove one.", name));
    }
    return found - keys_.begin();
}

std::size_t TableReader::column(std::string_view name) const {
    const auto found = find_column(name);
    if (!found) {
        fail(fmt::format("there is no column '{}'. The first line without a leading # must name the columns.", name));
    }
    return *found;
}

bool TableReader::next_row() {
    while (position_ < text_.size()) {
        const std::string_view line = current_line();
        if (trim(line).starts_with('#') || is_empty_row(line)) {
            if (!is_empty_row(line) && line.find(separator_) != npos) {
                rows_commented_out_.push_back(next_line_);
            }
            position_ += line.size() + 1;
            ++next_line_;
            continue;
        }
        read_cells();
        while (cells_.size() > columns_.size() && cells_.back().empty()) {
            cells_.pop_back();
        }
        if (cells_.size() > columns_.size()) {
            fail(fmt::format("{} cells under {} column names. With decimal commas, separate cells by semicolons.",
                             cells_.size(), columns_.size()));
        }
        cells_.resize(columns_.size());  // Some programs leave out the empty cells at the end of a row.
        return true;
    }
    if (!doubt_.empty()) {
        throw InputError("{}", doubt_);
    }
    return false;
}

std::string_view TableReader::text(std::size_t column) const { return without_formula_guard(cells_[column]); }

std::string TableReader::label(std::size_t column) const {
    std::string word(text(column));
    constexpr std::string_view no_break_space = "\xc2\xa0";
    for (std::size_t at = word.find(no_break_space); at != npos; at = word.find(no_break_space, at)) {
        word.replace(at, no_break_space.size(), " ");
    }
    const std::size_t digits = word.find_first_not_of("0123456789");
    if (digits != npos && digits > 0 && (word.substr(digits) == ".0" || word.substr(digits) == ",0")) {
        word.resize(digits);
    }
    return word;
}

double TableReader::number_or_nan(std::size_t column) const {
    if (const auto value = parse_number(cells_[column])) {
        return *value;
    }
    std::string cell = cells_[column];
    constexpr std::string_view typeset_minus = "\xe2\x88\x92";
    if (cell.starts_with(typeset_minus)) {
        cell.replace(0, typeset_minus.size(), "-");
    }
    std::ranges::replace(cell, ',', '.');
    return parse_number(cell).value_or(NAN);
}

double TableReader::number(std::size_t column) {
    const std::string& cell = cells_[column];
    const double value = number_or_nan(column);
    if (std::isnan(value) && !means_missing(cell)) {
        fail(fmt::format("'{:.40}' in column {} is not a number. Write plain numbers, with no unit or digit grouping.",
                         cell, columns_[column]));
    }
    if (const std::size_t mark = cell.find_first_of(".,"); mark != npos) {
        // In a comma-separated file, "1,234" is as likely to be a grouped thousand as a decimal.
        const bool ambiguous = decimal_mark_ == 0 && cell[mark] == separator_ && cell.size() == mark + 4;
        const auto complaint = [&] {
            return fmt::format(
                "in '{:.40}' (column {}), the '{}' may mark decimals or thousands. Save the table with commas between "
                "cells, "
                "decimal points and no digit grouping.",
                cell, columns_[column], cell[mark]);
        };
        if (ambiguous || (decimal_mark_ != 0 && decimal_mark_ != cell[mark])) {
            fail(complaint());
        }
        // Where semicolons separate cells, a point usually groups thousands; where tabs do, a comma may.
        if (separator_ != (cell[mark] == '.' ? ';' : '\t') || !may_be_grouped(cell, mark)) {
            doubt_.clear();
        } else if (decimal_mark_ == 0) {
            doubt_ = fmt::format("{}: {}", place(), complaint());
        }
        decimal_mark_ = cell[mark];
    }
    return value;
}

std::string TableReader::place() const { return fmt::format("{}, line {}", origin_, line_); }

void TableReader::fail(std::string_view message) const { throw InputError("{}: {}", place(), message); }

}  // namespace wormgait
