#include "analyzer/track/batch.hpp"

#include <atomic>
#include <opencv2/core/utility.hpp>

#include "analyzer/track/exports.hpp"
#include "analyzer/track/ledger.hpp"
#include "analyzer/track/settings_file.hpp"
#include "analyzer/track/tasks.hpp"
#include "analyzer/track/track_recording.hpp"
#include "analyzer/track/tracklet.hpp"
#include "analyzer/video/recordings.hpp"
#include "common/features/plausibility.hpp"
#include "common/skeleton/skeleton_file.hpp"
#include "common/support/console.hpp"
#include "common/support/parallel.hpp"
#include "common/support/text.hpp"

namespace wormgait {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view body_extension = ".body.txt";

std::string summary(const Recording& recording, const Path& path, bool rate_given) {
    const StatusCounts counts(recording);
    const auto stored = [&](const char* key) { return recording.find_metadata(key).value_or(""); };
    std::string text = fmt::format(
        "{}: {} of {} frames have a midline ({:.1f} %){}\n"
        "  {} worm, {} px long and {} px wide; background broader than {} px; threshold {}\n"
        "  {} frames/s{}\n"
        "  head {}; path {}; {}",
        path.string(), counts.midlines, counts.frames, 100.0 * counts.midlines / counts.frames,
        recording.tracks.size() > 1 ? fmt::format(", in {} tracks", recording.tracks.size()) : "", stored("polarity"),
        stored("worm_length_px"), stored("worm_width_px"), stored("background_px"), stored("threshold"), stored("fps"),
        rate_given ? "" : ", as the file states (--fps corrects it)", recording.head_known ? "known" : "unknown",
        recording.path_known ? "known" : "unknown",
        recording.unit == Unit::um ? "in micrometres" : "in pixels (--um-per-px gives micrometres)");
    if (const std::string view = stored("view"); !view.empty()) {
        text += "\n  view: " + view;
    }
    for (const StatusText& status : status_texts) {
        if (const auto count = counts.of.find(status.word); count != counts.of.end() && status.word != "ok") {
            text += fmt::format("\n  {} {}: {}", count->second, status.word, status.meaning);
        }
    }
    return text;
}

/// Nothing for a file that is damaged or cut short.
std::optional<Recording> try_read(const Path& path) {
    try {
        return read_skeleton_file(path);
    } catch (const InputError&) {
        return std::nullopt;
    }
}

/// The same result in two formats, which may round differently.
bool same_result(const Recording& a, const Recording& b) {
    const auto same_point = [](Point p, Point q) { return distance(p, q) < 0.05; };
    const auto same_frame = [&](const Frame& f, const Frame& g) {
        return f.status == g.status &&
               (!f.midline || !g.midline || std::ranges::equal(*f.midline, *g.midline, same_point));
    };
    const auto same_track = [&](const Track& s, const Track& t) {
        return s.worm == t.worm && std::ranges::equal(s.frames, t.frames, same_frame);
    };
    return a.metadata == b.metadata && a.path_known == b.path_known && a.head_known == b.head_known &&
           std::ranges::equal(a.tracks, b.tracks, same_track);
}

using Task = TrackTask;

class Batch {
public:
    explicit Batch(const TrackJob& job) : job_(job) {}

    ExitStatus run() {
        cv::setNumThreads(0);  // Windows round a worm are too small to share out; recordings run in parallel instead.
        protect_files();
        ledger_.forget_stale_failures();
        parallel_for(tasks_.size(), job_.jobs, [&](std::size_t i) {
            try {
                process(tasks_[i]);
            } catch (const InputError& error) {
                fail(tasks_[i], error.what());
            } catch (const std::exception& error) {
                fail(tasks_[i], fmt::format("{}: {}", tasks_[i].input.string(), error.what()));
            }
            --unfinished_;
        });
        const Path table = ledger_.write_table();
        if (tasks_.size() > 1) {
            print_note(
                fmt::format("{} of {} recordings tracked{}. {} lists them.", tasks_.size() - failed_, tasks_.size(),
                            skipped_ > 0 ? fmt::format(", {} of them earlier", skipped_.load()) : "", table.string()));
        }
        return failed_ == 0 ? ExitStatus::done : ExitStatus::input_failed;
    }

private:
    [[nodiscard]] Path result(const Task& task, std::string_view extension) const {
        return job_.output / (task.name + std::string(extension));
    }

