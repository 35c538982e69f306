#include "sim/fit/trial.hpp"

#include <algorithm>
#include <numbers>

#include "common/support/parallel.hpp"
#include "sim/controller/wave_output.hpp"
#include "sim/run/simulation.hpp"

namespace wormgait {
namespace {

/// Dense enough that the corners of |angle| do not make a mean depend on where the frames fall.
constexpr double sample_hz = 20;
/// `flex` is taken over 5 s.
constexpr double shortest_for_flex_s = 6;

/// Means under a Hann window of whole cycles. They equal those of an endless run and, unlike a plain mean over a
/// whole number of frames, change smoothly with the frequency.
Gait tapered_means(const TrackFeatures& features, double span_s) {
    std::vector<double> taper;
    for (const double time_s : features.time_s) {
        taper.push_back(time_s < span_s ? 1 - std::cos(2 * std::numbers::pi * time_s / span_s) : 0);
    }
    Gait gait;
    for (FeatureId id = 0; id < gait.size(); ++id) {
        double sum = 0;
        double weight = 0;
        for (std::size_t frame = 0; frame < taper.size(); ++frame) {
            if (const double value = features.values[id][frame]; !std::isnan(value)) {
                sum += taper[frame] * std::abs(value);
                weight += taper[frame];
            }
        }
        gait[id] = weight > 0 ? sum / weight : NAN;
    }
    return gait;
}

Trial measure(Recording& recording, double span_s, const Target& target) {
    Track& track = recording.tracks[0];
    see_through(target.optics, track);
    const TrackFeatures features = measure_features(recording, track, target.options);
    return {tapered_means(features, span_s), 1.0 * frames_in(features, target.state) / track.frames.size()};
}

}  // namespace

bool is_stepped(const Config& config) { return config.text("controller.type") == "stepped_cpg"; }

double wave_frequency_hz(const Config& config) {
    const auto number = [&](const char* name) { return config.number(wave_key(config, name)); };
    return is_stepped(config) ? 1 / (number("update_interval_s") * number("wavelength_joints"))
                              : number("frequency_hz");
}

std::vector<Trial> run_trials(std::span<const Config> configs, std::string_view engine, Purpose purpose,
                              const Target& target, int jobs) {
    const bool needs_flex = purpose == Purpose::check || (target.animals.empty() && target.mean.has(feature::flex));
    std::vector<Config> runs(configs.begin(), configs.end());
    std::vector<double> spans_s;
    for (Config& run : runs) {
        const double period_s = 1 / wave_frequency_hz(run);
        // The body settles once it has crawled its own length. The stepped wave must first reach the last joint.
        const double delay_s = is_stepped(run) ? joint_count * run.number(wave_key(run, "update_interval_s")) : 0;
        const double settle_s =
            std::max(delay_s, period_s) + std::max(period_s, 1.0) * (purpose == Purpose::search ? 1 : 2);
        spans_s.push_back(period_s * std::max(2.0, needs_flex ? std::ceil(shortest_for_flex_s / period_s) : 0));
        run.set("engine", engine).set("sample_hz", sample_hz).set("settle_s", clamp_to_range("settle_s", settle_s));
        run.set("duration_s", spans_s.back() + target.options.window_s);
    }
    std::vector<RunResult> results = simulate_all(runs, jobs);
    std::vector<Trial> trials(runs.size());
    parallel_for(runs.size(), jobs, [&](std::size_t i) {
        std::optional<Recording>& recording = results[i].recording;
        trials[i] = recording ? measure(*recording, spans_s[i], target) : Trial{.error = results[i].error};
    });
    return trials;
}

}  // namespace wormgait
