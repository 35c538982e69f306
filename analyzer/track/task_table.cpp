#include "analyzer/track/task_table.hpp"

#include "analyzer/track/ledger.hpp"
#include "common/experiment/sample_sheet.hpp"
#include "common/support/text.hpp"

namespace wormgait {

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
