#include "analyzer/render/render_file.hpp"

#include <algorithm>

#include "analyzer/render/renderer.hpp"
#include "analyzer/video/video_writer.hpp"
#include "common/skeleton/skeleton_file.hpp"
#include "common/support/console.hpp"
#include "common/support/error.hpp"

namespace wormgait {
namespace {

void require_different(const Path& result, const Path& other) {
    const auto resolved = [](const Path& path) {
        std::error_code error;
        const Path whole = std::filesystem::weakly_canonical(std::filesystem::absolute(path, error), error);
        return error ? path : whole;
    };
    if (!result.empty() && resolved(result) == resolved(other)) {
        throw UsageError("{}: named twice, so one file would replace the other. Choose another name.", result.string());
    }
}

bool leaves_view(const RenderedFrame& frame) {
    const cv::Rect2d view(-0.5, -0.5, frame.image.cols, frame.image.rows);
    return std::ranges::any_of(frame.midlines, [&](const std::optional<Midline>& midline) {
        return midline && std::ranges::any_of(*midline, [&](Point point) {
                   return !view.contains({point.x, point.y});
               });
    });
}

void write_stage_log(const Staging& staging, const Path& path) {
    PendingFile file(path);
    file.write("frame,t,x_um,y_um\n");
    for (std::int64_t index = 0; index < staging.frame_count(); ++index) {
        const Point origin = staging.view_origin_px(index) * staging.um_per_px();
        file.write(fmt::format("{},{:.6f},{:.3f},{:.3f}\n", index,
                               static_cast<double>(index) / staging.frames_per_second(), origin.x, origin.y));
    }
    file.commit();
}

void report(const RenderJob& job, const Staging& staging, std::int64_t frames_out_of_view) {
    const Recording& recording = staging.recording();
    const std::string scale = recording.unit == Unit::um ? fmt::format(", {:g} um/px", staging.um_per_px()) : "";
    print_note(fmt::format("Wrote {}: {} frames of {}x{} at {:g} fps{}; a worm is {:.0f} px long.", job.video.string(),
                           staging.frame_count(), job.settings.width_px, job.settings.height_px,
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
    job.settings.validate();
    require_different(job.video, job.skeleton);
    require_different(job.truth, job.skeleton);
    require_different(job.truth, job.video);
    for (const Path& other : {job.skeleton, job.video, job.truth}) {
        require_different(job.stage_log, other);
    }
    Recording recording = read_skeleton_file(job.skeleton);
    recording.name = job.skeleton.string();  // For errors.
    const Renderer renderer(std::move(recording), job.settings);
    const Staging& staging = renderer.staging();

    VideoWriter writer(job.video, staging.frames_per_second(), {job.settings.width_px, job.settings.height_px});
    std::int64_t frames_out_of_view = 0;
    {
        Progress progress("Rendering", static_cast<double>(staging.frame_count()));
        for (std::int64_t index = 0; index < staging.frame_count(); ++index) {
            const RenderedFrame frame = renderer.frame(index);
            writer.write(frame.image);
            frames_out_of_view += leaves_view(frame) ? 1 : 0;
            progress.advance(1);
        }
    }
    writer.finish();
    report(job, staging, frames_out_of_view);
    if (!job.truth.empty()) {
        write_skeleton_file(renderer.truth(), job.truth);
    }
    if (!job.stage_log.empty()) {
        write_stage_log(staging, job.stage_log);
    }
}

}  // namespace wormgait
