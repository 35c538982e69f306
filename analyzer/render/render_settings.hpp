#pragma once

#include <cstdint>
#include <optional>

namespace wormgait {

enum class WormShade { dark, light };

/// How the stage moves: not at all; to recentre the first worm near the border; with it all the time, smoothly or in
/// small steps.
enum class ViewMotion { still, jumps, follows, steps };

/// What the microscope and its camera are like (docs/render.md).
struct RenderSettings {
    int width_px = 1024;
    int height_px = 768;
    /// With neither this nor `worm_px`, the whole path fits. A worm in pixels or body lengths counts as 1000 um long.
    std::optional<double> um_per_px;
    std::optional<double> worm_px;            ///< The scale as the median length of the worms.
    std::optional<double> frames_per_second;  ///< By default that of the skeleton file.
    WormShade polarity = WormShade::dark;     ///< Dark on bright field, or light on dark field.
    double noise_levels = 3;                  ///< Standard deviation, of 255 grey levels.
    double blur_px = 0.7;                     ///< Standard deviation of the Gaussian.
    double uneven_light = 0.2;                ///< The share of the light that the dimmest corner lacks.
    int debris_count = 10;
    std::uint64_t seed = 1;

    ViewMotion view = ViewMotion::still;
    int jump_frames = 3;             ///< The blurred frames in a jump.
    std::optional<double> slack_bl;  ///< How far the worm strays from the middle before a jump or a step.
    double agar_texture = 0;         ///< Standard deviation, as a share of an opaque body's contrast.
    int dust_count = 0;              ///< Spots that stay with the camera.

    /// Throws a UsageError that names the flag and its range.
    void validate() const;
};

/// Each effect draws from its own stream of the seed, so that turning one on leaves the others as they were.
enum class RenderStream : std::uint64_t { light = 1, debris, tissue, noise_table, noise_frame, agar, dust };

inline std::uint64_t stream_of(RenderStream effect, std::uint64_t item = 0) {
    return static_cast<std::uint64_t>(effect) << 48U | item;
}

}  // namespace wormgait
