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
constexpr double straight_damping = 8;  // In the same unit: as if the noise had the bends of a shallow crawl to move.

// A wave that moves half a cycle between frames looks the same in both directions. Crawling stays under 0.9 Hz and
// swimming under 2.3 Hz; a swimmer shows itself by its long wave.
constexpr double longest_crawling_interval_s = 0.55;
constexpr double longest_swimming_interval_s = 0.21;
constexpr double most_cycles_in_a_gap = 0.3;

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
    // At 25, 50 or 100 frames a second the ratio is whole, and rounding in the times must not decide it.
    const double frames = 1.01 * denoise_half_width_s / postures.interval_s;
    const auto most = static_cast<std::size_t>(postures.size() > 1 ? std::min(frames, 50.0) : 0);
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

/// Covariances over the trunk for the step from one posture to the next, of the tangent angle T and the curvature K.
struct StepMoments {
    double drift = 0;  ///< Of minus the change of T with the mean of K.
    double mean_bend = 0;
    double bend_change = 0;
    double mean_tangent = 0;
    double tangent_change = 0;
};

/// At each position, for the step that leads to it.
std::vector<StepMoments> step_moments(const std::vector<Profile>& tangents) {
    std::vector<StepMoments> moments(tangents.size());
    Profile earlier{};
    Profile bends{};
    for (std::size_t i = 0; i < tangents.size(); ++i, earlier = bends) {
        for (int cell = margin_cells; cell < profile_cells - margin_cells; ++cell) {
            bends[cell] = curvature(tangents[i], cell);
        }
        if (i == 0) {
            continue;
        }
        const auto bend = [&](int cell) { return (bends[cell] + earlier[cell]) / 2; };
        const auto bend_change = [&](int cell) { return bends[cell] - earlier[cell]; };
        const auto tangent = [&](int cell) { return (tangents[i][cell] + tangents[i - 1][cell]) / 2; };
        const auto tangent_change = [&](int cell) { return tangents[i][cell] - tangents[i - 1][cell]; };
        moments[i] = {-trunk_covariance(tangent_change, bend), trunk_covariance(bend, bend),
                      trunk_covariance(bend_change, bend_change), trunk_covariance(tangent, tangent),
                      trunk_covariance(tangent_change, tangent_change)};
    }
    return moments;
}

/// The track's typical wavenumber k in rad/bl: for a sinusoid, var(K) = k^2 var(T). Covariances between successive
/// frames have the same ratio without the tracking noise, but vanish if frames are a quarter of a cycle apart.
double typical_wavenumber(const std::vector<StepMoments>& moments) {
    StepMoments sum;
    for (const StepMoments& step : moments) {
        sum.mean_bend += step.mean_bend;
        sum.bend_change += step.bend_change;
        sum.mean_tangent += step.mean_tangent;
        sum.tangent_change += step.tangent_change;
    }
    const double variance = sum.mean_tangent + sum.tangent_change / 4;
    const double covariance = sum.mean_tangent - sum.tangent_change / 4;
    const double square = std::abs(covariance) > variance / 2 ? (sum.mean_bend - sum.bend_change / 4) / covariance
                                                              : (sum.mean_bend + sum.bend_change / 4) / variance;
    // The bounds are wavelengths of 3 and 0.3 body lengths, beyond any gait.
    return square > 0 ? std::clamp(std::sqrt(square), 2.0, 20.0) : 20.0;
}

/// How far the shape slid toward the tail in the step to posture `i`, in body lengths: the least-squares d in
///     change of T = rotation - d * (mean of K).
/// For a sinusoid that moved by x this gives d = (2 / k) tan(k x / 2), which the last line inverts.
double slide_bl(const Postures& postures, const std::vector<StepMoments>& moments, std::size_t i, double k) {
    // Noise in K would shrink d. It is the part of the change of K that the change of T does not account for. A
    // swimmer's body is evenly curved twice a cycle, so noise and straightness are judged over the steps nearby.
    const auto reach = static_cast<std::size_t>(std::clamp(speed_window_s / 2 / postures.interval_s, 1.0, 20.0));
    double noise = 0;
    double signal = 0;
    double count = 0;
    for (std::size_t j = std::max(i, reach + 1) - reach; j <= i + reach && j < moments.size(); ++j) {
        if (j == i || (postures.follows_on(j) && postures[j].head_piece == postures[j - 1].head_piece)) {
            noise += (moments[j].bend_change - k * k * moments[j].tangent_change) / 4;
            signal += moments[j].mean_bend + k * k * moments[j].tangent_change / 4;
            ++count;
        }
    }
    const double straightness = std::max(0.0, 1 - (signal - noise) / count / least_curvature_variance);
    const double bend = moments[i].mean_bend - std::clamp(noise / count, 0.0, 0.75 * moments[i].mean_bend);
    return 2 / k * std::atan2(k * moments[i].drift / 2, bend + straight_damping * straightness);
}

}  // namespace

double mean_wave_speed(const Postures& postures, const BodyWave& wave, Stretch part, std::size_t i, double width_s) {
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

BodyWave follow_body_wave(const Postures& postures) {
    BodyWave wave{.tangent_rad = smooth_tangents(postures),
                  .travel_bl = std::vector<double>(postures.size()),
                  .speed_bl_per_s = std::vector<double>(postures.size(), NAN)};
    const std::vector<StepMoments> moments = step_moments(wave.tangent_rad);
    const double wavenumber = typical_wavenumber(moments);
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
        const double slide = slide_bl(postures, moments, i, wavenumber);
        wave.travel_bl[i] = wave.travel_bl[i - 1] + slide;
        cycles_per_s = std::abs(slide) * wavenumber / two_pi / step_s;
        return true;
    });
    std::erase_if(wave.sections, [&](Stretch part) {
        return postures[part.last()].time_s - postures[part.begin].time_s < shortest_section_s;
    });
    for (const Stretch section : wave.sections) {
        for (std::size_t i = section.begin; i < section.end; ++i) {
            wave.speed_bl_per_s[i] = mean_wave_speed(postures, wave, section, i, speed_window_s);
        }
    }
    return wave;
}

}  // namespace wormgait
