#include "sim/run/manifest.hpp"

#include <algorithm>
#include <array>

#include "common/skeleton/skeleton_file.hpp"
#include "common/support/error.hpp"
#include "common/support/overwrite.hpp"
#include "common/support/table_reader.hpp"
#include "common/support/text.hpp"

namespace wormgait {
namespace {

constexpr std::array fixed_columns{"name", "status", "config", "seed", "run", "error"};

/// Nothing if the file is missing or is no manifest.
std::optional<std::vector<ManifestRow>> read_rows(const Path& path) try {
    TableReader table(read_text_file(path), path.string());
    if (!std::ranges::all_of(fixed_columns, [&](const char* name) { return table.find_column(name).has_value(); })) {
        return std::nullopt;
    }
    std::vector<ManifestRow> rows;
    while (table.next_row()) {
        ManifestRow& row = rows.emplace_back();
        for (std::size_t i = 0; i < table.columns().size(); ++i) {
            if (!table.text(i).empty()) {
                row[table.columns()[i]] = table.text(i);
            }
        }
    }
    return rows;
} catch (const InputError&) {
    return std::nullopt;
}

std::string cell(const ManifestRow& row, const std::string& column) {
    const auto found = row.find(column);
    return found == row.end() ? "" : found->second;
}

void write_rows(const Path& path, const std::vector<ManifestRow>& rows) {
    std::set<std::string> swept;
    for (const ManifestRow& row : rows) {
        for (const auto& [column, value] : row) {
            if (column.starts_with("sweep.")) {
                swept.insert(column);
            }
        }
    }
    std::vector<std::string> columns(fixed_columns.begin(), fixed_columns.end());
    columns.insert(columns.end(), swept.begin(), swept.end());
    std::string text;
    for (const std::string& column : columns) {
        text += csv_text(column) + ',';
    }
    text.back() = '\n';
    for (const ManifestRow& row : rows) {
        for (const std::string& column : columns) {
            const std::string value = cell(row, column);
            // A negative value that was swept is a number, not a formula.
            text += (swept.contains(column) && parse_number(value) ? value : csv_text(value)) + ',';
        }
        text.back() = '\n';
    }
    write_file(path, text);
}

bool has_result(const Path& folder, const std::string& name) {
    std::error_code ignored;
    return exists(recording_file(folder, name), ignored);
}

}  // namespace

Manifest::Manifest(const Plan& plan, const Path& folder, Shard shard, bool force)
    : ending_(shard.count == 1 ? "manifest.csv" : fmt::format("-of-{}.csv", shard.count)), force_(force) {
    path_ = folder / (shard.count == 1 ? ending_ : fmt::format("manifest-{}{}", shard.index, ending_));
    for (const PlannedRun& run : plan.runs) {
        names_.insert(valid_utf8(run.name));
    }
    if (std::error_code ignored; !force && is_regular_file(path_, ignored) && !read_rows(path_)) {
        refuse_clashes({{path_, "it is not a manifest of wormsim"}});
    }
}

void Manifest::write(const std::vector<ManifestRow>& rows) const {
    std::map<std::string, const ManifestRow*> unlisted;
    for (const ManifestRow& row : rows) {
        unlisted[cell(row, "name")] = &row;
    }
    // Rows keep their places, so that a command that is repeated changes no byte.
    std::vector<ManifestRow> all;
    for (const ManifestRow& row : read_rows(path_).value_or(std::vector<ManifestRow>())) {
        const std::string name = cell(row, "name");
        if (const auto renewed = unlisted.extract(name)) {
            all.push_back(*renewed.mapped());
        } else if (!names_.contains(name) && (cell(row, "status") != "ok" || has_result(path_.parent_path(), name))) {
            all.push_back(row);
        }
    }
    std::ranges::copy_if(rows, std::back_inserter(all),
                         [&](const ManifestRow& row) { return unlisted.contains(cell(row, "name")); });
    write_rows(path_, all);
}

// Every shard takes out the same rows, so they may do so at the same time.
void Manifest::correct_others() const {
    for (const Path& other : list_folder(path_.has_parent_path() ? path_.parent_path() : ".")) {
        const std::string name = other.filename();
        if (!name.starts_with("manifest") || !name.ends_with(".csv") || name.ends_with(ending_) ||
            (name != "manifest.csv" &&
             !(name.find("-of-") != std::string::npos && name.find('.') == name.size() - 4))) {
            continue;
        }
        std::vector<ManifestRow> rows = read_rows(other).value_or(std::vector<ManifestRow>());
        const auto outdated = [&](const ManifestRow& row) {
            return names_.contains(cell(row, "name")) && (force_ || cell(row, "status") != "ok");
        };
        if (std::erase_if(rows, outdated) == 0) {
            continue;
        }
        if (std::error_code ignored; rows.empty()) {
            remove(other, ignored);
        } else {
            write_rows(other, rows);
        }
    }
}

}  // namespace wormgait
