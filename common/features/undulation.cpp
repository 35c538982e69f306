#include "common/features/body_wave.hpp"
#include "common/support/quantile.hpp"

namespace wormgait {
namespace {

/// Where the curvature at one place on the body passes through zero.
struct Crossing {
    std::size_t after = 0;  ///< The first posture past it.
    double time_s = 0;
};

/// A crossing counts once the curvature is clear of zero on the other side, so that jitter adds none.
std::vector<Crossing> find_crossings(const Postures& postures, const BodyWave& wave, Stretch run, int cell) {
    const auto bend = [&](std::size_t i) { return curvature(wave.tangent_rad[i], cell); };
    double power = 0;
    for (std::size_t i = run.begin; i < run.end; ++i) {
        power += bend(i) * bend(i);
    }
    const double clear = 0.3 * std::sqrt(power / static_cast<double>(run.end - run.begin));
    std::vector<Crossing> crossings;
    Crossing latest;
    bool positive = bend(run.begin) > 0;
    for (std::size_t i = run.begin + 1; i < run.end; ++i) {
        const double before = bend(i - 1);
        const double now = bend(i);
        if ((now > 0) != (before > 0)) {
            latest = {i, postures[i].time_s - postures.step_s(i) * now / (now - before)};
        }
        if ((now > 0) != positive && std::abs(now) > clear) {
            crossings.push_back(latest);
            positive = !positive;
        }
    }
    return crossings;
}

/// The period during each half cycle. A worm on a curve bends longer to one side, so each half is completed by the
/// mean of its neighbours. NaN for a half in which the wave travelled too little or too far to be one.
std::vector<double> periods_s(const std::vector<Crossing>& crossings, const BodyWave& wave) {
    const auto half_s = [&](std::size_t i) -> double {
        if (i == 0 || i >= crossings.size()) {
            return NAN;
        }
        const double travel = std::abs(wave.travel_bl[crossings[i].after] - wave.travel_bl[crossings[i - 1].after]);
        return travel > 0.15 && travel < 2 ? crossings[i].time_s - crossings[i - 1].time_s : NAN;
    };
    std::vector<double> periods;
    for (std::size_t i = 1; i < crossings.size(); ++i) {
        // fmin and fmax pass over a NaN.
        const double other = (std::fmin(half_s(i - 1), half_s(i + 1)) + std::fmax(half_s(i - 1), half_s(i + 1))) / 2;
        periods.push_back(half_s(i) + (std::isnan(other) ? half_s(i) : other));
    }
    return periods;
}

}  // namespace

std::vector<Undulation> measure_undulation(const Postures& postures, const BodyWave& wave, Stretch run) {
    static constexpr std::array cells{8, 11, 14, 16, 19, 21, 24, 27};  // The same from either end.
    struct Votes {
        std::array<double, cells.size()> period_s;
        std::size_t count = 0;
    };
    std::vector<Votes> votes(run.end - run.begin);
    for (const int cell : cells) {
        const std::vector<Crossing> crossings = find_crossings(postures, wave, run, cell);
        const std::vector<double> periods = periods_s(crossings, wave);
        for (std::size_t half = 0; half < periods.size(); ++half) {
            for (std::size_t i = crossings[half].after; i < crossings[half + 1].after && periods[half] > 0; ++i) {
                Votes& vote = votes[i - run.begin];
                vote.period_s[vote.count++] = periods[half];
            }
        }
    }
    std::vector<Undulation> undulation(votes.size());
    for (std::size_t i = 0; i < votes.size(); ++i) {
        if (votes[i].count > 0) {
            const double period_s = median_in_place({votes[i].period_s.data(), votes[i].count});
            undulation[i] = {1 / period_s,
                             std::abs(mean_wave_speed(postures, wave, run, run.begin + i, period_s)) * period_s};
        }
    }
    return undulation;
}

}  // namespace wormgait
