#pragma once

#include <vector>

#include "sim/replay/postures.hpp"

namespace wormgait {

/// The standard deviation of the jitter across the body, from how far each posture is from the cubic through its four
/// neighbours. Zero where no piece has five.
double estimate_noise_bl(const std::vector<PosturePiece>& pieces);

/// Fills in a piece's `shapes` and `step_s` from its sightings. Coulomb friction does not depend on speed, so jitter
/// would propel the worm as well as a slow stroke of the same size.
void fit_motion(PosturePiece& piece, double noise_bl);

}  // namespace wormgait
