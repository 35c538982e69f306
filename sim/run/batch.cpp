#include "sim/run/batch.hpp"

#include <algorithm>
#include <fstream>
#include <set>

#include "common/skeleton/skeleton_file.hpp"
#include "common/support/console.hpp"
#include "common/support/text.hpp"
#include "common/support/version.hpp"
#include "sim/config/config_file.hpp"
#include "sim/record/recorder.hpp"
#include "sim/run/cautions.hpp"
#include "sim/run/manifest.hpp"
#include "sim/run/registry.hpp"
#include "sim/run/simulation.hpp"

namespace wormgait {
namespace {

struct Entry {
    const PlannedRun* run;
    std::string status = "planned";
    std::string error;
    bool config_saved = false;  ///< The folder has its config already.
    std::vector<std::string> cautions;
};

Path result_path(const Path& folder, const PlannedRun& run, std::string_view extension) {
    return folder / (run.name + std::string(extension));
}

std::vector<ManifestRow> manifest_rows(const std::vector<Entry>& entries) {
    std::vector<ManifestRow> rows;
    rows.reserve(entries.size());
    for (const Entry& entry : entries) {
        const Config& config = entry.run->config;
        rows.push_back({{"name", valid_utf8(entry.run->name)},
                        {"status", entry.status},
                        {"config", entry.run->origin.string()},
                        {"seed", std::to_string(config.integer("seed"))},
                        {"run", std::to_string(config.integer("first_run"))},
                        {"error", entry.error}});
        for (const auto& [key, value] : config.swept_values()) {
            rows.back()["sweep." + key] = value;
        }
    }
    return rows;
}

/// Empty if the file is missing or is no config.
Recipe saved_recipe(const Path& saved) {
    try {
        return recipe_of(read_config(saved));
    } catch (const UsageError&) {
        return {};
    }
}

/// Nothing if it has been cut short. We leave no file half written, but a copy between machines may.
std::optional<Recording> whole_result(const Path& path, const Config& config) try {
    if (std::ifstream file(path, std::ios::binary); file.seekg(-1, std::ios::end).get() != '\n') {
        return std::nullopt;
    }
    Recording recording = read_skeleton_file(path);
    const double frames = config.number("duration_s") * config.number("sample_hz") - 1e-6;
    if (recording.tracks.empty() || static_cast<double>(recording.tracks[0].frames.size()) < frames) {
        return std::nullopt;
    }
    return recording;
} catch (const InputError&) {
    return std::nullopt;
}

/// What a result depends on besides its config.
std::optional<Clash> clash_of_programs(const Path& path, const Recording& result, const ExternalProgram* external) {
    Recipe now{{"program", fmt::format("wormsim {}", version())}};
    if (external != nullptr) {
        now["controller_program"] = external->command;
        now["controller_fingerprint"] = external->fingerprint;
    }
    Recipe earlier;
    for (const auto& [key, value] : now) {
        earlier[key] = result.find_metadata(key).value_or("");
    }
    return find_clash(path, earlier, now);
}

/// Sets what the folder already holds of a run, and returns what stands in its way.
std::optional<Clash> look_up(Entry& entry, const Path& folder, const ExternalProgram* program) {
    const PlannedRun& run = *entry.run;
    const Path saved = result_path(folder, run, saved_config_extension);
    const Path any_result = recording_file(folder, run.name);
    std::error_code ignored;
    const Path present = is_regular_file(any_result, ignored) ? any_result : saved;
    if (!is_regular_file(present, ignored)) {
        const std::vector<Path> records = record_files(folder / run.name);
        return records.empty() ? std::nullopt : find_clash(records.front(), {}, {});
    }
    std::optional<Clash> clash = find_clash(present, saved_recipe(saved), recipe_of(run.config));
    entry.config_saved = !clash;
    const Path wanted = result_path(folder, run, recording_extension(run.as_wcon));
    if (const std::optional<Recording> result = clash ? std::nullopt : whole_result(wanted, run.config)) {
        clash = clash_of_programs(wanted, *result, uses_program(run.config) ? program : nullptr);
        if (records_are_whole(run.config, std::ssize(result->tracks[0].frames), folder / run.name)) {
            entry.status = "ok";
            entry.cautions = numerical_cautions(*result, run.config);
        }
    }
    return clash;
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
    entry.cautions.clear();
    try {
        if (!result.recording) {
            throw std::runtime_error(result.error);
        }
        PendingRecords records(result.records, folder / run.name);
        // In this order, a skeleton file stands beside no config or record but its own, wherever the job is killed.
        if (!entry.config_saved) {
            PendingFile saved(result_path(folder, run, saved_config_extension));
            saved.write(run.config.file_text());
            for (const bool as_wcon : {false, true}) {
                if (const Path old = result_path(folder, run, recording_extension(as_wcon)); is_regular_file(old)) {
                    remove(old);
                }
            }
            saved.commit();
        } else if (!result.records.empty() && is_regular_file(skeleton)) {
            remove(skeleton);
        }
        records.commit();
        write_skeleton_file(*result.recording, skeleton);
        entry.status = "ok";
        entry.cautions = numerical_cautions(*result.recording, run.config);
    } catch (const std::exception& error) {
        entry.status = "failed";
        entry.error = error.what();
        print_error(fmt::format("{} (from {}): {}", run.name, run.origin.string(), entry.error));
        if (std::error_code ignored; is_regular_file(skeleton, ignored)) {
            print_warning(fmt::format("{} is left from an earlier batch.", skeleton.string()));
        }
    }
}

std::vector<Entry> plan_entries(const Plan& plan, const Path& folder, Shard shard, bool force) {
    std::vector<Entry> entries;
    std::vector<Clash> clashes;
    for (std::size_t i = shard.index - 1; i < plan.runs.size(); i += shard.count) {
        entries.push_back({&plan.runs[i]});
        const std::optional<Clash> clash = look_up(entries.back(), folder, plan.program ? &*plan.program : nullptr);
        if (force) {
            entries.back().status = "planned";
        } else if (clash) {
            clashes.push_back(*clash);
        }
    }
    refuse_clashes(clashes);
    const auto is_kept = [](const Entry& entry) { return entry.status == "ok" && uses_program(entry.run->config); };
    if (plan.program && std::ranges::any_of(entries, is_kept)) {
        print_warning(
            fmt::format("earlier runs of `{}` are kept, since the files that this command names are unchanged. If "
                        "anything else that it uses has changed, add --force.",
                        plan.program->command));
    }
    return entries;
}

void warn_of_trouble(const std::vector<Entry>& entries) {
    constexpr int most_named = 10;
    int troubled = 0;
    for (const Entry& entry : entries) {
        if (!entry.cautions.empty() && ++troubled <= most_named) {
            for (const std::string& caution : entry.cautions) {
                print_warning(fmt::format("{}: {}", entry.run->name, caution));
            }
        }
    }
    if (troubled > most_named) {
        print_warning(
            fmt::format("{} runs in all had numerical trouble. Each one's header has its figures.", troubled));
    }
}

}  // namespace

ExitStatus run_batch(const Plan& plan, const Path& folder, int jobs, Shard shard, bool force) {
    protect_sources(plan, folder);
    std::vector<Entry> entries = plan_entries(plan, folder, shard, force);
    std::vector<Entry*> due;
    std::vector<Config> configs;
    double total_s = 0;
    for (Entry& entry : entries) {
        if (entry.status != "ok") {
            due.push_back(&entry);
            configs.push_back(entry.run->config);
            total_s += configs.back().number("settle_s") + configs.back().number("duration_s");
        }
    }
    const Manifest manifest(plan, folder, shard, force);
    // Written first too, so that an unwritable folder shows at once and a batch that is killed does not look done.
    manifest.write(manifest_rows(entries));
    manifest.correct_others();
    if (!due.empty()) {
        Progress progress("Simulating", total_s);
        simulate_each(
            configs, jobs, [&](std::size_t i, const RunResult& result) { save(*due[i], result, folder); },
            [&](double seconds) { progress.advance(seconds); }, plan.program ? &*plan.program : nullptr);
    }
    manifest.write(manifest_rows(entries));
    warn_of_trouble(entries);
    const std::size_t skipped = entries.size() - due.size();
    const std::size_t failed = std::ranges::count(entries, "failed", &Entry::status);
    print_note(fmt::format("{} of {} run{} done{}{}. See {}", entries.size() - failed, entries.size(),
                           entries.size() == 1 ? "" : "s",
                           skipped > 0 ? fmt::format(", {} of them earlier (--force redoes them)", skipped) : "",
                           failed > 0 ? fmt::format(", {} failed", failed) : "", manifest.path().string()));
    return failed > 0 ? ExitStatus::input_failed : ExitStatus::done;
}

}  // namespace wormgait
