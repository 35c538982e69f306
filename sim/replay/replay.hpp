#pragma once

#include <string>
#include <vector>

#include "common/skeleton/recording.hpp"
#include "sim/config/config.hpp"

namespace wormgait {

/// The travel of one worm. Speeds are means of the size of the `speed` feature, and NaN where no frame has one.
struct ReplayedWorm {
    std::size_t pieces = 0;
    double noise_bl = NAN;
    std::string speed_unit;
    std::size_t predicted_frames = 0;
    double predicted_speed = NAN;
    std::size_t compared_frames = 0;  ///< Those with both a predicted and a measured speed.
    double compared_predicted_speed = NAN;
    double measured_speed = NAN;
    std::string problem;  ///< Why there is no prediction.
};

struct Replay {
    Recording recording;              ///< The same postures, on the path that the model gives them.
    std::vector<ReplayedWorm> worms;  ///< One for each track.
};

/// Throws a UsageError for a config that gives no single friction law.
void check_replay_config(const Config& config);

/// Predicts travel from postures alone (docs/replay.md). Safe to call from several threads.
Replay replay(const Recording& recording, const Config& config);

}  // namespace wormgait
