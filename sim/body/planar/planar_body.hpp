#pragma once

#include <memory>
#include <span>
#include <vector>

#include "sim/body/body.hpp"
#include "sim/config/config.hpp"

namespace wormgait {

/// The papers' 25 boxes, solved in the plane (docs/planar.md): one body for each of up to `chain_lanes()` configs.
std::vector<std::unique_ptr<Body>> make_planar_bodies(std::span<const Config> configs);

/// Refuses what would leave the plane.
void check_planar_body(const Config& config);

}  // namespace wormgait
