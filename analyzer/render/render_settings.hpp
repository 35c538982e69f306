#pragma once

#include <cstdint>
#include <optional>

namespace wormgait {

enum class WormShade { dark, light };

/// How the stage moves: not at all; to recentre the first worm near the border; with it all the time, smoothly or in
/// small steps.
enum class ViewMotion { still, jumps, follows, steps };

enum class PlateEdge { none, lawn, drop };
enum class BackgroundMask { none, black, grey };
enum class BurnIn { none, logo, time, both };
enum class ColourCast { none, amber, green, blue };
enum class BitDepth { eight, twelve, sixteen };

/// The grey level of bare agar in full light, of 255.
inline double clear_level(WormShade polarity) { return polarity == WormShade::dark ? 190 : 25; }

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

    // Like the debris, these are counted in the area of one frame.
    int egg_count = 0;
    int bubble_count = 0;
    int fibre_count = 0;
    int blob_count = 0;
    int track_count = 0;
    double trail = 0;  ///< The opacity of the track that the worms leave.
    PlateEdge edge = PlateEdge::none;

    bool worms_drawn = true;
    double pale_band = 0;     ///< The share of its opacity that a band across the body lacks.
    double self_overlap = 0;  ///< At 1, a worm that crosses itself darkens as two worms do.

    double contrast = 1;
    double flicker = 0;  ///< The share by which the light rises and falls.
    BackgroundMask mask = BackgroundMask::none;
    double mask_rim_bl = 0.05;
    int border_px = 0;
    BurnIn burn_in = BurnIn::none;
    ColourCast colour_cast = ColourCast::none;
    BitDepth depth = BitDepth::eight;
    std::optional<double> stated_fps;  ///< What the video file says, in place of the true rate.

    /// Throws a UsageError that names the flag and its range.
    void validate() const;
};

/// Each effect draws from its own stream of the seed, so that turning one on leaves the others as they were.
enum class RenderStream : std::uint64_t {
    light = 1,
    debris,
    tissue,
    noise_table,
    noise_frame,
    agar,
    dust,
    edge,
    flicker,
    mixture
};

inline std::uint64_t stream_of(RenderStream effect, std::uint64_t item = 0) {
    return static_cast<std::uint64_t>(effect) << 48U | item;
}

}  // namespace wormgait
