#include "common/experiment/sample_sheet.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "common/support/console.hpp"
#include "common/support/error.hpp"
#include "common/support/file_identity.hpp"
#include "common/support/table_reader.hpp"
#include "common/support/text.hpp"

namespace wormgait {
namespace {

namespace fs = std::filesystem;

/// File names end at 255 bytes, and ours add an extension and perhaps a parent folder.
constexpr std::size_t longest_name = 200;

constexpr auto own_columns = std::to_array<SheetColumn>(
    {{"file"}, {"group"}, {"name"}, {"fps", true}, {"um_per_px", true}, {"strain"}, {"condition"}, {"wormsim_config"}});

/// In the form that `squeezed` gives. A unit that is not ours must not be among them.
constexpr auto other_spellings = std::to_array<std::pair<std::string_view, std::string_view>>({
    {"file", " filename filepath files path video videofile "},
    {"group", " groupname groups "},
    {"fps", " framerate frameratefps frameratehz framespersecond framespersec framespers "},
    {"um_per_px", " scale scaleumperpx scaleumperpixel umperpixel micronsperpixel micronsperpx pixelsizeum "},
});

/// "Scale (µm/px)" gives "scaleumperpx".
std::string squeezed(std::string_view heading) {
    std::string word;
    for (std::size_t i = 0; i < heading.size(); ++i) {
        const char c = heading[i];
        if (heading.substr(i).starts_with("µ") || heading.substr(i).starts_with("μ")) {
            word += 'u';
        } else if (c == '/') {
            word += "per";
        } else if ((c >= 'a' && c <= 'z') || (c >= '0' && c <= '9')) {
            word += c;
        }
    }
    return word;
}

bool spells(const std::string& word, std::string_view key) {
    const auto* others = std::ranges::find(other_spellings, key, [](const auto& entry) { return entry.first; });
    return word == squeezed(key) ||
           (others != other_spellings.end() && others->second.find(" " + word + " ") != std::string_view::npos);
}

/// Whether a letter added, dropped, changed or swapped with the next makes one word the other.
bool one_slip_apart(std::string_view a, std::string_view b) {
    for (; !a.empty() && !b.empty() && a.front() == b.front(); a.remove_prefix(1)) {
        b.remove_prefix(1);
    }
    for (; !a.empty() && !b.empty() && a.back() == b.back(); a.remove_suffix(1)) {
        b.remove_suffix(1);
    }
    return (a.size() <= 1 && b.size() <= 1) || (a.size() == 2 && b.size() == 2 && a[0] == b[1] && a[1] == b[0]);
}

bool nearly_spells(const std::string& word, std::string_view key) {
    const auto near = [&](std::string_view spelling) {
        return word.starts_with(spelling) || one_slip_apart(word, spelling);
    };
    if (key == "fps" && near("framerate")) {
        return true;
    }
    if (key == "um_per_px" &&
        (near("scale") || near("pixelsize") || word.ends_with("perpx") || word.starts_with("pxper"))) {
        return true;
    }
    const std::string own = squeezed(key);
    return near(own) || (word.size() >= 6 && own.starts_with(word));
}

using Columns = std::vector<std::pair<SheetColumn, std::size_t>>;

Columns find_columns(const TableReader& table, const Path& path, std::span<const SheetColumn> more) {
    std::vector<SheetColumn> wanted(own_columns.begin(), own_columns.end());
    std::ranges::copy_if(more, std::back_inserter(wanted), [](const SheetColumn& column) {
        return std::ranges::count(own_columns, column.key, &SheetColumn::key) == 0;
    });
    std::vector<std::string> words;
    std::ranges::transform(table.columns(), std::back_inserter(words), squeezed);
    const auto is_known = [&](const std::string& word) {
        return std::ranges::any_of(wanted, [&](const SheetColumn& column) { return spells(word, column.key); });
    };
    Columns found;
    for (const SheetColumn& column : wanted) {
        const std::size_t before = found.size();
        // Beside a column with the key itself, one called "video" or "path" holds something else.
        const bool exact = column.key == "file" && std::ranges::count(words, "file") > 0;
        for (std::size_t index = 0; index < words.size(); ++index) {
            if (exact ? words[index] == "file" : spells(words[index], column.key)) {
                found.emplace_back(column, index);
            }
        }
        if (found.size() > before + 1) {
            table.fail(fmt::format("the columns '{}' and '{}' both give {}. Rename or remove one.",
                                   table.columns()[found[before].second], table.columns()[found.back().second],
                                   column.key));
        }
        for (std::size_t index = 0; found.size() == before && index < words.size(); ++index) {
            if (!is_known(words[index]) && nearly_spells(words[index], column.key)) {
                print_warning(fmt::format("{}: the column '{:.60}' is ignored. If it gives {}, call it that.",
                                          path.string(), table.columns()[index], column.key));
            }
        }
    }
    if (found.empty() || found[0].first.key != "file") {
        table.fail(
            "there is no column 'file'. The first line must name the columns, such as: file,group,fps,um_per_px");
    }
    return found;
}

bool ends_with_any(const Path& path, std::initializer_list<std::string_view> endings) {
    const std::string name = lower_case(path.native());
    return std::ranges::any_of(endings, [&](std::string_view ending) { return name.ends_with(ending); });
}

bool holds_midlines(const Path& path) {
    if (std::error_code ignored; !fs::is_directory(path, ignored)) {
        return ends_with_any(path, {".csv", ".tsv", ".txt", ".wcon", ".json", ".zip"});
    }
    bool midlines = false;
    std::error_code unlisted;  // Whoever reads the folder reports it.
    for (const auto& entry : fs::directory_iterator(path, unlisted)) {
        if (ends_with_any(entry, {".png", ".jpg", ".jpeg", ".bmp", ".pgm", ".ppm", ".pnm", ".tif", ".tiff"})) {
            return false;
        }
        midlines = midlines || ends_with_any(entry, {".skel.csv", ".wcon", ".wcon.zip"});
    }
    return midlines;
}

Path file_of(std::string cell, const Path& sheet) {
    if (std::error_code ignored; !fs::exists(sheet.parent_path() / cell, ignored)) {
        std::ranges::replace(cell, '\\', '/');  // As typed on Windows.
    }
    return sheet.parent_path() / cell;
}

SheetRow read_row(TableReader& table, const Columns& columns, const Path& path) {
    SheetRow row{.place = table.place()};
    for (const auto& [column, index] : columns) {
        const bool exact =
            column.key == "file" || column.key == "stage" || column.key == "name" || column.key == "head";
        std::string cell = exact ? std::string(table.text(index)) : table.label(index);
        if (std::ranges::any_of(cell, [](unsigned char c) { return c < ' '; })) {
            table.fail(fmt::format(
                "the cell in column {} holds a line break, tab or other control character. Remove it.", column.key));
        }
        if (column.numeric && lower_case(cell) != "auto") {
            const double number = table.number(index);
            cell = std::isnan(number) ? "" : fmt::format("{}", number);
        }
        if (column.key == "file") {
            if (cell.empty()) {
                table.fail("the row names no file. Fill it in, or remove the row.");
            }
            row.file = file_of(cell, path);
        } else if (column.key == "wormsim_config") {
            row.config = cell.empty() ? Path() : file_of(cell, path);
        } else if (column.key == "group" || column.key == "name") {
            (column.key == "group" ? row.group : row.name) = cell;
        } else if (!cell.empty()) {
            row.settings.emplace(column.key, cell);
        }
    }
    for (const char* key : {"fps", "um_per_px"}) {
        if (const std::string cell = row.setting(key); !cell.empty() && parse_number(cell).value_or(0) <= 0) {
            table.fail(fmt::format("{} is '{}'. It must be a number above 0, or empty.", key, cell));
        }
    }
    if (row.name.starts_with('.') || row.name.find_first_of("/\\") != std::string::npos ||
        row.name.size() > longest_name) {
        table.fail(fmt::format("'{:.60}' cannot name a result. Use up to {} bytes, with no slash and no leading dot.",
                               row.name, longest_name));
    }
    row.tracked = !row.config.empty() || holds_midlines(row.file);
    return row;
}

void name_results(std::vector<SheetRow>& rows) {
    std::map<Path, const SheetRow*> by_file;
    std::vector<SheetRow*> unnamed;
    std::vector<Path> files;
    std::vector<std::string> names;
    for (SheetRow& row : rows) {
        if (const auto [first, fresh] = by_file.emplace(file_identity(row.file), &row); !fresh) {
            throw InputError("{}: {} is listed already ({}), and would count twice. Keep one row.", row.place,
                             row.file.string(), first->second->place);
        }
        if (!row.tracked && row.name.empty()) {
            unnamed.push_back(&row);
            files.push_back(row.file);
            names.push_back(result_name(row.file));
        }
    }
    names = distinct_names(files, names);
    for (std::size_t index = 0; index < names.size(); ++index) {
        unnamed[index]->name = names[index];
    }
    std::map<std::string, const SheetRow*> by_name;
    for (const SheetRow& row : rows) {
        if (!row.tracked && !by_name.emplace(lower_case(row.name), &row).second) {
            throw InputError("{}: the name '{}' is taken ({}). Give one of them another in the column 'name'.",
                             row.place, row.name, by_name[lower_case(row.name)]->place);
        }
    }
}

}  // namespace

std::string SheetRow::setting(std::string_view key) const {
    const auto found = settings.find(key);
    return found == settings.end() ? "" : found->second;
}

std::vector<SheetRow> read_sample_sheet(const Path& path, std::span<const SheetColumn> more) try {
    TableReader table(read_text_file(path), path.string());
    const Columns columns = find_columns(table, path, more);
    std::vector<SheetRow> rows;
    while (table.next_row()) {
        rows.push_back(read_row(table, columns, path));
    }
    for (const std::size_t line : table.rows_commented_out()) {
        print_warning(fmt::format("{}, line {}: left out, as it starts with #.", path.string(), line));
    }
    if (rows.empty()) {
        throw InputError("{}: the sheet has no rows. Add one for each recording.", path.string());
    }
    name_results(rows);
    return rows;
} catch (const InputError& error) {
    throw UsageError("{}", error.what());
}

std::string result_name(const Path& video) {
    std::string name = video.stem().string();
    if (std::error_code ignored; fs::is_directory(video, ignored) || !video.has_filename()) {
        const Path whole = fs::absolute(video, ignored).lexically_normal();
        name = (whole.has_filename() ? whole : whole.parent_path()).filename().string();
    }
    std::size_t size = std::min(name.size(), longest_name);
    while (size > 1 && (static_cast<unsigned char>(name[size]) & 0xc0U) == 0x80) {
        --size;  // Not within a character.
    }
    return name.empty() ? "recording" : name.substr(0, size);
}

}  // namespace wormgait
