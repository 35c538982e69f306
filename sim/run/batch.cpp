#include "sim/run/batch.hpp"

#include <algorithm>
#include <set>

#include "common/skeleton/skeleton_file.hpp"
#include "common/support/console.hpp"
#include "common/support/text.hpp"
#include "sim/config/config_file.hpp"
#include "sim/run/simulation.hpp"

namespace wormgait {
namespace {

struct Entry {
    const PlannedRun* run;
    std::string status = "planned";
    std::string error;
};

Path result_path(const Path& folder, const PlannedRun& run, std::string_view extension) {
    return folder / (run.name + std::string(extension));
}

std::string manifest_text(const std::vector<Entry>& entries) {
    std::set<std::string> swept_keys;
    for (const Entry& entry : entries) {
        for (const auto& [key, value] : entry.run->config.swept_values()) {
            swept_keys.insert(key);
        }
    }
    std::string text = "name,status,config,seed,run,error";
    for (const std::string& key : swept_keys) {
        text += ",sweep." + key;
    }
    for (const auto& [run, status, error] : entries) {
        text += fmt::format("\n{},{},{},{},{},{}", csv_text(run->name), status, csv_text(run->origin.string()),
                            run->config.integer("seed"), run->config.integer("first_run"), csv_text(error));
        const auto values = run->config.swept_values();
        for (const std::string& key : swept_keys) {
            const auto found = std::ranges::find_if(values, [&](const auto& value) { return value.first == key; });
            text += ',' + (found == values.end() ? "" : csv_text(found->second));
        }
    }
    return text + '\n';
}

/// A saved config may be run again in its own folder, but not with changes that would be saved over it.
void protect_sources(const Plan& plan, const Path& folder) {
    std::error_code ignored;
    std::set<Path> sources;
    for (const Path& source : plan.sources) {
        sources.insert(weakly_canonical(source, ignored));
    }
    for (const PlannedRun& run : plan.runs) {
        const Path saved = result_path(folder, run, saved_config_extension);
        if (exists(saved, ignored) && sources.contains(weakly_canonical(saved, ignored)) &&
            read_text_file(saved) != run.config.file_text()) {
            throw UsageError("{}: the results would overwrite this config. Choose another folder with -o.",
                             saved.string());
        }
    }
}

void save(Entry& entry, const RunResult& result, const Path& folder) {
    const PlannedRun& run = *entry.run;
    const Path skeleton = result_path(folder, run, recording_extension(run.as_wcon));
    try {
        if (!result.recording) {
            throw std::runtime_error(result.error);
        }
        PendingFile saved(result_path(folder, run, saved_config_extension));
        saved.write(run.config.file_text());
        write_skeleton_file(*result.recording, skeleton);
        saved.commit();
        entry.status = "ok";
    } catch (const std::exception& error) {
        entry.status = "failed";
        entry.error = error.what();
        print_error(fmt::format("{} (from {}): {}", run.name, run.origin.string(), entry.error));
        if (std::error_code ignored; is_regular_file(skeleton, ignored)) {
            print_warning(fmt::format("{} is left from an earlier batch.", skeleton.string()));
        }
    }
}

}  // namespace

ExitStatus run_batch(const Plan& plan, const Path& folder, int jobs, Shard shard) {
    protect_sources(plan, folder);
    std::vector<Entry> entries;
    std::vector<Config> configs;
    double total_s = 0;
    for (std::size_t i = shard.index - 1; i < plan.runs.size(); i += shard.count) {
        entries.push_back({&plan.runs[i]});
        configs.push_back(plan.runs[i].config);
        total_s += plan.runs[i].config.number("settle_s") + plan.runs[i].config.number("duration_s");
    }
    const Path manifest =
        folder / (shard.count == 1 ? "manifest.csv" : fmt::format("manifest-{}-of-{}.csv", shard.index, shard.count));
    // Written first too, so that an unwritable folder shows at once and a batch that is killed does not look done.
    write_file(manifest, manifest_text(entries));
    {
        Progress progress("Simulating", total_s);
        simulate_each(
            configs, jobs, [&](std::size_t i, const RunResult& result) { save(entries[i], result, folder); },
            [&](double seconds) { progress.advance(seconds); });
    }
    write_file(manifest, manifest_text(entries));
    const std::size_t failed = std::ranges::count(entries, "failed", &Entry::status);
    print_note(fmt::format("{} of {} run{} done{}. See {}", entries.size() - failed, entries.size(),
                           entries.size() == 1 ? "" : "s", failed > 0 ? fmt::format(", {} failed", failed) : "",
                           manifest.string()));
    return failed > 0 ? ExitStatus::input_failed : ExitStatus::done;
}

}  // namespace wormgait
