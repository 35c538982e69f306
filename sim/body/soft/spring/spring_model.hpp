#pragma once

#include <vector>

#include "sim/body/soft/plate.hpp"
#include "sim/body/soft/rings.hpp"
#include "sim/body/soft/spring/elements.hpp"

namespace wormgait {

/// The `Quadrants` at a ring's corners, in turn: dorsal right, dorsal left, ventral left, ventral right.
inline constexpr std::array<int, quadrant_count> corner_quadrant{1, 0, 2, 3};

/// What does not change while a mass-spring worm moves. A slice is the part between two rings.
struct SpringModel {
    explicit SpringModel(const Config& config);

    /// The length at which each spring has no tension, under these activations.
    [[nodiscard]] std::vector<double> rest_lengths_m(const Activations& activations) const;

    /// With no forces, and a zero block for each pair of nodes that share an element.
    [[nodiscard]] Linearisation empty_linearisation() const;

    double length_m;
    double contraction;
    double turgor_share;
    PlateLaw plate;
    RingLayout layout;
    NodeVectors rest_m;  ///< Straight, with the widest rings on the plate.
    Eigen::VectorXd masses_kg;
    std::vector<Spring> springs;        ///< The muscles first, each with the number of its front node; then the rings.
    std::vector<Hexahedron> hexahedra;  ///< One for each slice.
    std::vector<std::array<double, joint_count>> joint_shares;  ///< Each joint's part in a slice's activations.
};

}  // namespace wormgait
