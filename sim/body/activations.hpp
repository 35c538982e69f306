#pragma once

#include <array>

#include "common/skeleton/anatomy.hpp"

namespace wormgait {

/// The four muscles at one position along the body.
template <typename Real>
struct Quadrants {
    Real dorsal_left{};
    Real dorsal_right{};
    Real ventral_left{};
    Real ventral_right{};
};

/// What a controller hands to a body: each muscle's activation from 0 to 1, head first.
using Activations = std::array<Quadrants<double>, joint_count>;

}  // namespace wormgait
