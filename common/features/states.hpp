#pragma once

#include <vector>

#include "common/features/body_wave.hpp"
#include "common/features/features.hpp"

namespace wormgait {

/// The state of each posture, taking the start of the tangent profiles as the head.
std::vector<State> read_states(const Postures& postures, const BodyWave& wave, bool head_known);

/// A bout goes on through a short loss of the midline if the state is the same on both sides.
std::vector<Bout> find_bouts(const Postures& postures, const std::vector<State>& states);

inline bool is_travelling(State state) {
    return state == State::forward || state == State::reverse || state == State::moving;
}

}  // namespace wormgait