    void protect_files() const {
        std::vector<Path> inputs{job_.heads_file.value_or(""), job_.sheet.value_or("")};
        std::vector<Path> results{job_.output / "tracking.csv"};
        std::vector<Clash> clashes;
        for (const Task& task : tasks_) {
            inputs.insert(inputs.end(), {task.input, to_settings(task.given).stage});
            for (const std::string_view extension :
                 {skeleton_extension, wcon_extension, overlay_extension, body_extension}) {
                results.push_back(result(task, extension));
            }
            if (const std::optional<Clash> clash = job_.force ? std::nullopt : clash_of(task)) {
                clashes.push_back(*clash);
            }
        }
        protect_inputs(inputs, results);
        refuse_clashes(clashes);
    }

    [[nodiscard]] std::optional<Clash> clash_of(const Task& task) const {
        const Path skeleton = recording_file(job_.output, task.name);
        if (std::error_code ignored; !fs::exists(skeleton, ignored)) {
            return std::nullopt;
        }
        Recipe earlier = ledger_.find(task.name).value_or(LedgerEntry()).recipe;
        Recipe now = track_recipe(task.input, task.given, job_.output);
        // New heads correct a result. To give none would throw the clicks away.
        if (job_.heads_file || now.contains("head")) {
            earlier.erase("head");
            now.erase("head");
        }
        const std::optional<Clash> clash = find_clash(skeleton, earlier, now);
        return clash ? clash : find_stranger(task);
    }

    /// Tracking renews both formats, but the ledger has the size of one. The other may be somebody else's.
    [[nodiscard]] std::optional<Clash> find_stranger(const Task& task) const {
        const LedgerEntry entry = ledger_.find(task.name).value_or(LedgerEntry());
        std::error_code absent;
        const auto intact = [&](const Path& path) { return fs::file_size(path, absent) == entry.skeleton_bytes; };
        if (intact(result(task, recording_extension(job_.as_wcon))) &&
            entry.fingerprint == fingerprint(task.input, task.given, job_.output)) {
            return std::nullopt;  // It will be skipped.
        }
        for (const bool wcon : {false, true}) {
            const Path file = result(task, recording_extension(wcon));
            const Path twin = result(task, recording_extension(!wcon));
            if (!fs::exists(file, absent) || intact(file)) {
                continue;
            }
            const std::optional<Recording> found = try_read(file);
            const std::optional<Recording> known = intact(twin) ? try_read(twin) : std::nullopt;
            // Only a file in the format that is asked for is set aside when it has been edited.
            const bool edited = wcon != job_.as_wcon && !entry.fingerprint.empty() && !fs::exists(twin, absent);
            if (found && (edited || found->source != Source::video || found->path_is_modelled() ||
                          (known && !same_result(*found, *known)))) {
                return Clash{file, "it is not the result that track wrote here"};
            }
        }
        return std::nullopt;
    }

    void process(const Task& task) {
        const Path skeleton = result(task, recording_extension(job_.as_wcon));
        const std::string print = fingerprint(task.input, task.given, job_.output);
        std::optional<LedgerEntry> entry = ledger_.find(task.name);
        std::error_code absent;
        if (!job_.force && entry && entry->fingerprint == print &&
            fs::file_size(skeleton, absent) == entry->skeleton_bytes) {
            write_exports(task, false);
            print_note(fmt::format("{}: skipped, as it is finished with the same settings (--force redoes it).",
                                   skeleton.string()));
            progress_.advance(1);
            ++skipped_;
        } else {
            entry = track(task, print);
        }
        for (const std::string& warning : entry->warnings) {
            print_warning(fmt::format("{}: {}", task.input.string(), warning));
        }
    }

    /// A finished result that no longer has its size was edited, or cut short. It is set aside, not overwritten.
    void keep_edited_result(const Task& task) const {
        const std::optional<LedgerEntry> earlier = ledger_.find(task.name);
        const Path skeleton = result(task, recording_extension(job_.as_wcon));
        const auto intact = [&](bool wcon) {
            std::error_code absent;
            return fs::file_size(result(task, recording_extension(wcon)), absent) == earlier->skeleton_bytes;
        };
        if (!earlier || earlier->fingerprint.empty() || !fs::exists(skeleton) || intact(false) || intact(true)) {
            return;
        }
        Path kept;
        for (int number = 1; kept.empty() || fs::exists(kept); ++number) {
            kept = result(task, fmt::format(".edited-{}", number));
        }
        fs::rename(skeleton, kept);
        print_warning(
            fmt::format("{} has changed since it was written, and is kept as {}.", skeleton.string(), kept.string()));
    }

