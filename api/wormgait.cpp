#include "api/wormgait/wormgait.hpp"

#include "analyzer/track/track_recording.hpp"
#include "api/conversion.hpp"
#include "common/features/features.hpp"
#include "common/skeleton/skeleton_file.hpp"
#include "common/support/console.hpp"
#include "common/support/error.hpp"
#include "common/support/version.hpp"
#include "sim/run/cautions.hpp"
#include "sim/run/plan.hpp"
#include "sim/run/simulation.hpp"

namespace wormgait {
namespace {

api::Features to_public(const TrackFeatures& measured) {
    api::Features features{measured.worm};
    for (const State state : measured.states) {
        features.states.emplace_back(to_string(state));
    }
    for (FeatureId id = 0; id < feature::count; ++id) {
        const std::string& name = feature_catalogue()[id].name;
        features.units[name] = measured.unit(id);
        if (id < feature::per_frame_count) {
            features.per_frame[name] = measured.values[id];
        }
        for (const State state : summary_states) {
            if (const Summary found = summarise(measured, state, id); found.n > 0) {
                features.summary[std::string(to_string(state))][name] = {found.n, found.mean, found.sd, found.median};
            }
        }
    }
    for (const Omission& omission : measured.omissions) {
        features.omissions.push_back(fmt::format("{}: {}", omission.what, omission.reason));
    }
    return features;
}

}  // namespace

std::string api::version() { return std::string(wormgait::version()); }

api::Recording api::read_recording(const Path& file) { return to_public(read_skeleton_file(file)); }

void api::write_recording(const api::Recording& recording, const Path& file) {
    write_skeleton_file(from_public(recording), file);
}

std::vector<api::Recording> api::simulate(const Path& config, const std::vector<std::string>& settings) {
    const Plan plan = plan_runs({config}, settings);
    std::vector<Config> configs;
    configs.reserve(plan.runs.size());
    for (const PlannedRun& run : plan.runs) {
        configs.push_back(run.config);
    }
    std::vector<api::Recording> recordings;
    for (RunResult& result : simulate_all(configs, 0)) {
        const std::string& name = plan.runs[recordings.size()].name;
        if (!result.recording) {
            throw InputError("{}: {}", name, result.error);
        }
        for (const std::string& caution : numerical_cautions(*result.recording, configs[recordings.size()])) {
            print_warning(fmt::format("{}: {}", name, caution));
        }
        recordings.push_back(to_public(*result.recording));
        recordings.back().name = name;
        result.recording.reset();
    }
    return recordings;
}

api::Tracked api::track(const Path& video, const std::multimap<std::string, std::string>& settings) {
    GivenSettings given;
    for (const auto& [key, value] : settings) {
        const TrackOption* option = find_track_option(key);
        if (option == nullptr) {
            throw UsageError("'{}' is no setting. Use the flags of `wormanalyzer track`, with _ for -.", key);
        }
        if (given.contains(key) && option->kind != TrackOption::Kind::list) {
            throw UsageError("the setting {} is given twice. Keep one.", key);
        }
        given[key].push_back(option->checked(value, key));
    }
    TrackResult result = track_recording(video, to_settings(given));
    return {to_public(result.recording), std::move(result.warnings)};
}

std::vector<api::Features> api::measure(const api::Recording& recording, const api::FeatureOptions& options) {
    if (!std::isfinite(options.window_s) || options.window_s <= 0) {
        throw UsageError("window_s is {}. It must be above 0.", options.window_s);
    }
    const wormgait::Recording checked = from_public(recording);
    std::vector<api::Features> features;
    features.reserve(checked.tracks.size());
    for (const wormgait::Track& worm : checked.tracks) {
        features.push_back(to_public(measure_features(checked, worm, {options.window_s, options.body_lengths})));
    }
    return features;
}

}  // namespace wormgait
