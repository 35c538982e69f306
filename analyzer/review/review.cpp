#include "analyzer/review/review.hpp"

#include <opencv2/core/utility.hpp>

#include "analyzer/review/sheet.hpp"
#include "analyzer/track/ledger.hpp"
#include "analyzer/track/settings_file.hpp"
#include "common/formats/wcon.hpp"
#include "common/report/script_data.hpp"
#include "common/report/wording.hpp"
#include "common/skeleton/skeleton_file.hpp"
#include "common/support/console.hpp"
#include "common/support/parallel.hpp"
#include "common/support/text.hpp"
#include "common/support/version.hpp"

namespace wormgait {

namespace assets {
extern const std::string_view report_css;
extern const std::string_view review_html;
extern const std::string_view review_css;
extern const std::string_view review_pictures_js;
extern const std::string_view review_heads_js;
extern const std::string_view review_js;
}  // namespace assets

namespace {

namespace fs = std::filesystem;

/// Those that `track` remembers, and skeleton files that came without that memory.
std::vector<LedgerEntry> find_entries(const Path& folder) {
    const std::vector<Path> files = list_folder(folder);
    std::vector<LedgerEntry> entries = Ledger(folder).entries();
    for (const Path& file : without_further_chunks(files)) {
        const std::string name = recording_name(file);
        if (is_recording_file(file) && std::ranges::count(entries, name, &LedgerEntry::name) == 0) {
            entries.push_back({name});
        }
    }
    if (entries.empty()) {
        throw InputError("{}: the folder holds no results of `wormanalyzer track`. Name the folder that was its -o.",
                         folder.string());
    }
    std::ranges::sort(entries, natural_less, &LedgerEntry::name);
    return entries;
}

/// Under `--videos`, as much of the old path as possible must match: many recordings are called video.avi.
std::optional<Path> find_video(const ReviewJob& job, const LedgerEntry& entry, const Path& stored) {
    std::vector<Path> places;
    if (job.videos) {
        const Path old = (entry.input.empty() ? stored : entry.input).relative_path();
        for (auto start = old.begin(); start != old.end(); ++start) {
            if (*start != ".." && !start->empty()) {
                places.push_back(*job.videos);
                std::for_each(start, old.end(), [&](const Path& part) { places.back() /= part; });
            }
        }
    }
    if (!entry.input.empty()) {
        places.push_back(job.folder / entry.input);
    }
    places.push_back(stored);
    std::error_code ignored;
    const auto found = std::ranges::find_if(places, [&](const Path& place) { return fs::exists(place, ignored); });
    return found == places.end() ? std::nullopt : std::optional(*found);
}

void illustrate(Sheet& sheet, const ReviewJob& job, const LedgerEntry& entry) {
    sheet.views = choose_views(*sheet.recording);
    const std::optional<std::string> stored = sheet.recording->find_metadata("video");
    try {
        if (!stored) {
            sheet.picture_note = "The skeleton file names no video, so there are no pictures.";
        } else if (const std::optional<Path> video = find_video(job, entry, *stored)) {
            add_pictures(sheet.views, *sheet.recording, *video);
        } else {
            sheet.picture_note = fmt::format(
                "The video {} is not there, so there are no pictures. Say where it is now with --videos DIR.", *stored);
        }
    } catch (const std::exception& error) {
        sheet.picture_note = fmt::format("There are no pictures. {}", error.what());
    }
    if (!sheet.picture_note.empty()) {
        print_warning(fmt::format("{}: {}", sheet.name, sheet.picture_note));
    }
}

/// A sheet is kept only as text, so that hundreds of recordings need not fit in memory.
struct Written {
    int rank = 0;
    std::string json;
    bool unreadable = false;
};

Written write_sheet(const ReviewJob& job, const LedgerEntry& entry) {
    Sheet sheet{.name = entry.name,
                .error = entry.error,
                .warnings = entry.warnings,
                .settings_file = job.folder / (entry.name + std::string(settings_extension))};
    const Path skeleton = recording_file(job.folder, entry.name);
    bool unreadable = false;
    try {
        if (std::error_code ignored; fs::exists(skeleton, ignored)) {
            sheet.recording = read_skeleton_file(skeleton);
            illustrate(sheet, job, entry);
        }
    } catch (const InputError& error) {
        print_error(sheet.error = error.what());
        unreadable = true;
    }
    return {concerns_of(sheet).rank, sheet_json(sheet), unreadable};
}

}  // namespace

ExitStatus write_review(const ReviewJob& job) {
    const std::vector<LedgerEntry> entries = find_entries(job.folder);
    std::vector<Written> sheets(entries.size());
    cv::setNumThreads(0);
    {
        Progress progress("reviewing", static_cast<double>(entries.size()));
        parallel_for(entries.size(), job.jobs, [&](std::size_t i) {
            sheets[i] = write_sheet(job, entries[i]);
            progress.advance(1);
        });
    }
    std::ranges::stable_sort(sheets, {}, &Written::rank);
    Html data;
    for (const Written& sheet : sheets) {
        data += as_script_data((data.empty() ? "" : ",\n") + sheet.json);
    }
    const Path path = job.folder / "review.html";
    const Html style = Html::trusted(assets::report_css) + Html::trusted(assets::review_css);
    const Html script = Html::trusted(assets::review_pictures_js) + Html::trusted(assets::review_heads_js) +
                        Html::trusted(assets::review_js);
    write_file(path, fill(assets::review_html, {{"title", fs::canonical(job.folder).filename().string()},
                                                {"style", style},
                                                {"sheets", data},
                                                {"meanings", as_script_data(status_meanings_json())},
                                                {"script", script},
                                                {"version", version()}})
                         .markup());
    print_note(fmt::format("{}: {}, {} to look at first.", path.string(), counted(sheets.size(), "recording"),
                           std::ranges::count_if(sheets, [](const Written& sheet) { return sheet.rank < 0; })));
    return std::ranges::any_of(sheets, &Written::unreadable) ? ExitStatus::input_failed : ExitStatus::done;
}

}  // namespace wormgait