    LedgerEntry track(const Task& task, const std::string& print) {
        const TrackSettings settings = to_settings(task.given);
        auto [recording, warnings] = track_recording(
            task.input, settings, [&](double part) { progress_.advance(part); },
            [&] { return 2 * unfinished_ <= threads_; });
        for (const auto& [key, label] : {std::pair("strain", settings.strain), {"condition", settings.condition}}) {
            if (!label.empty()) {
                recording.set_metadata(key, label);
            }
        }
        const double length_px = parse_number(recording.find_metadata("worm_length_px").value_or("")).value_or(NAN);
        if (const std::string doubt = doubt_length(length_px * settings.um_per_px.value_or(NAN)); !doubt.empty()) {
            warnings.push_back(doubt + " The scale is probably wrong: --um-per-px takes the micrometres in one pixel.");
        }
        LedgerEntry entry{.name = task.name,
                          .input = seen_from(job_.output, task.input),
                          .warnings = std::move(warnings),
                          .figures = table_figures(recording),
                          .recipe = track_recipe(task.input, task.given, job_.output)};
        keep_edited_result(task);
        ledger_.store(entry);  // Without its fingerprint, so that an interruption from here on means a fresh start.
        const Path skeleton = result(task, recording_extension(job_.as_wcon));
        write_skeleton_file(recording, skeleton);
        if (const Path other = result(task, recording_extension(!job_.as_wcon)); fs::exists(other)) {
            write_skeleton_file(recording, other);  // Lest the two formats disagree.
        }
        const Path stored = result(task, settings_extension);
        if (std::error_code ignored; !fs::equivalent(stored, job_.settings_file.value_or(""), ignored)) {
            write_settings_file(task.given, recording, stored);
        }
        write_exports(task, true);
        entry.fingerprint = print;
        entry.skeleton_bytes = fs::file_size(skeleton);
        ledger_.store(entry);
        print_note(summary(recording, skeleton, settings.fps.has_value()));
        return entry;
    }

    /// Those of an earlier run are renewed with the skeleton file, lest they contradict it. They are made from that
    /// file, so that it does not matter in which run they are asked for.
    void write_exports(const Task& task, bool renewed) const {
        const Path body = result(task, body_extension);
        const Path overlay = result(task, overlay_extension);
        const bool body_due = fs::exists(body) ? renewed : job_.body_files;
        const bool overlay_due = fs::exists(overlay) ? renewed : job_.overlay;
        const Recording recording =
            body_due || overlay_due ? read_skeleton_file(result(task, recording_extension(job_.as_wcon))) : Recording();
        if (body_due) {
            write_body_file(recording, body);
        }
        if (overlay_due) {
            write_overlay(recording, task.input, overlay);
        }
        for (const auto& [due, path] : {std::pair(body_due, body), {overlay_due, overlay}}) {
            if (due && !renewed) {
                print_note(path.string() + ": written.");
            }
        }
    }

    void fail(const Task& task, std::string message) {
        ++failed_;
        const Path skeleton = result(task, recording_extension(job_.as_wcon));
        const std::optional<LedgerEntry> earlier = ledger_.find(task.name);
        const bool just_written = earlier && earlier->error.empty() && earlier->fingerprint.empty();
        if (std::error_code ignored; fs::exists(skeleton, ignored) && !just_written) {
            message += fmt::format(" {} is from an earlier run.", skeleton.filename().string());
        }
        print_error(message);
        try {
            ledger_.store({.name = task.name,
                           .input = seen_from(job_.output, task.input),
                           .error = message,
                           .recipe = earlier ? earlier->recipe : Recipe()});
        } catch (const InputError&) {
            // A name or a folder that cannot be written has just been reported.
        }
    }

    const TrackJob& job_;
    std::vector<Task> tasks_ = plan_tasks(job_);
    Ledger ledger_{job_.output};
    Progress progress_{"tracking", static_cast<double>(tasks_.size())};
    std::size_t threads_ = thread_count(job_.jobs);
    std::atomic<std::size_t> unfinished_{tasks_.size()};
    std::atomic<int> failed_{0};
    std::atomic<int> skipped_{0};
};

}  // namespace

ExitStatus track_batch(const TrackJob& job) { return Batch(job).run(); }

ExitStatus list_batch(const TrackJob& job) {
    fmt::print("{}", task_table(job, plan_tasks(job)));
    return ExitStatus::done;
}

}  // namespace wormgait
