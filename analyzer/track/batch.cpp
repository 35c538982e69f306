#include "analyzer/track/batch.hpp"

#include <atomic>
#include <map>
#include <opencv2/core/utility.hpp>

#include "analyzer/track/exports.hpp"
#include "analyzer/track/track_recording.hpp"
#include "analyzer/track/tracklet.hpp"
#include "analyzer/video/recordings.hpp"
#include "common/skeleton/skeleton_file.hpp"
#include "common/support/console.hpp"
#include "common/support/parallel.hpp"

namespace wormgait {
namespace {

std::string summary(const Recording& recording, const Path& path) {
    std::map<std::string, std::size_t, std::less<>> counts;
    std::size_t frames = 0;
    for (const Track& track : recording.tracks) {
        frames += track.frames.size();
        for (const Frame& frame : track.frames) {
            ++counts[frame.status];
        }
    }
    const std::size_t found = counts["ok"] + counts["coiled"];
    const auto stored = [&](const char* key) { return recording.find_metadata(key).value_or(""); };
    std::string text = fmt::format(
        "{}: {} of {} frames have a midline ({:.1f} %){}\n"
        "  {} worm, {} px long and {} px wide; background broader than {} px; threshold {}; {} frames/s\n"
        "  head {}; path {}; {}",
        path.string(), found, frames, 100.0 * found / frames,
        recording.tracks.size() > 1 ? fmt::format(", in {} tracks", recording.tracks.size()) : "", stored("polarity"),
        stored("worm_length_px"), stored("worm_width_px"), stored("background_px"), stored("threshold"), stored("fps"),
        recording.head_known ? "known" : "unknown", recording.path_known ? "known" : "unknown",
        recording.unit == Unit::um ? "in micrometres" : "in pixels (--um-per-px gives micrometres)");
    for (const StatusText& status : status_texts) {
        if (const auto count = counts.find(status.word);
            count != counts.end() && count->second > 0 && status.word != "ok") {
            text += fmt::format("\n  {} {}: {}", count->second, status.word, status.meaning);
        }
    }
    return text;
}

void track_one(const TrackJob& job, const Path& input, const std::string& name, Progress& progress) {
    const TrackResult result = track_recording(input, job.settings, [&](double part) { progress.advance(part); });
    const Path path = job.output / (name + std::string(skeleton_extension));
    write_skeleton_file(result.recording, path);
    if (job.body_files) {
        write_body_file(result.recording, job.output / (name + ".body.txt"));
    }
    if (job.overlay) {
        write_overlay(result.recording, input, job.output / (name + ".overlay.mp4"));
    }
    print_note(summary(result.recording, path));
    for (const std::string& warning : result.warnings) {
        print_warning(fmt::format("{}: {}", input.string(), warning));
    }
}

}  // namespace

ExitStatus track_batch(const TrackJob& job) {
    const std::vector<Path> inputs = find_recordings(job.inputs);
    if (!job.settings.heads.empty() && inputs.size() > 1) {
        throw UsageError("--head points into one recording, but {} were given.", inputs.size());
    }
    std::vector<std::string> names(inputs.size());
    std::ranges::transform(inputs, names.begin(), video_name);
    names = distinct_names(inputs, names);

    cv::setNumThreads(0);  // Windows round a worm are too small to share out; recordings run in parallel instead.
    std::atomic<int> failures{0};
    Progress progress("tracking", static_cast<double>(inputs.size()));
    parallel_for(inputs.size(), job.jobs, [&](std::size_t i) {
        try {
            track_one(job, inputs[i], names[i], progress);
        } catch (const InputError& error) {
            print_error(error.what());
            ++failures;
        } catch (const std::exception& error) {
            print_error(fmt::format("{}: {}", inputs[i].string(), error.what()));
            ++failures;
        }
    });
    if (inputs.size() > 1) {
        print_note(fmt::format("{} of {} recordings tracked.", inputs.size() - failures, inputs.size()));
    }
    return failures == 0 ? ExitStatus::done : ExitStatus::input_failed;
}

}  // namespace wormgait
