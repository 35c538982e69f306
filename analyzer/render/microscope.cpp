#include "analyzer/render/microscope.hpp"

#include <algorithm>
#include <opencv2/imgproc.hpp>

namespace wormgait {
namespace {

constexpr int fraction_bits = 6;
constexpr int one_level = 1 << fraction_bits;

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

void add_ellipse(cv::Mat_<float>& opacity, Point centre, Point axis, Point radii, double strength) {
    const double reach = std::min<double>(std::max(radii.x, radii.y), opacity.cols + opacity.rows) + 2;
    const cv::Rect box =
        cv::Rect(cv::Rect2d(centre.x - reach, centre.y - reach, 2 * reach, 2 * reach)) & cv::Rect({}, opacity.size());
    for (int y = box.y; y < box.br().y; ++y) {
        for (int x = box.x; x < box.br().x; ++x) {
            const Point offset{x - centre.x, y - centre.y};
            const double outward = norm({dot(offset, axis) / radii.x, cross(offset, axis) / radii.y});
            const double cover = std::clamp((1 - outward) * radii.y + 0.5, 0.0, std::min(1.0, 2 * radii.y));
            opacity(y, x) += static_cast<float>((1 - opacity(y, x)) * cover * strength * (1 - 0.3 * outward * outward));
        }
    }
}

/// Specks, eggs and clumps of bacteria, none longer than an eighth of a worm.
cv::Mat_<float> debris_field(cv::Size size, int count, double worm_px, Random random) {
    cv::Mat_<float> opacity(size, 0.0F);
    for (int i = 0; i < count; ++i) {
        const Point centre{random.uniform(0, size.width - 1), random.uniform(0, size.height - 1)};
        const Point axis = direction(random.uniform(0, std::numbers::pi));
        const double kind = random.uniform();
        if (kind < 0.25) {
            add_ellipse(opacity, centre, axis, Point{0.025, 0.015} * worm_px, 0.8);
            continue;
        }
        const int grains = kind < 0.5 ? 7 : 1;
        for (int grain = 0; grain < grains; ++grain) {
            const Point offset = Point{random.uniform(-1, 1), random.uniform(-1, 1)} * (0.025 * worm_px);
            const double radius = random.uniform(0.005, 0.022) * worm_px;
            const Point radii{radius, radius * random.uniform(0.5, 1)};
            add_ellipse(opacity, centre + offset, axis, radii, random.uniform(0.3, 0.9) / std::cbrt(grains));
        }
    }
    return opacity;
}

}  // namespace

Microscope::Microscope(const RenderSettings& settings, double worm_px) : settings_(settings) {
    const cv::Size size(settings.width_px, settings.height_px);
    const auto random = [&](RenderStream effect) { return Random(settings.seed, stream_of(effect)); };
    const double clear_level = settings.polarity == WormShade::dark ? 190 : 25;
    const double opaque_level = settings.polarity == WormShade::dark ? 45 : 205;

    const cv::Mat_<float> light = lamp_field(size, settings.uneven_light, random(RenderStream::light));
    const cv::Mat_<float> debris =
        blurred(debris_field(size, settings.debris_count, worm_px, random(RenderStream::debris)));
    cv::multiply(light, debris * (opaque_level - clear_level) + clear_level, background_, one_level, CV_16S);
    light.convertTo(opaque_, CV_16S, opaque_level * one_level);

    Random noise = random(RenderStream::noise_table);
    noise_.resize(noise_offsets + size.width);
    if (settings.noise_levels > 0) {
        std::ranges::generate(noise_, [&] {
            return cv::saturate_cast<std::int16_t>(noise.normal(0, settings.noise_levels * one_level));
        });
    }
}

int Microscope::blur_reach_px() const { return static_cast<int>(std::ceil(3.5 * settings_.blur_px)); }

cv::Mat_<float> Microscope::blurred(const cv::Mat_<float>& image) const {
    const int side = 2 * blur_reach_px() + 1;
    cv::Mat_<float> result;
    cv::GaussianBlur(image, result, {side, side}, settings_.blur_px);
    return result;
}

cv::Mat Microscope::photograph(std::span<const OpacityPatch> worms, std::int64_t index) const {
    cv::Mat_<std::int16_t> levels = background_.clone();
    for (const OpacityPatch& worm : worms) {
        add_worm(worm, levels);
    }
    return expose(levels, index);
}

void Microscope::add_worm(const OpacityPatch& worm, cv::Mat_<std::int16_t>& levels) const {
    const cv::Rect visible = worm.area & cv::Rect({}, levels.size());
    if (visible.empty()) {
        return;
    }
    const cv::Mat_<float> opacity = blurred(worm.opacity)(visible - worm.area.tl());
    for (int y = 0; y < visible.height; ++y) {
        std::int16_t* level = &levels(visible.y + y, visible.x);
        const std::int16_t* opaque = &opaque_(visible.y + y, visible.x);
        const float* hidden = opacity[y];
        for (int x = 0; x < visible.width; ++x) {
            level[x] = static_cast<std::int16_t>(level[x] + static_cast<int>(hidden[x] * (opaque[x] - level[x])));
        }
    }
}

cv::Mat Microscope::expose(const cv::Mat_<std::int16_t>& levels, std::int64_t index) const {
    Random random(settings_.seed, stream_of(RenderStream::noise_frame, index));
    cv::Mat image(levels.size(), CV_8UC1);
    const int width = levels.cols;
    for (int y = 0; y < levels.rows; ++y) {
        const std::int16_t* level = levels[y];
        const std::int16_t* noise = &noise_[random.index(noise_offsets)];
        std::uint8_t* pixel = image.ptr(y);
        for (int x = 0; x < width; ++x) {
            const auto rounded = static_cast<std::int16_t>((level[x] + noise[x] + one_level / 2) >> fraction_bits);
            pixel[x] = static_cast<std::uint8_t>(std::clamp<std::int16_t>(rounded, 0, 255));
        }
    }
    return image;
}

}  // namespace wormgait
