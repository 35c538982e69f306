#include "analyzer/track/ledger.hpp"

#include <fstream>
#include <iomanip>
#include <sstream>

#include "common/skeleton/skeleton_file.hpp"
#include "common/support/error.hpp"
#include "common/support/hash.hpp"
#include "common/support/text.hpp"
#include "common/support/version.hpp"

namespace wormgait {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view entries_folder = ".tracked";
constexpr std::string_view entry_mark = "wormgait-ledger-2";

/// Reading a whole archive of videos to hash it would take about as long as tracking it.
std::string file_state(const Path& path) {
    std::error_code ignored;  // The error values are a state like any other.
    return fmt::format("{} {} {}\n", path.filename().string(), fs::file_size(path, ignored),
                       fs::last_write_time(path, ignored).time_since_epoch().count());
}

std::string state_of(const Path& input, const Path& folder) {
    std::string state = seen_from(folder, input).string() + '\n';
    std::error_code ignored;
    for (const Path& file : fs::is_directory(input, ignored) ? list_folder(input) : std::vector{input}) {
        // A folder of images may hold the results too.
        const std::string extension = file.extension();
        const bool result = extension == ".csv" || extension == ".json" || extension == ".txt" ||
                            extension == ".html" || extension == ".mp4" || extension == wcon_extension ||
                            extension.starts_with(".edited-") || fs::is_directory(file, ignored);
        state += result && file != input ? "" : file_state(file);
    }
    return state;
}

}  // namespace

StatusCounts::StatusCounts(const Recording& recording) {
    for (const Track& track : recording.tracks) {
        frames += track.frames.size();
        for (const Frame& frame : track.frames) {
            ++of[frame.status];
            midlines += frame.midline ? 1 : 0;
        }
    }
}

std::string table_figures(const Recording& recording) {
    const StatusCounts counts(recording);
    return fmt::format("{},{},{},{},{}", recording.tracks.size(), counts.frames, counts.midlines,
                       recording.head_known ? "known" : "unknown", recording.path_known ? "known" : "unknown");
}

std::string fingerprint(const Path& input, const GivenSettings& given, const Path& folder) {
    std::string state = fmt::format("{}\n{}", version(), state_of(input, folder));
    for (const auto& [key, values] : given) {
        const bool file = find_track_option(key)->kind == TrackOption::Kind::file;
        for (const std::string& value : values) {
            state += fmt::format("{}={}\n", key, file ? state_of(value, folder) : value);
        }
    }
    return stable_hash(state);
}

Recipe track_recipe(const Path& input, const GivenSettings& given, const Path& folder) {
    Recipe recipe{{"version", std::string(version())}, {"input", seen_from(folder, input)}};
    for (const auto& [key, values] : given) {
        const bool file = find_track_option(key)->kind == TrackOption::Kind::file;
        for (const std::string& value : values) {
            recipe[key] += (recipe[key].empty() ? "" : " ") + (file ? seen_from(folder, value).string() : value);
        }
    }
    return recipe;
}

// Quoted strings, not JSON, because a file name need not be UTF-8.
std::optional<LedgerEntry> Ledger::find(const std::string& name) const {
    std::ifstream file(folder_ / entries_folder / (name + ".txt"), std::ios::binary);
    LedgerEntry entry{name};
    std::string mark;
    std::string recipe;
    file >> mark >> entry.input >> std::quoted(entry.fingerprint) >> entry.skeleton_bytes >> std::quoted(entry.error) >>
        std::quoted(entry.figures) >> std::quoted(recipe);
    if (!file || mark != entry_mark) {
        return std::nullopt;
    }
    entry.recipe = parse_recipe(recipe);
    for (std::string warning; file >> std::quoted(warning);) {
        entry.warnings.push_back(warning);
    }
    return entry;
}

void Ledger::store(const LedgerEntry& entry) const {
    std::ostringstream text;
    text << entry_mark << '\n'
         << entry.input << '\n'
         << std::quoted(entry.fingerprint) << ' ' << entry.skeleton_bytes << '\n'
         << std::quoted(entry.error) << '\n'
         << std::quoted(entry.figures) << '\n'
         << std::quoted(recipe_text(entry.recipe)) << '\n';
    for (const std::string& warning : entry.warnings) {
        text << std::quoted(warning) << '\n';
    }
    write_file(folder_ / entries_folder / (entry.name + ".txt"), text.str());
}

std::vector<LedgerEntry> Ledger::entries() const {
    std::vector<LedgerEntry> entries;
    std::error_code ignored;
    for (const auto& file : fs::directory_iterator(folder_ / entries_folder, ignored)) {
        std::optional<LedgerEntry> entry = find(file.path().stem());
        if (entry && (!entry->error.empty() || fs::exists(recording_file(folder_, entry->name), ignored))) {
            entries.push_back(std::move(*entry));
        }
    }
    std::ranges::sort(entries, natural_less, &LedgerEntry::name);
    return entries;
}

void Ledger::forget_stale_failures() const {
    for (const LedgerEntry& entry : entries()) {
        if (std::error_code ignored; !entry.error.empty() && !fs::exists(folder_ / entry.input, ignored)) {
            fs::remove(folder_ / entries_folder / (entry.name + ".txt"), ignored);
        }
    }
}

std::string Ledger::table() const {
    std::string table = "recording,outcome,worms,frames,midlines,head,path,message,input\n";
    for (const LedgerEntry& entry : entries()) {
        std::string message = entry.error;
        for (const std::string& warning : entry.warnings) {
            message += (message.empty() ? "" : " ") + warning;
        }
        table += fmt::format("{},{},{},{}\n", csv_text(entry.name),
                             entry.error.empty() ? "tracked," + entry.figures : "failed,,,,,", csv_text(message),
                             csv_text(entry.input.string()));
    }
    return table;
}

Path Ledger::write_table() const {
    Path path = folder_ / "tracking.csv";
    // Another job may finish meanwhile, and this table replace its fuller one. Whoever writes last sees that here.
    std::string written;
    for (std::string text = table(); text != written; text = table()) {
        write_file(path, text);
        written = text;
    }
    return path;
}

}  // namespace wormgait
