#include "sim/studio/experiment.hpp"

#include <algorithm>
#include <nlohmann/json.hpp>

#include "common/skeleton/skeleton_file.hpp"
#include "common/support/error.hpp"
#include "common/support/hash.hpp"
#include "common/support/table_reader.hpp"
#include "common/support/text.hpp"
#include "sim/config/config_file.hpp"
#include "sim/config/presets.hpp"
#include "sim/studio/http_server.hpp"
#include "sim/studio/limits.hpp"

namespace wormgait::studio {
namespace {

Path find_config(const Path& folder) {
    if (Path own = folder / folder.filename() += ".json"; exists(own)) {
        return own;
    }
    std::vector<Path> files = list_folder(folder);
    std::erase_if(files, [](const Path& file) { return file.extension() != ".json"; });
    if (files.size() != 1) {
        throw UsageError("{}: its config is missing. Put one there as {}.json.", folder.string(),
                         folder.filename().string());
    }
    return files.front();
}

Path skeleton_in(const Path& folder, const std::string& name, const char* missing) {
    Path file = folder / (name + std::string(skeleton_extension));
    if (std::error_code ignored; !is_entry_name(name) || !is_regular_file(file, ignored)) {
        throw Refusal(Status::not_found, missing);
    }
    return file;
}

Json describe_recordings(const Path& folder) {
    Json list = Json::array();
    for (const Path& file : is_directory(folder) ? list_folder(folder) : std::vector<Path>()) {
        if (const std::string id = recording_name(file); file.native().ends_with(skeleton_extension)) {
            Recipe about = read_about(folder / (id + ".txt"));
            list.push_back(
                {{"id", id}, {"name", about["name"].empty() ? id : about["name"]}, {"summary", about["summary"]}});
        }
    }
    return list;
}

/// Adds what depends on the results: the runs, and the reports.
void describe_results(const SavedExperiment& experiment, Json& description) {
    const auto about = [&](const char* part) { return read_about(experiment.folder / part / about_file); };
    Json& runs = description["runs"] = Json::array();
    for (const RunEntry& run : experiment.runs()) {
        runs.push_back({{"name", run.name}, {"status", run.error.empty() ? "ok" : "failed"}, {"error", run.error}});
    }
    const std::string settings = about(results_part)["settings"];
    description["stale"] = !runs.empty() && settings != fingerprint(experiment.config);
    Recipe comparison = about(comparison_part);
    description["comparison"] = !experiment.has_comparison()
                                    ? Json()
                                    : Json{{"recording", comparison["recording"]}, {"summary", comparison["summary"]}};
    Recipe fit = about(fit_part);
    description["fit"] =
        fit["recording"].empty()
            ? Json()
            : Json{{"recording", fit["recording"]},
                   {"state", fit["state"]},
                   {"summary", fit["summary"]},
                   {"stale", fit.contains("settings") && fit["settings"] != fingerprint(experiment.config)}};
}

/// After a restart, the warnings of the results still stand beside them.
std::optional<JobStatus> latest_job(const SavedExperiment& experiment, const JobQueue& queue) {
    std::optional<JobStatus> job = queue.status(experiment.id());
    Recipe about = job ? Recipe() : read_about(experiment.folder / results_part / about_file);
    if (about.contains("summary")) {
        job = {.kind = "run", .state = "done", .progress = 1, .message = about["summary"]};
        for (const auto& [key, value] : about) {
            job->warnings.insert(job->warnings.end(), key.starts_with("warning") ? 1 : 0, value);
        }
    }
    return job;
}

}  // namespace

void SavedExperiment::save() const {
    const auto is_control = [](unsigned char c) { return c < ' '; };
    if (trim(name).empty() || name.size() > max_name_bytes || std::ranges::any_of(name, is_control)) {
        throw UsageError("A name is one line of 1 to {} bytes. Choose another.", max_name_bytes);
    }
    const std::string text = config.file_text();
    if (text.size() > max_settings_bytes) {
        throw UsageError("The config would be larger than the {} MB that one may have. Shorten its lists.",
                         max_settings_bytes / megabyte);
    }
    write_file(config_file, text);
    if (const Recipe about{{"name", name}, {"preset", preset}}; about != read_about(folder / about_file)) {
        write_file(folder / about_file, recipe_text(about));
    }
}

std::vector<RunEntry> SavedExperiment::runs() const try {
    const Path manifest = folder / results_part / "manifest.csv";
    TableReader table(read_text_file(manifest, max_settings_bytes), manifest.string());
    std::vector<RunEntry> entries;
    while (table.next_row()) {
        RunEntry& run = entries.emplace_back(
            RunEntry{std::string(table.text(table.column("name"))), std::string(table.text(table.column("error")))});
        for (std::size_t i = 0; i < table.columns().size(); ++i) {
            if (table.columns()[i].starts_with("sweep.")) {
                run.swept[table.columns()[i]] = table.text(i);
            }
        }
        const Path file = folder / results_part / (run.name + std::string(skeleton_extension));
        if (std::error_code ignored; run.error.empty() && !(is_entry_name(run.name) && exists(file, ignored))) {
            run.error = "Its skeleton file is gone. Run the experiment again.";
        }
    }
    return entries;
} catch (const InputError&) {
    return {};
}

bool SavedExperiment::has_comparison() const {
    Recipe about = read_about(folder / comparison_part / about_file);
    return about.contains("recording") &&
           about["settings"] == read_about(folder / results_part / about_file)["settings"];
}

Path SavedExperiment::run_file(const std::string& run) const {
    return skeleton_in(folder / results_part, run, "This run has no result. Run the experiment again.");
}

Path SavedExperiment::recording_file(const std::string& recording) const {
    return skeleton_in(folder / recordings_part, recording, "The experiment has no such recording. Add it again.");
}

Path SavedExperiment::part_file(const char* part, const char* file) const {
    if (!is_regular_file(folder / part / file) || (part == std::string_view(comparison_part) && !has_comparison())) {
        throw Refusal(Status::not_found, fmt::format("The experiment has no {} yet. Start one.", part));
    }
    return folder / part / file;
}

Config read_lone_config(const Path& path) {
    const std::string text = read_settings_text(path);
    try {
        return parse_config(text);
    } catch (const UsageError& error) {
        throw UsageError("{}: {}", path.string(), error.what());
    }
}

Recipe read_about(const Path& file) try { return parse_recipe(read_settings_text(file)); } catch (const UsageError&) {
    return {};
}

std::string fingerprint(const Config& config) {
    // Defaults are left out, so that a release which adds a setting does not make all stored results stale.
    std::string text;
    for (const std::string& key : setting_keys()) {
        if (const Json& value = config.json(key); value != schema_of(key).at("default")) {
            text += fmt::format("{}={}\n", key, value.dump());
        }
    }
    return stable_hash(text);
}

SavedExperiment open_experiment(const Workspace& workspace, const std::string& id) try {
    const Path folder = workspace.find(id);
    check_plain_tree(folder);
    Recipe about = read_about(folder / about_file);
    const Path config_file = find_config(folder);
    return {folder, trim(about["name"]).empty() ? id : about["name"],
            find_preset(about["preset"]) != nullptr ? about["preset"] : "", config_file, read_lone_config(config_file)};
} catch (const UsageError& error) {
    throw Refusal(Status::conflict, error.what());
}

std::string create_experiment(const Workspace& workspace, const std::string& name, const SavedExperiment& source) {
    std::string id = free_name(name, workspace.folder());
    const StagedFolder staged(workspace.folder() / id);
    SavedExperiment{staged.path(), name, source.preset, staged.path() / (id + ".json"), source.config}.save();
    if (!source.folder.empty() && is_directory(source.folder / recordings_part)) {
        copy(source.folder / recordings_part, staged.path() / recordings_part);
    }
    staged.publish();
    return id;
}

Json describe_job(const std::optional<JobStatus>& job) {
    if (!job) {
        return nullptr;
    }
    return {{"kind", job->kind},
            {"state", job->state},
            {"progress", job->progress ? Json(*job->progress) : Json()},
            {"message", job->message},
            {"warnings", job->warnings}};
}

Json describe_experiment(const SavedExperiment& experiment, const JobQueue& queue, std::vector<Problem> problems) {
    const Config& config = experiment.config;
    Json description{{"id", experiment.id()},
                     {"name", experiment.name},
                     {"preset", experiment.preset},
                     {"folder", experiment.folder.string()},
                     {"settings", flat_settings(config)},
                     {"problems", Json::array()},
                     {"unread", Json::array()},
                     {"neurons", neurons_of(config)},
                     {"job", describe_job(latest_job(experiment, queue))},
                     {"recordings", describe_recordings(experiment.folder / recordings_part)}};
    std::ranges::move(find_problems(config, experiment.config_file.filename()), std::back_inserter(problems));
    for (const Problem& problem : problems) {
        description["problems"].push_back(
            {{"key", problem.key}, {"message", problem.message}, {"level", problem.is_error ? "error" : "warning"}});
    }
    for (const std::string& key : setting_keys()) {
        if (!config.why_unread(key).empty()) {
            description["unread"].push_back(key);
        }
    }
    describe_results(experiment, description);
    return description;
}

Json list_experiments(const Workspace& workspace, const JobQueue& queue) {
    Json list = Json::array();
    for (const std::string& id : workspace.ids()) {
        Json entry{{"id", id}, {"name", id}, {"preset", ""}, {"job", describe_job(queue.status(id))}, {"run_count", 0}};
        try {
            const SavedExperiment experiment = open_experiment(workspace, id);
            entry["name"] = experiment.name;
            entry["preset"] = experiment.preset;
            entry["run_count"] = experiment.runs().size();
        } catch (const std::exception& error) {
            entry["error"] = error.what();
        }
        list.push_back(entry);
    }
    return list;
}

}  // namespace wormgait::studio
