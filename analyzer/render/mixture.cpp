#include "analyzer/render/mixture.hpp"

#include <algorithm>
#include <array>

#include "common/support/random.hpp"

namespace wormgait {
namespace {

class Dice {
public:
    explicit Dice(std::uint64_t seed) : random_(seed, stream_of(RenderStream::mixture)) {}

    bool chance(double probability) { return random_.uniform() < probability; }

    /// Rounded, so that the flags are short.
    double between(double low, double high) { return std::round(1000 * random_.uniform(low, high)) / 1000; }

    /// With this `probability`, a value from `low` to `high`; otherwise 0.
    double maybe(double probability, double low, double high) { return chance(probability) ? between(low, high) : 0; }

    /// With this `probability`, one of 1 to `most`; otherwise 0, which is the plain value of each enumeration.
    template <class Value = int>
    Value some(double probability, int most) {
        return static_cast<Value>(chance(probability) ? 1 + random_.index(most) : 0);
    }

private:
    Random random_;
};

void choose_optics(RenderSettings& settings, Dice& dice) {
    const double worm_px = std::round(30 * std::pow(500.0 / 30, dice.between(0, 1)));
    settings.worm_px = worm_px;
    settings.height_px = 24 * static_cast<int>(std::clamp(worm_px * dice.between(2, 6), 192.0, 960.0) / 24);
    settings.width_px = settings.height_px * 4 / 3;
    settings.polarity = dice.chance(0.35) ? WormShade::light : WormShade::dark;
    settings.contrast = dice.chance(0.3) ? dice.between(0.15, 0.5) : dice.between(0.6, 1.1);
    // The body stays at least ten times the noise, and the blur under a third of its width.
    settings.noise_levels = dice.between(0.5, std::min(7.0, 10 * settings.contrast));
    settings.blur_px = dice.between(0.4, 0.6 + worm_px / 150);
    settings.uneven_light = dice.between(0, 0.6);
    settings.flicker = dice.maybe(0.25, 0.02, 0.12);
    settings.dust_count = dice.some(0.4, 8);
    settings.view = dice.some<ViewMotion>(0.5, 3);
    if (settings.view == ViewMotion::jumps) {
        settings.jump_frames = dice.some(0.85, 5);
        settings.slack_bl = dice.between(0.2, std::clamp(settings.height_px / (2 * worm_px) - 0.7, 0.25, 1.2));
    }
}

void choose_plate(RenderSettings& settings, Dice& dice) {
    settings.agar_texture = dice.maybe(0.7, 0.01, 0.06);
    settings.debris_count = dice.some(0.8, 20);
    settings.egg_count = dice.some(0.3, 12);
    settings.bubble_count = dice.some(0.2, 3);
    settings.fibre_count = dice.some(0.2, 2);
    settings.blob_count = dice.some(0.2, 1);
    settings.track_count = dice.some(0.4, 6);
    settings.trail = dice.maybe(0.4, 0.08, 0.3);
    settings.edge = dice.some<PlateEdge>(0.3, 2);
    settings.pale_band = dice.maybe(0.2, 0.4, 0.85);
    settings.self_overlap = dice.between(0.3, 1);
}

void choose_software(RenderSettings& settings, Dice& dice) {
    settings.mask = dice.some<BackgroundMask>(0.15, 2);
    if (settings.mask != BackgroundMask::none) {
        settings.mask_rim_bl = dice.between(0.02, 0.12);
    }
    settings.border_px = dice.some(0.2, settings.height_px / 14);
    settings.burn_in = dice.some<BurnIn>(0.25, 3);
    settings.depth = dice.some<BitDepth>(0.25, 2);
    if (settings.depth == BitDepth::eight) {
        settings.colour_cast = dice.some<ColourCast>(0.25, 3);
    }
    if (const int wrong = dice.some(0.25, 4); wrong > 0) {
        settings.stated_fps = std::array{7, 25, 30, 66}.at(wrong - 1);
    }
}

}  // namespace

RenderSettings mixture_settings(std::uint64_t seed) {
    Dice dice(seed);
    RenderSettings settings{.seed = seed};
    choose_optics(settings, dice);
    choose_plate(settings, dice);
    choose_software(settings, dice);
    return settings;
}

}  // namespace wormgait
