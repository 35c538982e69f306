#pragma once

#include "sim/config/config.hpp"

namespace wormgait {

/// What presses any body to the plate: gravity and surface tension together.
inline double plate_pull_m_per_s2(const Config& config) {
    return config.number("medium.gravity_m_per_s2") * (1 + config.number("medium.surface_tension_g"));
}

}  // namespace wormgait
