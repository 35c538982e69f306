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

inline constexpr int quadrant_count = 4;
inline constexpr int muscle_count = quadrant_count * joint_count;

/// Numbers the muscles from 0. `quadrant` counts in the order of `Quadrants`.
constexpr int muscle_index(int position, int quadrant) { return quadrant_count * position + quadrant; }

/// The activation of the muscle with that number. `All` is `Activations`, const or not.
template <typename All>
constexpr auto& activation_of(All& activations, int muscle) {
    using Four = Quadrants<double>;
    constexpr std::array members{&Four::dorsal_left, &Four::dorsal_right, &Four::ventral_left, &Four::ventral_right};
    return activations[muscle / quadrant_count].*members[muscle % quadrant_count];
}

}  // namespace wormgait
