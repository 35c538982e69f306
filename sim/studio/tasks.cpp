#include "sim/studio/tasks.hpp"

#include <algorithm>

#include "common/compare/compare.hpp"
#include "common/formats/archive.hpp"
#include "common/formats/wcon.hpp"
#include "common/support/text.hpp"
#include "sim/fit/command.hpp"
#include "sim/run/batch.hpp"
#include "sim/studio/http_server.hpp"
#include "sim/studio/limits.hpp"

namespace wormgait::studio {
namespace {

/// A job may have waited long since its folder was checked.
Path checked_part(const Workspace& workspace, const SavedExperiment& experiment, const char* part) {
    const std::shared_lock lock(workspace.mutex());
    check_plain_tree(workspace.find(experiment.id()));
    return experiment.folder / part;
}

void write_about(const Path& folder, Recipe about, const Transcript& transcript) {
    int number = 0;
    for (const std::string& warning : transcript.messages(Observer::Level::warning)) {
        about[fmt::format("warning {:02}", ++number)] = warning;
    }
    write_file(folder / about_file, recipe_text(about));
}

std::string joined(const std::vector<std::string>& parts, const char* between) {
    std::string text;
    for (const std::string& part : parts) {
        text += (text.empty() ? "" : between) + part;
    }
    return text;
}

void publish(const Workspace& workspace, const StagedFolder& staged) {
    const std::unique_lock lock(workspace.mutex());
    stop_if_cancelled();
    staged.publish();
}

/// The ending that chooses the reader. The rest of an uploaded name is only ever text.
std::string upload_extension(const std::string& file_name) {
    if (lower_case(file_name).ends_with(".zip")) {
        return std::string(zipped_wcon_extension);
    }
    return std::string(recording_extension(is_wcon(file_name)));
}

/// The readers' words name the temporary file, which means nothing to the user.
std::string with_name(std::string message, const Path& file, const std::string& name) {
    for (std::size_t at = 0; (at = message.find(file.native(), at)) != std::string::npos; at += name.size()) {
        message.replace(at, file.native().size(), name);
    }
    return message;
}

std::string summary_of(const Recording& recording, const Path& file) {
    std::size_t frames = 0;
    std::size_t midlines = 0;
    double longest_s = 0;
    for (const Track& track : recording.tracks) {
        frames += track.frames.size();
        midlines += std::ranges::count_if(track.frames, [](const Frame& frame) { return frame.midline.has_value(); });
        longest_s = std::max(longest_s, track.frames.empty() ? 0 : track.frames.back().time_s - track.frames[0].time_s);
    }
    if (midlines == 0) {
        throw InputError("{}: no frame has a midline. Choose another recording.", file.string());
    }
    return fmt::format("{} worm{}, {:.1f} s, a midline in {} of {} frames, in {}.", recording.tracks.size(),
                       recording.tracks.size() == 1 ? "" : "s", longest_s, midlines, frames,
                       recording.unit == Unit::um   ? "micrometres"
                       : recording.unit == Unit::px ? "pixels"
                                                    : "body lengths");
}

}  // namespace

Task run_task(const Workspace& workspace, const SavedExperiment& experiment, int jobs) {
    const Path origin = experiment.config_file.filename();
    for (const Problem& problem : find_problems(experiment.config, origin)) {
        if (problem.is_error) {
            throw Refusal(Status::conflict, problem.message);
        }
    }
    return [&workspace, experiment, origin, jobs](const Transcript& transcript) {
        const Path results = checked_part(workspace, experiment, results_part);
        const StagedFolder staged(results);
        const Plan plan = plan_job(experiment.config, origin);
        run_batch(plan, staged.path(), jobs);
        const std::vector<std::string> errors = transcript.messages(Observer::Level::error);
        if (errors.size() >= plan.runs.size()) {
            throw InputError("{}", errors.front());
        }
        std::string summary = fmt::format("{} of {} run{} done.", plan.runs.size() - errors.size(), plan.runs.size(),
                                          plan.runs.size() == 1 ? "" : "s");
        write_about(staged.path(), {{"settings", fingerprint(experiment.config)}, {"summary", summary}}, transcript);
        const std::unique_lock lock(workspace.mutex());
        stop_if_cancelled();
        if (!errors.empty() && exists(results)) {
            workspace.move_to_trash(results);
            summary += " The earlier results are in the workspace's .trash folder.";
        }
        staged.publish();
        return summary;
    };
}

Task compare_task(const Workspace& workspace, const SavedExperiment& experiment, const std::string& recording,
                  int jobs) {
    const Path file = experiment.recording_file(recording);
    const std::vector<RunEntry> runs = experiment.runs();
    if (runs.empty()) {
        throw Refusal(Status::conflict, "There is no simulated worm to compare yet. Run the experiment first.");
    }
    if (std::ranges::any_of(runs, [&](const RunEntry& run) { return run.swept != runs.front().swept; })) {
        throw Refusal(Status::conflict,
                      "These runs are of a sweep, and a comparison would pool worms with different settings. Empty the "
                      "sweep under Setup, and run again.");
    }
    return [&workspace, experiment, file, recording, jobs](const Transcript& transcript) {
        const StagedFolder staged(checked_part(workspace, experiment, comparison_part));
        const Path results = experiment.folder / results_part;
        run_compare({.inputs = {file, results},
                     .output = staged.path(),
                     .labels = {recording, recording == "simulated" ? "model" : "simulated"},
                     .jobs = jobs});
        std::string summary = joined(transcript.messages(Observer::Level::note), "\n");
        const std::string settings = read_about(results / about_file)["settings"];
        write_about(staged.path(), {{"recording", recording}, {"settings", settings}, {"summary", summary}},
                    transcript);
        publish(workspace, staged);
        return summary;
    };
}

Task fit_task(const Workspace& workspace, const SavedExperiment& experiment, const std::string& recording,
              const std::string& state, int jobs) {
    const Path file = experiment.recording_file(recording);
    if (state != "forward" && state != "reverse") {
        throw UsageError("The state to fit is forward or reverse.");
    }
    return [&workspace, experiment, file, recording, state, jobs](const Transcript& transcript) {
        plan_job(experiment.config, experiment.config_file.filename());
        if (experiment.config.sweep_size() > 1) {
            throw UsageError("A fit starts from one config, not from a sweep. Empty the sweep first.");
        }
        const StagedFolder staged(checked_part(workspace, experiment, fit_part));
        const Path start =
            staged.path() / "start" / experiment.config_file.filename();  // The report is named after it.
        create_directory(start.parent_path());
        write_file(start, experiment.config.file_text());
        try {
            run_fit({.config = start, .targets = {file}, .state = state, .folder = staged.path(), .jobs = jobs});
        } catch (const std::exception& error) {
            if (!std::string_view(error.what()).starts_with("--to ")) {
                throw;
            }
            throw InputError("The recording has no worm to fit to. Choose the other direction, or another recording.");
        }
        std::vector<std::string> verdict = transcript.messages(Observer::Level::note);
        verdict.pop_back();  // It says where the files were written.
        std::string summary = joined(verdict, "\n");
        write_about(staged.path(),
                    {{"recording", recording},
                     {"state", state},
                     {"settings", fingerprint(experiment.config)},
                     {"summary", summary}},
                    transcript);
        publish(workspace, staged);
        return summary;
    };
}

void add_recording(const SavedExperiment& experiment, const std::string& file_name, std::string_view bytes) {
    if (file_name.size() > max_name_bytes || !is_entry_name(file_name)) {
        throw UsageError("Give the file's own name, without a folder, in at most {} bytes.", max_name_bytes);
    }
    const Path folder = experiment.folder / recordings_part;
    const std::string id = free_name(recording_name(file_name), folder, skeleton_extension);
    // Alone in its folder, a file finds none of the others that it may name.
    const StagedFolder staged(folder);
    const Path upload = staged.path() / (id + upload_extension(file_name));
    const Path skeleton = staged.path() / (id + std::string(skeleton_extension));
    Transcript transcript;
    const Observing observing(&transcript);
    try {
        write_file(upload, bytes);
        if (upload.extension() == ".zip" && wcon_archive_bytes(upload) > max_upload_bytes) {
            throw Refusal(Status::too_large, fmt::format("{}: unzipped, it is larger than the {} MB that the studio "
                                                         "takes. Send a part of it, or use the command line.",
                                                         file_name, max_upload_bytes / megabyte));
        }
        const Recording recording = read_skeleton_file(upload);
        std::vector<std::string> summary = transcript.messages(Observer::Level::warning);
        summary.insert(summary.begin(), summary_of(recording, upload));
        if (upload != skeleton) {
            write_skeleton_file(recording, skeleton);
        }
        write_file(folder / (id + ".txt"),
                   recipe_text({{"name", file_name}, {"summary", with_name(joined(summary, " "), upload, file_name)}}));
        rename(skeleton, folder / skeleton.filename());
    } catch (const InputError& error) {
        throw InputError("{}", with_name(error.what(), upload, file_name));
    }
}

void remove_recording(const Workspace& workspace, const SavedExperiment& experiment, const std::string& recording) {
    const Path file = experiment.recording_file(recording);
    for (const char* part : {comparison_part, fit_part}) {
        if (read_about(experiment.folder / part / about_file)["recording"] == recording) {
            workspace.move_to_trash(experiment.folder / part);
        }
    }
    workspace.move_to_trash(file);
    remove(file.parent_path() / (recording + ".txt"));
}

}  // namespace wormgait::studio
