#include "analyzer/render/renderer.hpp"

#include <fmt/core.h>

#include "analyzer/render/finishing.hpp"

namespace wormgait {
namespace {

void add_worm(const OpacityPatch& worm, double blur_px, Opacity& scene) {
    const cv::Rect visible = worm.area & cv::Rect({}, scene.size());
    if (!visible.empty()) {
        Opacity behind = scene(visible);
        behind += blurred(worm.opacity, blur_px)(visible - worm.area.tl()).mul(1 - behind);
    }
}

}  // namespace

Renderer::Renderer(Recording recording, const RenderSettings& settings)
    : staging_(std::move(recording), settings),
      settings_(settings),
      plate_(staging_, settings),
      microscope_(settings, staging_.worm_px()) {
    for (std::size_t track = 0; settings.worms_drawn && track < staging_.recording().tracks.size(); ++track) {
        painters_.emplace_back(staging_.worm_px(track), settings,
                               Random(settings.seed, stream_of(RenderStream::tissue, track)));
    }
}

RenderedFrame Renderer::frame(std::int64_t index) const {
    const int reach = blur_reach_px(settings_.blur_px);
    const cv::Rect bounds(-reach, -reach, settings_.width_px + 2 * reach, settings_.height_px + 2 * reach);
    RenderedFrame rendered{.time_s = static_cast<double>(index) / staging_.frames_per_second(),
                           .view_origin_px = staging_.view_origin_px(index)};
    Opacity scene = plate_.seen_from(rendered.view_origin_px, index);
    for (std::size_t track = 0; track < painters_.size(); ++track) {
        const std::optional<Midline> midline = staging_.posture(track, index).value_or(Frame{}).midline;
        rendered.midlines.push_back(midline);
        if (midline) {
            add_worm(painters_[track].paint(*midline, bounds, reach), settings_.blur_px, scene);
        }
    }
    rendered.midlines.resize(staging_.recording().tracks.size());
    smear(scene, staging_.view_sweep_px(index));
    cv::Mat_<float> levels = microscope_.expose(settings_.mask == BackgroundMask::none ? scene : scene.clone(), index);
    if (settings_.mask != BackgroundMask::none) {
        mask_background(levels, scene, staging_.worm_px(), settings_);
    }
    rendered.image = stored_picture(levels, rendered.time_s, settings_);
    return rendered;
}

Recording Renderer::truth() const {
    const Recording& original = staging_.recording();
    Recording truth{.name = original.name,
                    .source = original.source,
                    .unit = Unit::px,
                    .path_known = original.path_known && settings_.view == ViewMotion::still,
                    .head_known = original.head_known};
    if (original.unit == Unit::um) {
        truth.set_metadata("um_per_px", fmt::format("{}", staging_.um_per_px()));
    }
    for (std::size_t track = 0; track < original.tracks.size(); ++track) {
        truth.tracks.push_back({.worm = original.tracks[track].worm});
        for (std::int64_t index = 0; index < staging_.frame_count(); ++index) {
            if (std::optional<Frame> posture = staging_.posture(track, index)) {
                if (!settings_.worms_drawn) {
                    posture->status = "absent";
                    posture->midline.reset();
                }
                truth.tracks.back().frames.push_back(std::move(*posture));
            }
        }
    }
    return truth;
}

}  // namespace wormgait
