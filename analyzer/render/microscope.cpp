#include "analyzer/render/microscope.hpp"

#include <algorithm>
#include <opencv2/imgproc.hpp>

namespace wormgait {
namespace {

/// Each row of each frame takes its noise from one of this many places in a table.
constexpr std::size_t noise_offsets = 1U << 18U;

/// A lamp that is off centre, with light that falls as the square of the distance: 1 at best, `1 - loss` at worst.
cv::Mat_<float> lamp_field(cv::Size size, double loss, Random random) {
    const Point centre{random.uniform(0.2, 0.8) * size.width, random.uniform(0.2, 0.8) * size.height};
    const Point farthest{std::max(centre.x, size.width - 1 - centre.x), std::max(centre.y, size.height - 1 - centre.y)};
    cv::Mat_<float> light(size);
    for (int y = 0; y < size.height; ++y) {
        for (int x = 0; x < size.width; ++x) {
            const Point offset{x - centre.x, y - centre.y};
            light(y, x) = static_cast<float>(1 - loss * dot(offset, offset) / dot(farthest, farthest));
        }
    }
    return light;
}

}  // namespace

Microscope::Microscope(const RenderSettings& settings, double worm_px) : settings_(settings) {
    const cv::Size size(settings.width_px, settings.height_px);
    const auto random = [&](RenderStream effect) { return Random(settings.seed, stream_of(effect)); };
    const double swing = settings.contrast * (settings.polarity == WormShade::dark ? -145 : 180);

    Opacity dust(size, 0.0F);
    Random spots = random(RenderStream::dust);
    for (int i = 0; i < settings.dust_count; ++i) {
        add_dust(dust, {spots.uniform(0, size.width - 1), spots.uniform(0, size.height - 1)}, worm_px, spots);
    }
    const cv::Mat_<float> light = lamp_field(size, settings.uneven_light, random(RenderStream::light));
    cv::multiply(light, dust * swing + clear_level(settings.polarity), clear_);
    cv::multiply(light, 1 - dust, swing_, swing);

    Random noise = random(RenderStream::noise_table);
    noise_.resize(noise_offsets + size.width);
    if (settings.noise_levels > 0) {
        std::ranges::generate(noise_, [&] { return static_cast<float>(noise.normal(0, settings.noise_levels)); });
    }
}

cv::Mat_<float> Microscope::expose(Opacity scene, std::int64_t index) const {
    const auto lamp = static_cast<float>(
        1 + settings_.flicker * Random(settings_.seed, stream_of(RenderStream::flicker, index)).uniform(-1, 1));
    Random random(settings_.seed, stream_of(RenderStream::noise_frame, index));
    const int width = scene.cols;
    for (int y = 0; y < scene.rows; ++y) {
        const float* clear = clear_[y];
        const float* swing = swing_[y];
        const float* noise = &noise_[random.index(noise_offsets)];
        float* pixel = scene[y];
        for (int x = 0; x < width; ++x) {
            pixel[x] = lamp * (clear[x] + swing[x] * pixel[x]) + noise[x];
        }
    }
    return scene;
}

}  // namespace wormgait
