#pragma once

#include "common/support/overwrite.hpp"
#include "sim/studio/jobs.hpp"
#include "sim/studio/settings.hpp"
#include "sim/studio/workspace.hpp"

namespace wormgait::studio {

/// By the column's name, `sweep.KEY`.
using SweptValues = std::map<std::string, std::string>;

/// A row of the manifest of an experiment's results.
struct RunEntry {
    std::string name;
    std::string error;  ///< Empty if its skeleton file is there.
    SweptValues swept;
};

/// An experiment as its folder holds it (docs/studio-api.md).
struct SavedExperiment {
    Path folder;
    std::string name;
    std::string preset;
    Path config_file;  ///< Its name is that of the runs. In a copied folder it is still the original's.
    Config config;

    [[nodiscard]] std::string id() const { return folder.filename(); }

    /// Throws a UsageError if the name or the config is too large, and then changes nothing.
    void save() const;

    [[nodiscard]] std::vector<RunEntry> runs() const;

    /// Whether its comparison is of the results that it has now.
    [[nodiscard]] bool has_comparison() const;

    // These throw a Refusal if there is no such file.
    [[nodiscard]] Path run_file(const std::string& run) const;
    [[nodiscard]] Path recording_file(const std::string& recording) const;
    [[nodiscard]] Path part_file(const char* part, const char* file) const;
};

/// Throws a Refusal if it is missing, damaged, or holds a link.
SavedExperiment open_experiment(const Workspace& workspace, const std::string& id);

/// Returns its id. It gets copies of the recordings of `source`, if that has a folder.
std::string create_experiment(const Workspace& workspace, const std::string& name, const SavedExperiment& source);

/// The text of a config file in the workspace, which may lead to no other file.
Config read_lone_config(const Path& path);

/// What the studio wrote about a folder or a recording. Empty if that is missing or damaged.
Recipe read_about(const Path& file);

/// What tells the settings of one set of results from another's.
std::string fingerprint(const Config& config);

Json describe_job(const std::optional<JobStatus>& job);

/// The EXPERIMENT of docs/studio-api.md. `problems` come before those of its config.
Json describe_experiment(const SavedExperiment& experiment, const JobQueue& queue, std::vector<Problem> problems = {});

Json list_experiments(const Workspace& workspace, const JobQueue& queue);

}  // namespace wormgait::studio
