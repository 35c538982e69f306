#include "tests/support/synthetic_wave.hpp"

#include <array>
#include <numbers>

#include "common/support/random.hpp"

namespace wormgait::test {
namespace {

constexpr double two_pi = 2 * std::numbers::pi;

/// The path in closed form, by the Jacobi-Anger expansion of exp(i swing sin(phase)) in Bessel functions.
class WavyPath {
public:
    explicit WavyPath(const SyntheticWave& wave) : wave_(wave) {
        for (std::size_t order = 0; order < bessel_.size(); ++order) {
            bessel_[order] = std::cyl_bessel_j(static_cast<double>(order), wave.swing_rad);
        }
    }

    /// Along and across the axis.
    [[nodiscard]] Point at(double phase) const {
        Point point{bessel_[0] * phase, 0};
        for (int order = 1; order < static_cast<int>(bessel_.size()); ++order) {
            const double size = 2 * bessel_[order] / order;
            point +=
                order % 2 == 0 ? Point{size * std::sin(order * phase), 0} : Point{0, -size * std::cos(order * phase)};
        }
        return point * (wave_.length * wave_.wavelength_bl / two_pi);
    }

    [[nodiscard]] Midline midline(double cycles) const {
        const Point axis = direction(wave_.heading_rad);
        Midline midline;
        for (int station = 0; station < station_count; ++station) {
            const Point point = at(two_pi * (cycles - station_fraction[station] / wave_.wavelength_bl));
            midline[station] = wave_.origin + axis * point.x + perpendicular(axis) * point.y;
        }
        return midline;
    }

private:
    const SyntheticWave& wave_;
    std::array<double, 7> bessel_{};
};

}  // namespace

Midline SyntheticWave::midline(double cycles) const { return WavyPath(*this).midline(cycles); }

Recording SyntheticWave::recording() const {
    const WavyPath path(*this);
    Random random(seed);
    Track track;
    for (std::int64_t index = 0; index <= std::llround(duration_s * fps); ++index) {
        const double time_s = (static_cast<double>(index) + random.uniform(-clock_jitter, clock_jitter)) / fps;
        Midline posture = path.midline(cycles_at ? cycles_at(time_s) : frequency_hz * time_s);
        for (int station = 0; jitter_bl > 0 && station < station_count; ++station) {
            posture[station] += Point{random.normal(), random.normal()} * (jitter_bl * length);
        }
        track.frames.push_back({.index = index, .time_s = time_s, .midline = posture});
    }
    return {.name = "wave", .source = Source::sim, .unit = unit, .tracks = {std::move(track)}};
}

double SyntheticWave::axial_speed() const {
    return std::abs(frequency_hz) * wavelength_bl * length * std::cyl_bessel_j(0.0, swing_rad);
}

double SyntheticWave::path_width() const { return -2 * WavyPath(*this).at(0).y; }

void lose_frames(Track& track, std::size_t begin, std::size_t end) {
    for (std::size_t i = begin; i < end; ++i) {
        track.frames[i].status = "lost";
        track.frames[i].midline.reset();
    }
}

}  // namespace wormgait::test
