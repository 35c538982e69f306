#pragma once

#include "common/features/features.hpp"
#include "sim/config/config_file.hpp"

namespace wormgait::test {

/// A config with each KEY=VALUE of `--set` applied.
inline Config with(Config config, const std::vector<std::string>& settings) {
    for (const std::string& setting : settings) {
        apply_setting(config, setting);
    }
    return config;
}

inline Config with(const char* preset, const std::vector<std::string>& settings = {}) {
    return with(read_config(preset), settings);
}

inline double mean_of(const Recording& recording, FeatureId id, State state = State::all) {
    return summarise(measure_features(recording, recording.tracks[0]), state, id).mean;
}

}  // namespace wormgait::test
