#include <numeric>

#include "common/features/features.hpp"
#include "common/features/series.hpp"
#include "common/support/quantile.hpp"

namespace wormgait {
namespace {

std::vector<double> bout_durations_s(const TrackFeatures& features, State state) {
    std::vector<double> durations;
    for (const Bout& bout : features.bouts) {
        if (state == State::all || bout.state == state) {
            durations.push_back(bout.duration_s);
        }
    }
    return durations;
}

double total(const std::vector<double>& values) { return std::accumulate(values.begin(), values.end(), 0.0); }

std::vector<double> bout_samples(const TrackFeatures& features, State state, FeatureId id) {
    const bool is_rate = id == feature::reversal_rate || id == feature::omega_turn_rate;
    const State counted = !is_rate ? state : id == feature::reversal_rate ? State::reverse : State::turn;
    if (features.bouts.empty() || is_rate != (state == State::all) || !features.can_show(counted)) {
        return {};
    }
    std::vector<double> durations = bout_durations_s(features, counted);
    if (id == feature::bout_duration) {
        return durations;
    }
    const double observed_s = total(bout_durations_s(features, State::all));
    const auto count = static_cast<double>(durations.size());
    return {is_rate                     ? 60 * count / observed_s
            : id == feature::bout_count ? count
                                        : 100 * total(durations) / observed_s};
}

}  // namespace

std::vector<double> feature_samples(const TrackFeatures& features, State state, FeatureId id) {
    if (id >= feature::per_frame_count) {
        return bout_samples(features, state, id);
    }
    const std::vector<double>& values = features.values[id];
    std::vector<double> samples;
    samples.reserve(values.size());
    for (std::size_t i = 0; i < values.size(); ++i) {
        if ((state == State::all || features.states[i] == state) && !std::isnan(values[i])) {
            samples.push_back(std::abs(values[i]));
        }
    }
    return samples;
}

Summary summarise(const TrackFeatures& features, State state, FeatureId id) {
    std::vector<double> samples = feature_samples(features, state, id);
    if (samples.empty()) {
        return {};
    }
    const auto count = static_cast<double>(samples.size());
    const double mean = total(samples) / count;
    double squares = 0;
    for (const double sample : samples) {
        squares += (sample - mean) * (sample - mean);
    }
    return {samples.size(), mean, count > 1 ? std::sqrt(squares / (count - 1)) : NAN, median_in_place(samples)};
}

std::size_t frames_in(const TrackFeatures& features, State state) {
    if (state == State::all) {
        return std::ranges::count_if(features.values[feature::amplitude], [](double v) { return !std::isnan(v); });
    }
    return std::ranges::count(features.states, state);
}

}  // namespace wormgait
