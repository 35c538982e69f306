#include "analyzer/render/renderer.hpp"

#include "common/support/error.hpp"

namespace wormgait {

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
    if (um_per_px && worm_px) {
        throw UsageError("--um-per-px and --worm-px both set the scale. Give one of them.");
    }
}

Renderer::Renderer(Recording recording, const RenderSettings& settings)
    : staging_(std::move(recording), settings),
      size_(settings.width_px, settings.height_px),
      microscope_(settings, staging_.worm_px()) {
    for (std::size_t track = 0; track < staging_.recording().tracks.size(); ++track) {
        painters_.emplace_back(staging_.worm_px(track), Random(settings.seed, stream_of(RenderStream::tissue, track)));
    }
}

RenderedFrame Renderer::frame(std::int64_t index) const {
    const int reach = microscope_.blur_reach_px();
    const cv::Rect bounds(-reach, -reach, size_.width + 2 * reach, size_.height + 2 * reach);
    RenderedFrame rendered{.time_s = static_cast<double>(index) / staging_.frames_per_second()};
    std::vector<OpacityPatch> worms;
    for (std::size_t track = 0; track < painters_.size(); ++track) {
        const std::optional<Midline> midline = staging_.posture(track, index).value_or(Frame{}).midline;
        rendered.midlines.push_back(midline);
        if (midline) {
            worms.push_back(painters_[track].paint(*midline, bounds, reach));
        }
    }
    rendered.image = microscope_.photograph(worms, index);
    return rendered;
}

Recording Renderer::truth() const {
    const Recording& original = staging_.recording();
    Recording truth{.name = original.name,
                    .source = original.source,
                    .unit = Unit::px,
                    .path_known = original.path_known,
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
