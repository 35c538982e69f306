#include "common/features/body_wave.hpp"

namespace wormgait {
namespace {

constexpr double two_pi = 2 * std::numbers::pi;

/// The cells left out at each end, where the head forages and the tail trails.
constexpr int margin_cells = 6;
constexpr int trunk_cells = profile_cells - 2 * margin_cells;

constexpr double denoise_half_width_s = 0.04;  // Under a tenth of a swimmer's period.
constexpr double speed_window_s = 0.5;
constexpr double shortest_section_s = 0.3;
constexpr double longest_gap_s = 0.4;

/// Below this variance of curvature, in (rad/bl)^2, the body is straight and its apparent wave is tracking noise.
constexpr double least_curvature_variance = 1;

// A wave that moves half a cycle between frames looks the same in both directions. Crawling stays under 0.9 Hz and
// swimming under 2.3 Hz; a swimmer shows itself by its long wave.
constexpr double longest_crawling_interval_s = 0.55;
constexpr double longest_swimming_interval_s = 0.21;
constexpr double shortest_swimming_wave_bl = 1.25;
constexpr double most_cycles_in_a_gap = 0.3;

/// In rad/bl, by a difference of fourth order.
double curvature(const Profile& tangent, int cell) {
    return (8 * (tangent[cell + 1] - tangent[cell - 1]) - (tangent[cell + 2] - tangent[cell - 2])) *
           (profile_cells / 12.0);
}

/// A binomial filter with a standard deviation of 0.034 body lengths.
Profile smooth_along_body(const Profile& raw) {
    Profile smooth = raw;
    for (int i = 3; i + 3 < profile_cells; ++i) {
        smooth[i] =
            (20 * raw[i] + 15 * (raw[i - 1] + raw[i + 1]) + 6 * (raw[i - 2] + raw[i + 2]) + raw[i - 3] + raw[i + 3]) /
            64;
    }
    return smooth;
}

/// Symmetric filters in space and time, which change the height of a wave but not its speed.
std::vector<Profile> smooth_tangents(const Postures& postures) {
    std::vector<Profile> smooth(postures.size());
    const auto unbroken = [&](std::size_t i) {
        return postures.follows_on(i) && postures[i].head_piece == postures[i - 1].head_piece;
    };
    const auto most =
        static_cast<std::size_t>(postures.size() > 1 ? std::min(denoise_half_width_s / postures.interval_s, 50.0) : 0);
    for (const Stretch part : split_stretch({0, postures.size()}, unbroken)) {
        for (std::size_t i = part.begin; i < part.end; ++i) {
            const std::size_t reach = std::min({most, i - part.begin, part.last() - i});
            const double weight = 1 / static_cast<double>(2 * reach + 1);
            Profile mean{};
            for (std::size_t j = i - reach; j <= i + reach; ++j) {
                for (int cell = 0; cell < profile_cells; ++cell) {
                    mean[cell] += weight * postures[j].tangent_rad[cell];
                }
            }
            smooth[i] = smooth_along_body(mean);
        }
    }
    return smooth;
}

/// The covariance over the trunk of two functions of the cell.
template <typename First, typename Second>
double trunk_covariance(First first, Second second) {
    double sum_a = 0;
    double sum_b = 0;
    double sum_ab = 0;
    for (int cell = margin_cells; cell < profile_cells - margin_cells; ++cell) {
        const double a = first(cell);
        const double b = second(cell);
        sum_a += a;
        sum_b += b;
        sum_ab += a * b;
    }
    return (sum_ab - sum_a * sum_b / trunk_cells) / trunk_cells;
}

/// The track's typical wavenumber in rad/bl: for a sinusoid, var(curvature) = k^2 var(tangent).
double typical_wavenumber(const std::vector<Profile>& tangents) {
    double tangent_variance = 0;
    double curvature_variance = 0;
    for (const Profile& profile : tangents) {
        const auto tangent = [&](int cell) { return profile[cell]; };
        const auto bend = [&](int cell) { return curvature(profile, cell); };
        tangent_variance += trunk_covariance(tangent, tangent);
        curvature_variance += trunk_covariance(bend, bend);
    }
    // The bounds are wavelengths of 3 and 0.3 body lengths, beyond any gait.
    return tangent_variance > 0 ? std::clamp(std::sqrt(curvature_variance / tangent_variance), 2.0, 20.0) : 20.0;
}

/// How far the shape slid toward the tail, in body lengths: the least-squares d in
///     after - before = rotation - d * (mean curvature of the two).
/// For a sinusoid that moved by x this gives d = (2 / k) tan(k x / 2), which the last line inverts.
double slide_bl(const Profile& before, const Profile& after, double wavenumber) {
    Profile bends{};
    for (int cell = margin_cells; cell < profile_cells - margin_cells; ++cell) {
        bends[cell] = (curvature(before, cell) + curvature(after, cell)) / 2;
    }
    const auto bend = [&](int cell) { return bends[cell]; };
    const auto change = [&](int cell) { return after[cell] - before[cell]; };
    // A fast wave partly cancels in the mean of two frames; its change then shows that the body is not straight.
    const double least = least_curvature_variance - trunk_covariance(change, change) * wavenumber * wavenumber / 4;
    const double slide = -trunk_covariance(change, bend) / std::max({trunk_covariance(bend, bend), least, 1e-6});
    return 2 / wavenumber * std::atan(wavenumber * slide / 2);
}

/// The mean speed of the wave within `width_s` around posture `i`, as far as `part` reaches.
double mean_speed(const Postures& postures, const BodyWave& wave, Stretch part, std::size_t i, double width_s) {
    const auto travel_at = [&](double time_s) {
        const Posture* first = postures.all.data();
        const std::size_t after =
            std::ranges::lower_bound(first + part.begin + 1, first + part.last(), time_s, {}, &Posture::time_s) - first;
        const double early = (postures[after].time_s - time_s) / postures.step_s(after);
        return wave.travel_bl[after] - early * (wave.travel_bl[after] - wave.travel_bl[after - 1]);
    };
    const double from_s = std::max(postures[i].time_s - width_s / 2, postures[part.begin].time_s);
    const double to_s = std::min(postures[i].time_s + width_s / 2, postures[part.last()].time_s);
    return (travel_at(to_s) - travel_at(from_s)) / (to_s - from_s);
}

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
        return travel > 0.1 && travel < 2 ? crossings[i].time_s - crossings[i - 1].time_s : NAN;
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

BodyWave follow_body_wave(const Postures& postures) {
    BodyWave wave{.tangent_rad = smooth_tangents(postures),
                  .travel_bl = std::vector<double>(postures.size()),
                  .speed_bl_per_s = std::vector<double>(postures.size(), NAN)};
    const double wavenumber = typical_wavenumber(wave.tangent_rad);
    const bool swims = two_pi / wavenumber > shortest_swimming_wave_bl;
    wave.undersampled = postures.interval_s > (swims ? longest_swimming_interval_s : longest_crawling_interval_s);
    if (wave.undersampled) {
        return wave;
    }
    double cycles_per_s = 0;
    wave.sections = split_stretch({0, postures.size()}, [&](std::size_t i) {
        const double step_s = postures.step_s(i);
        const bool bridged =
            step_s < longest_gap_s + postures.interval_s * 1.1 && cycles_per_s * step_s < most_cycles_in_a_gap;
        if (postures[i].head_piece != postures[i - 1].head_piece || !(postures.follows_on(i) || bridged)) {
            return false;
        }
        const double slide = slide_bl(wave.tangent_rad[i - 1], wave.tangent_rad[i], wavenumber);
        wave.travel_bl[i] = wave.travel_bl[i - 1] + slide;
        cycles_per_s = std::abs(slide) * wavenumber / two_pi / step_s;
        return true;
    });
    std::erase_if(wave.sections, [&](Stretch part) {
        return postures[part.last()].time_s - postures[part.begin].time_s < shortest_section_s;
    });
    for (const Stretch section : wave.sections) {
        for (std::size_t i = section.begin; i < section.end; ++i) {
            wave.speed_bl_per_s[i] = mean_speed(postures, wave, section, i, speed_window_s);
        }
    }
    return wave;
}

std::vector<Undulation> measure_undulation(const Postures& postures, const BodyWave& wave, Stretch run) {
    constexpr std::array cells{8, 11, 14, 16, 19, 21, 24, 27};  // The same from either end.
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
                             std::abs(mean_speed(postures, wave, run, run.begin + i, period_s)) * period_s};
        }
    }
    return undulation;
}

}  // namespace wormgait
