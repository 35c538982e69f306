#include "analyzer/render/renderer.hpp"

#include "common/support/error.hpp"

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

void RenderSettings::validate() const {
    const auto check = [](const char* flag, std::optional<double> value, double low, double high) {
        if (value && !(*value >= low && *value <= high)) {
            throw UsageError("{} is {:g}. Choose a value from {:g} to {:g}.", flag, *value, low, high);
        }
    };
    check("The width in --size", width_px, 16, 8192);
    check("The height in --size", height_px, 16, 8192);
    check("--um-per-px", um_per_px, 0.01, 1000);
    check("--worm-px", worm_px, 1, 100'000);
    check("--fps", frames_per_second, 0.001, 1000);
    check("--noise", noise_levels, 0, 50);
    check("--blur", blur_px, 0, 50);
    check("--uneven-light", uneven_light, 0, 1);
    check("--debris", debris_count, 0, 10'000);
    check("--jump-frames", jump_frames, 0, 1000);
    check("--slack", slack_bl, 0, 1000);
    check("--agar-texture", agar_texture, 0, 0.5);
    check("--dust", dust_count, 0, 10'000);
    if (um_per_px && worm_px) {
        throw UsageError("--um-per-px and --worm-px both set the scale. Give one of them.");
    }
}

Renderer::Renderer(Recording recording, const RenderSettings& settings)
    : staging_(std::move(recording), settings),
      settings_(settings),
      plate_(staging_, settings),
      microscope_(settings, staging_.worm_px()) {
    for (std::size_t track = 0; track < staging_.recording().tracks.size(); ++track) {
        painters_.emplace_back(staging_.worm_px(track), Random(settings.seed, stream_of(RenderStream::tissue, track)));
    }
}

RenderedFrame Renderer::frame(std::int64_t index) const {
    const int reach = blur_reach_px(settings_.blur_px);
    const cv::Rect bounds(-reach, -reach, settings_.width_px + 2 * reach, settings_.height_px + 2 * reach);
    RenderedFrame rendered{.time_s = static_cast<double>(index) / staging_.frames_per_second(),
                           .view_origin_px = staging_.view_origin_px(index)};
    Opacity scene = plate_.seen_from(rendered.view_origin_px);
    for (std::size_t track = 0; track < painters_.size(); ++track) {
        const std::optional<Midline> midline = staging_.posture(track, index).value_or(Frame{}).midline;
        rendered.midlines.push_back(midline);
        if (midline) {
            add_worm(painters_[track].paint(*midline, bounds, reach), settings_.blur_px, scene);
        }
    }
    microscope_.expose(scene, staging_.view_sweep_px(index), index).convertTo(rendered.image, CV_8U);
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
                truth.tracks.back().frames.push_back(std::move(*posture));
            }
        }
    }
    return truth;
}

}  // namespace wormgait
