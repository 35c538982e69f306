#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "sim/config/config.hpp"
#include "sim/fit/target.hpp"

namespace wormgait {

/// A worm that is in the target's state for less of the time than this does not show that gait.
inline constexpr double least_share_in_state = 0.9;

/// One short run of a config, measured as the target was.
struct Trial {
    Gait gait;
    double share_in_state = 0;  ///< Of its frames.
    std::string error;          ///< Why it failed, if it did.
};

/// A search takes the shortest run that shows a steady gait. A check settles for longer, and shows every feature.
enum class Purpose { search, check };

bool is_stepped(const Config& config);

/// Of the wave that runs, whichever the controller.
double wave_frequency_hz(const Config& config);

/// Runs each config on `engine`, all at once.
std::vector<Trial> run_trials(std::span<const Config> configs, std::string_view engine, Purpose purpose,
                              const Target& target, int jobs);

}  // namespace wormgait
