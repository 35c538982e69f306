#include "common/experiment/experiment.hpp"

#include <algorithm>
#include <memory>
#include <mutex>
#include <set>

#include "common/experiment/experiment_page.hpp"
#include "common/experiment/sample_sheet.hpp"
#include "common/features/posture.hpp"
#include "common/report/wording.hpp"
#include "common/skeleton/skeleton_file.hpp"
#include "common/support/console.hpp"
#include "common/support/file_identity.hpp"
#include "common/support/text.hpp"

namespace wormgait {
namespace {

/// The control first, then the others in the sheet's order.
std::vector<std::string> group_names(const std::vector<SheetRow>& rows, const CompareRequest& request) {
    std::vector<std::string> names;
    for (const SheetRow& row : rows) {
        if (row.group.empty()) {
            throw UsageError("{}: the row has no group. Name one in a column 'group', or remove the row.", row.place);
        }
        const auto known = std::ranges::find(names, lower_case(row.group), lower_case);
        if (known == names.end()) {
            names.push_back(row.group);
        } else if (*known != row.group) {
            throw UsageError("{}: the groups '{}' and '{}' differ only in case. Spell them alike, or rename one.",
                             row.place, *known, row.group);
        }
    }
    auto control = std::ranges::find(names, lower_case(trim(request.control)), lower_case);
    if (control == names.end() && request.control.ends_with(".0")) {  // The sheet's "0.0" is read as "0".
        control = std::ranges::find(names, request.control.substr(0, request.control.size() - 2));
    }
    if (control == names.end()) {
        throw UsageError(
            "{}. Give --control one of the groups of {}: {}.",
            request.control.empty() ? "no control is named" : fmt::format("no group is called '{}'", request.control),
            request.sheet.string(), listed(names, 40));
    }
    if (names.size() == 1) {
        throw UsageError("{}: every row is in the group '{}'. Add a group to compare with it.", request.sheet.string(),
                         names[0]);
    }
    std::rotate(names.begin(), control, control + 1);
    return names;
}

std::vector<Path> skeleton_files(const SheetRow& row, const Path& results) {
    if (row.tracked) {
        return find_skeleton_files({row.file});
    }
    if (results.empty()) {
        throw UsageError(
            "{}: {} is not a skeleton file. Run `wormanalyzer track --sheet` first, and give its folder "
            "as --results.",
            row.place, row.file.filename().string());
    }
    return {recording_file(results, row.name)};
}

/// What the recording says of a setting, where the sheet says otherwise; empty if they agree or either is silent.
std::string disagreement(const SheetRow& row, const Recording& recording, const char* key) {
    constexpr double rounding = 0.005;  // 29.97 frames a second pass for 30.
    const auto listed = parse_number(row.setting(key));
    auto stated = parse_number(recording.find_metadata(key).value_or(""));
    if (!stated && key == std::string_view("fps") && !recording.tracks.empty()) {
        stated = 1 / frame_interval_s(recording.tracks[0]);
    }
    return listed && stated && std::abs(*stated / *listed - 1) > rounding
               ? fmt::format("{} is {:g}, but {} has {:g}", key, *listed, recording.name, *stated)
               : "";
}

void apply_scale(Recording& recording, double um_per_px) {
    recording.unit = Unit::um;
    recording.set_metadata("um_per_px", fmt::format("{}", um_per_px));  // The optics are noted in pixels.
    for (Track& track : recording.tracks) {
        for (Frame& frame : track.frames) {
            for (Point& point : frame.midline ? std::span<Point>(*frame.midline) : std::span<Point>()) {
                point = um_per_px * point;
            }
        }
    }
}

/// Gives a recording what only its row knows, and returns where the two contradict each other.
std::vector<std::string> apply_row(const SheetRow& row, Recording& recording) {
    std::vector<std::string> conflicts{disagreement(row, recording, "fps")};
    if (const auto scale = parse_number(row.setting("um_per_px")); scale && recording.unit == Unit::px) {
        apply_scale(recording, *scale);
    } else {
        conflicts.push_back(disagreement(row, recording, "um_per_px"));
    }
    for (const char* key : {"strain", "condition"}) {
        if (!row.setting(key).empty()) {
            recording.set_metadata(key, row.setting(key));
        }
    }
    std::erase(conflicts, "");
    return conflicts;
}

std::function<void(Recording&)> preparation(const SheetRow& row) {
    return [&row, warned = std::make_shared<std::once_flag>()](Recording& recording) {
        const std::vector<std::string> conflicts = apply_row(row, recording);
        if (conflicts.empty()) {
            return;
        }
        if (!row.tracked) {
            throw InputError("{}: {}. Track it again with this sheet.", row.place, listed(conflicts));
        }
        std::call_once(*warned, [&] {
            print_warning(
                fmt::format("{}: {}. The file's own times and lengths are used.", row.place, listed(conflicts)));
        });
    };
}

ManySides measure_groups(const std::vector<SheetRow>& rows, const CompareRequest& request) {
    const std::vector<std::string> groups = group_names(rows, request);
    std::vector<SideFile> files;
    std::vector<Path> paths;
    std::set<Path> seen;
    for (const SheetRow& row : rows) {
        const std::vector<Path> found = skeleton_files(row, request.results);
        for (const Path& path : found) {
            if (!seen.insert(file_identity(path)).second) {
                throw UsageError("{}: an earlier row leads to {} too, so it would count twice. Keep one.", row.place,
                                 path.string());
            }
            const std::size_t side = std::ranges::find(groups, row.group) - groups.begin();
            files.push_back({side, path, found.size() == 1 ? row.name : "", preparation(row)});
            if (!row.tracked) {
                files.back().if_missing = fmt::format(
                    "{}: there is no result for {}. It was not tracked, or tracking failed: see tracking.csv beside "
                    "the results.",
                    row.place, row.file.filename().string());
            }
            paths.push_back(path);
        }
    }
    const std::vector<std::string> names = distinct_recording_names(paths);
    for (std::size_t index = 0; index < files.size(); ++index) {
        if (files[index].name.empty()) {
            files[index].name = names[index];
        }
    }
    ManySides measured = measure_files(files, groups.size(), request.jobs, request.keep_sharp);
    for (std::size_t index = 0; index < groups.size(); ++index) {
        measured.sides[index].label = groups[index];
        measured.sides[index].input_name = request.sheet.filename().string();
    }
    return measured;
}

}  // namespace

ExitStatus run_experiment(const CompareRequest& request) {
    if (request.output.empty()) {
        throw UsageError("the output folder is an empty name. Check the variables in the command.");
    }
    const Margins margins(request.margins);
    const Receipt receipt = claim_report(request);
    ManySides measured = measure_groups(read_sample_sheet(request.sheet), request);
    bool whole = true;
    Experiment experiment;
    for (const Side& side : measured.sides) {
        whole = report_unused_files(side) && !side.animals.empty() && whole;
        if (side.animals.empty()) {
            experiment.lost.push_back(side);
        }
    }
    if (measured.sides[0].animals.empty() || experiment.lost.size() + 1 == measured.sides.size()) {
        throw InputError(
            "{}: nothing to compare, as {} has no recording with midlines. Track the sheet's videos, and "
            "check its files and --results.",
            request.sheet.string(), experiment.lost[0].label);
    }
    std::erase_if(measured.sides, [](const Side& side) { return side.animals.empty(); });
    experiment.comparisons = compare_with_first(std::move(measured), margins);
    receipt.store();
    write_file(request.output / "comparison.csv", groups_table(experiment.comparisons));
    const Path page = write_experiment_page(experiment, request.note, request.output);
    fmt::print("{}\nReport: {}\n", verdicts_text(experiment), page.string());
    return whole ? ExitStatus::done : ExitStatus::input_failed;
}

}  // namespace wormgait
