#include "analyzer/render/render_file.hpp"

#include <algorithm>
#include <charconv>

#include "analyzer/render/mixture.hpp"
#include "analyzer/render/render_output.hpp"
#include "common/skeleton/skeleton_file.hpp"
#include "common/support/console.hpp"
#include "common/support/error.hpp"
#include "common/support/file_identity.hpp"
#include "common/support/overwrite.hpp"

namespace wormgait {
namespace {

void require_different(const Path& result, const Path& other) {
    if (!result.empty() && file_identity(result) == file_identity(other)) {
        throw UsageError("{}: named twice, so one file would replace the other. Choose another name.", result.string());
    }
}

bool leaves_view(const RenderedFrame& frame, int border_px) {
    const cv::Rect2d view(border_px - 0.5, border_px - 0.5, frame.image.cols - 2 * border_px,
                          frame.image.rows - 2 * border_px);
    return std::ranges::any_of(frame.midlines, [&](const std::optional<Midline>& midline) {
        return midline && std::ranges::any_of(*midline, [&](Point point) {
                   return !view.contains({point.x, point.y});
               });
    });
}

/// The mixture or the defaults, with the flags on top. What a flag rules out in the mixture gives way to it.
RenderSettings settings_of(const RenderJob& job) {
    RenderSettings settings;
    if (job.mixture) {
        const auto [end, error] =
            std::from_chars(job.mixture->data(), std::to_address(job.mixture->end()), settings.seed);
        if (error != std::errc() || end != std::to_address(job.mixture->end())) {
            throw UsageError("--mixture is \"{}\". Give a seed: a whole number from 0.", *job.mixture);
        }
        settings = mixture_settings(settings.seed);
        if (job.flags.contains("--um-per-px")) {
            settings.worm_px.reset();
        }
        if (job.flags.contains("--colour-cast") || !holds_16_bits(job.video)) {
            settings.depth = BitDepth::eight;
        }
        if (job.flags.contains("--bits")) {
            settings.colour_cast = ColourCast::none;
        }
    }
    for (const RenderOption& option : render_options()) {
        if (const auto given = job.flags.find(option.flag); given != job.flags.end()) {
            option.set(settings, given->second);
        }
    }
    if (!job.flags.contains("--border")) {
        settings.border_px = std::min(settings.border_px, std::min(settings.width_px, settings.height_px) / 4);
    }
    settings.validate();
    return settings;
}

void report(const RenderJob& job, const Renderer& renderer, std::int64_t frames_out_of_view) {
    const Staging& staging = renderer.staging();
    const Recording& recording = staging.recording();
    const std::string scale = recording.unit == Unit::um ? fmt::format(", {:g} um/px", staging.um_per_px()) : "";
    print_note(fmt::format("Wrote {}: {} frames of {}x{} at {:g} fps{}; a worm is {:.0f} px long.", job.video.string(),
                           staging.frame_count(), renderer.settings().width_px, renderer.settings().height_px,
                           staging.frames_per_second(), scale, staging.worm_px()));
    if (!recording.path_known) {
        print_note("The skeleton file has no path, so the video shows postures, not travel.");
    }
    if (frames_out_of_view > 0) {
        print_warning(fmt::format(
            "In {} frames a worm is partly or wholly out of view. With no scale given, the whole path fits.",
            frames_out_of_view));
    }
    constexpr double smallest_filmed_px = 30;
    if (staging.worm_px() < smallest_filmed_px) {
        print_warning("A worm this small is hard to track. Give a larger --size or --worm-px, or a shorter recording.");
    }
}

}  // namespace

void render_file(const RenderJob& job) {
    const RenderSettings settings = settings_of(job);
    require_different(job.video, job.skeleton);
    require_different(job.truth, job.skeleton);
    require_different(job.truth, job.video);
    for (const Path& other : {job.skeleton, job.video, job.truth}) {
        require_different(job.stage_log, other);
    }
    std::vector<Clash> clashes;
    for (const Path& result : {job.video, job.truth, job.stage_log}) {
        if (std::error_code ignored; !job.force && is_regular_file(result, ignored)) {
            clashes.push_back({result, "it is there already"});
        }
    }
    refuse_clashes(clashes);
    Recording recording = read_skeleton_file(job.skeleton);
    recording.name = job.skeleton.string();  // For errors.
    const Renderer renderer(std::move(recording), settings);
    const Staging& staging = renderer.staging();
    if (job.mixture) {
        print_note(fmt::format("The mixture stands for: {}", flags_of(settings)));
    }

    std::int64_t frames_out_of_view = 0;
    {
        Progress progress("Rendering", static_cast<double>(staging.frame_count()));
        write_rendering(renderer, job.video, [&](const RenderedFrame& frame) {
            frames_out_of_view += leaves_view(frame, settings.border_px) ? 1 : 0;
            progress.advance(1);
        });
    }
    report(job, renderer, frames_out_of_view);
    if (!job.truth.empty()) {
        write_skeleton_file(renderer.truth(), job.truth);
    }
    if (!job.stage_log.empty()) {
        write_stage_log(staging, job.stage_log);
    }
}

}  // namespace wormgait
