#pragma once

#include <cstdint>
#include <functional>
#include <vector>

#include "common/skeleton/recording.hpp"

namespace wormgait::test {

/// A worm that slides without slipping along a path whose direction is `swing_rad * sin(2 pi s / wavelength)` at the
/// arc length s. Its body wave travels at `frequency_hz * wavelength_bl` body lengths a second.
struct SyntheticWave {
    double length = 1000;  ///< In `unit`.
    Unit unit = Unit::um;
    double wavelength_bl = 0.65;  ///< Along the body.
    double swing_rad = 0.85;      ///< The steepest angle between the path and its axis.
    double frequency_hz = 0.3;    ///< Negative for a worm that reverses; 0 for one that lies still.
    double heading_rad = 0;       ///< The axis of the path.
    Point origin;
    double fps = 30;
    double duration_s = 20;
    double jitter_bl = 0;     ///< The standard deviation of the noise on each coordinate.
    double clock_jitter = 0;  ///< Each frame is early or late by up to this share of the frame interval.
    std::uint64_t seed = 1;
    std::function<double(double)> cycles_at;  ///< The undulations done by a time. If set, it replaces `frequency_hz`.

    /// The noiseless posture after a number of undulations.
    [[nodiscard]] Midline midline(double cycles) const;

    /// One track, with a known head and path.
    [[nodiscard]] Recording recording() const;

    /// The mean speed along the axis, in `unit` a second.
    [[nodiscard]] double axial_speed() const;

    /// The peak-to-peak width of the path, in `unit`.
    [[nodiscard]] double path_width() const;
};

/// Takes the midline from the frames `begin` up to but not including `end`.
void lose_frames(Track& track, std::size_t begin, std::size_t end);

}  // namespace wormgait::test
