#include "sim/replay/replay_files.hpp"

#include <algorithm>
#include <set>

#include "common/report/wording.hpp"
#include "common/skeleton/skeleton_file.hpp"
#include "common/support/console.hpp"
#include "common/support/parallel.hpp"
#include "common/support/text.hpp"
#include "sim/config/config_file.hpp"
#include "sim/replay/replay.hpp"

namespace wormgait {
namespace {

constexpr std::string_view table_header =
    "recording,worm,unit,predicted_speed,predicted_frames,measured_speed,predicted_speed_same_frames,compared_frames,"
    "error_percent,frames,path_pieces,noise_bl,problem\n";

struct Job {
    Path input;
    std::string name;
    Path output;
    Receipt receipt;
    bool written = false;
    std::string rows;
    std::vector<std::string> notes;
    std::vector<std::string> errors;
};

void report_worm(const ReplayedWorm& worm, const Track& track, bool one_of_many, Job& job) {
    const double error_percent = 100 * (worm.compared_predicted_speed / worm.measured_speed - 1);
    job.rows += fmt::format("{},{},{},{},{},{},{},{},{},{},{},{},{}\n", csv_text(job.name), csv_text(track.worm),
                            worm.speed_unit, csv_number(worm.predicted_speed), worm.predicted_frames,
                            csv_number(worm.measured_speed), csv_number(worm.compared_predicted_speed),
                            worm.compared_frames, csv_number(std::isfinite(error_percent) ? error_percent : NAN),
                            track.frames.size(), worm.pieces, csv_number(worm.noise_bl), csv_text(worm.problem));
    const std::string which = one_of_many ? ", worm " + track.worm : "";
    if (!worm.problem.empty()) {
        job.errors.push_back(fmt::format("{}{}: no prediction: {}.", job.input.string(), which, worm.problem));
        return;
    }
    std::string note = fmt::format("{}{}: the model estimates {} {}, from {} of {} frames in {}.", job.name, which,
                                   show_number(worm.predicted_speed), worm.speed_unit, worm.predicted_frames,
                                   track.frames.size(), counted(worm.pieces, "piece"));
    if (worm.compared_frames > 0) {
        note += fmt::format(" Measured: {}, against {} in the same frames.", show_number(worm.measured_speed),
                            show_number(worm.compared_predicted_speed));
    }
    job.notes.push_back(note);
}

void run_job(Job& job, const Config& config) {
    try {
        const Recording recording = read_skeleton_file(job.input);
        if (recording.tracks.empty()) {
            throw InputError("{}: there are no frames to replay. Check that the file is whole.", job.input.string());
        }
        const Replay result = replay(recording, config);
        if (std::ranges::count(result.worms, "", &ReplayedWorm::problem) > 0) {
            job.receipt.store();
            write_skeleton_file(result.recording, job.output);
            job.written = true;
        }
        for (std::size_t i = 0; i < result.worms.size(); ++i) {
            report_worm(result.worms[i], recording.tracks[i], result.worms.size() > 1, job);
        }
    } catch (const InputError& error) {
        job.errors.emplace_back(error.what());
        job.rows = fmt::format("{},,,,,,,,,,,,{}\n", csv_text(job.name), csv_text(error.what()));
    }
}

/// A result has the name of its input, so the folder of an earlier `track` or `run` is easy to spoil.
void protect_recordings(const std::vector<Job>& jobs) {
    std::error_code ignored;
    std::set<Path> inputs;
    for (const Job& job : jobs) {
        inputs.insert(weakly_canonical(job.input, ignored));
    }
    for (const Job& job : jobs) {
        // Of two formats under one name, every command reads the skeleton file alone.
        for (const std::string_view extension : {wcon_extension, zipped_wcon_extension}) {
            if (const Path twin = job.output.parent_path() / (job.name + std::string(extension));
                exists(twin, ignored)) {
                throw UsageError(
                    "{}: a result of the same name would hide this recording. Choose another folder with -o.",
                    twin.string());
            }
        }
        if (is_regular_file(job.output, ignored) &&
            (inputs.contains(weakly_canonical(job.output, ignored)) ||
             read_text_file(job.output).find(fmt::format("# {}: model", path_source_key)) == std::string::npos)) {
            throw UsageError("{}: the results would overwrite this recording. Choose another folder with -o.",
                             job.output.string());
        }
    }
}

/// An input that stands for no file is reported, and sets `failed`.
std::vector<Job> plan_jobs(const ReplayRequest& request, const Config& config, bool& failed) {
    const std::vector<Path> files = find_skeleton_files(request.inputs, failed);
    const std::vector<std::string> names = distinct_recording_names(files);
    std::vector<Job> jobs;
    jobs.reserve(files.size());
    Recipe recipe = recipe_of(config);
    std::erase_if(recipe, [](const auto& setting) {
        return !setting.first.starts_with("medium.") && setting.first != "body.segment_radii_um" &&
               setting.first != "body.length_um";
    });
    std::vector<Clash> clashes;
    for (std::size_t i = 0; i < files.size(); ++i) {
        const Path output = request.output / (names[i] + std::string(skeleton_extension));
        recipe["input"] = seen_from(request.output, files[i]);
        jobs.push_back({files[i], names[i], output, Receipt(output, recipe)});
        if (const std::optional<Clash> clash = jobs.back().receipt.clash(); clash && !request.force) {
            clashes.push_back(*clash);
        }
    }
    protect_recordings(jobs);
    protect_inputs(files, {request.output / "replay.csv"});
    refuse_clashes(clashes);
    return jobs;
}

}  // namespace

ExitStatus replay_files(const ReplayRequest& request) {
    if (request.output.empty()) {
        throw UsageError("the output folder is an empty name. Check the variables in the command.");
    }
    Config config = request.config.empty() ? Config() : read_config(request.config);
    for (const std::string& setting : request.settings) {
        apply_setting(config, setting);
    }
    if (config.sweep_size() == 1) {
        config = config.sweep_points()[0];
    }
    check_replay_config(config);
    bool failed = false;
    std::vector<Job> jobs = plan_jobs(request, config, failed);
    {
        Progress progress("Replaying", static_cast<double>(jobs.size()));
        parallel_for(jobs.size(), request.jobs, [&](std::size_t i) {
            run_job(jobs[i], config);
            progress.advance(1);
        });
    }
    std::string table(table_header);
    for (const Job& job : jobs) {
        table += job.rows;
        std::ranges::for_each(job.notes, print_note);
        std::ranges::for_each(job.errors, print_error);
        failed = failed || !job.errors.empty();
        if (std::error_code ignored; !job.written && exists(job.output, ignored)) {
            print_warning(fmt::format("{} is left from an earlier replay.", job.output.string()));
        }
    }
    if (const auto done = std::ranges::count(jobs, true, &Job::written); done > 0) {
        const Path path = request.output / "replay.csv";
        write_file(path, table);
        print_note(fmt::format("Replayed {} of {}. The estimates hold only for crawling on agar, not in liquid. See {}",
                               done, counted(jobs.size(), "recording"), path.string()));
    }
    return failed ? ExitStatus::input_failed : ExitStatus::done;
}

}  // namespace wormgait
