#pragma once

#include <vector>

#include "common/features/posture.hpp"
#include "common/features/series.hpp"

namespace wormgait {

/// A crawler's wave is shorter.
inline constexpr double shortest_swimming_wave_bl = 1.25;

/// How the bends travel along the body. Each vector runs parallel to the postures; head to tail is positive.
struct BodyWave {
    std::vector<Profile> tangent_rad;    ///< Smoothed.
    std::vector<Stretch> sections;       ///< The stretches through which the wave could be followed.
    std::vector<double> travel_bl;       ///< The distance since the start of the section.
    std::vector<double> speed_bl_per_s;  ///< NaN outside the sections.
    bool undersampled = false;           ///< The frame rate is too low for this gait, so there is no section.
};

BodyWave follow_body_wave(const Postures& postures);

/// The mean speed of the wave within `width_s` around posture `i`, as far as `part` reaches: two postures or more of
/// one section.
double mean_wave_speed(const Postures& postures, const BodyWave& wave, Stretch part, std::size_t i, double width_s);

struct Undulation {
    double frequency_hz = NAN;
    double wavelength_bl = NAN;
};

/// One for each posture of `run`, a stretch of one section in which the wave keeps its direction. NaN where no half
/// cycle is seen whole.
std::vector<Undulation> measure_undulation(const Postures& postures, const BodyWave& wave, Stretch run);

}  // namespace wormgait
