#include "analyzer/track/tasks.hpp"

#include "analyzer/track/ledger.hpp"
#include "analyzer/track/settings_file.hpp"
#include "analyzer/video/recordings.hpp"
#include "common/experiment/sample_sheet.hpp"
#include "common/support/text.hpp"

namespace wormgait {
namespace {

std::vector<TrackTask> find_tasks(const TrackJob& job) {
    if (job.sheet) {
        return read_sheet_tasks(*job.sheet, job.inputs);
    }
    if (job.inputs.empty()) {
        throw UsageError("nothing to track. Name videos or folders of them, or give --sheet SHEET.csv.");
    }
    const std::vector<Path> inputs = find_recordings(job.inputs);
    std::vector<std::string> names(inputs.size());
    std::ranges::transform(inputs, names.begin(), result_name);
    names = distinct_names(inputs, names);
    std::vector<TrackTask> tasks;
    for (std::size_t i = 0; i < inputs.size(); ++i) {
        tasks.push_back({inputs[i], names[i], {}});
    }
    return tasks;
}

}  // namespace

std::vector<TrackTask> plan_tasks(const TrackJob& job) {
    GivenSettings given = job.flags;
    if (job.settings_file) {
        given.merge(read_settings_file(*job.settings_file));
    }
    std::vector<TrackTask> tasks = find_tasks(job);
    if (given.contains("head") && tasks.size() > 1) {
        throw UsageError("{} points into one recording, but {} were given. Use --heads FILE for several.",
                         job.flags.contains("head") ? "--head" : job.settings_file->string() + ": head", tasks.size());
    }
    std::vector<std::string> names(tasks.size());
    std::ranges::transform(tasks, names.begin(), &TrackTask::name);
    const auto heads =
        job.heads_file ? read_heads_file(*job.heads_file, names) : std::vector<std::vector<std::string>>(names.size());
    for (std::size_t i = 0; i < tasks.size(); ++i) {
        tasks[i].given.insert(given.begin(), given.end());  // What a row of the sheet says stays.
        if (!heads[i].empty()) {
            tasks[i].given["head"] = heads[i];
        }
    }
    return tasks;
}

std::string task_table(const TrackJob& job, const std::vector<TrackTask>& tasks) {
    std::map<Path, std::string> groups;
    std::string others;
    for (const SheetRow& row : job.sheet ? read_sample_sheet(*job.sheet) : std::vector<SheetRow>()) {
        groups[row.file] = row.group;
        if (row.tracked) {
            others += fmt::format("{},{},{},{},{},\n", row.config.empty() ? "midlines" : "model", csv_text(row.name),
                                  csv_text(row.group), csv_text(row.file.string()), csv_text(row.config.string()));
        }
    }
    std::string table = "kind,name,group,file,wormsim_config,fingerprint\n";
    for (const TrackTask& task : tasks) {
        table += fmt::format("video,{},{},{},,{}\n", csv_text(task.name), csv_text(groups[task.input]),
                             csv_text(task.input.string()), fingerprint(task.input, task.given, job.output));
    }
    return table + others;
}

}  // namespace wormgait
