#include "analyzer/track/sheet_tasks.hpp"

#include <set>

#include "analyzer/video/recordings.hpp"
#include "common/experiment/sample_sheet.hpp"
#include "common/support/console.hpp"
#include "common/support/error.hpp"
#include "common/support/file_identity.hpp"

namespace wormgait {
namespace {

using Kind = TrackOption::Kind;

std::vector<SheetColumn> setting_columns() {
    std::vector<SheetColumn> columns;
    for (const TrackOption& option : track_options()) {
        columns.push_back({option.key, option.expected.starts_with("a number")});
    }
    return columns;
}

GivenSettings settings_of(const SheetRow& row, const Path& sheet) {
    GivenSettings given;
    for (const auto& [key, cell] : row.settings) {
        const TrackOption& option = *find_track_option(key);
        const bool file = option.kind == Kind::file;
        if (file && !Path(cell).has_extension()) {
            throw UsageError(
                "{}: {} is '{:.60}', but must name a log of the microscope's stage. If the column means "
                "something else, such as the worm's age, rename it.",
                row.place, key, cell);
        }
        given[key] = {option.checked(file ? (sheet.parent_path() / cell).string() : cell, row.place + ": " + key)};
    }
    return given;
}

std::set<Path> chosen_files(const std::vector<SheetRow>& rows, const std::vector<Path>& chosen, const Path& sheet) {
    std::set<Path> listed;
    for (const SheetRow& row : rows) {
        listed.insert(file_identity(row.file));
    }
    std::set<Path> files;
    for (const Path& input : chosen) {
        for (const Path& file : listed.contains(file_identity(input)) ? std::vector{input} : find_recordings({input})) {
            if (!listed.contains(*files.insert(file_identity(file)).first)) {
                throw UsageError(
                    "{} is in no row of {}, whose files count from its own folder. Add it, or leave it out.",
                    file.string(), sheet.string());
            }
        }
    }
    return chosen.empty() ? listed : files;
}

}  // namespace

std::vector<TrackTask> read_sheet_tasks(const Path& sheet, const std::vector<Path>& chosen) {
    const std::vector<SheetRow> rows = read_sample_sheet(sheet, setting_columns());
    const std::set<Path> files = chosen_files(rows, chosen, sheet);
    std::vector<TrackTask> tasks;
    for (const SheetRow& row : rows) {
        if (!row.tracked) {
            TrackTask task{row.file, row.name, settings_of(row, sheet)};
            if (files.contains(file_identity(row.file))) {
                tasks.push_back(std::move(task));
            }
        }
    }
    if (const std::size_t passed = files.size() - tasks.size(); passed > 0) {
        print_note(fmt::format("{}: passed over {} of {} rows, which hold midlines already.", sheet.string(), passed,
                               files.size()));
    }
    return tasks;
}

}  // namespace wormgait
