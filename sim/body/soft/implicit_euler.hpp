#pragma once

#include "sim/body/soft/block_matrix.hpp"

namespace wormgait {

/// Adds to a linearised step the forces that act on mass: the pull toward the plate, and the inertia of nodes that end
/// the step `lag_m` short of where their velocities would take them.
inline void add_inertia_and_weight(const Eigen::VectorXd& masses_kg, double pull_m_per_s2, const NodeVectors& lag_m,
                                   double step_s, NodeVectors& forces_n, BlockMatrix& stiffness) {
    const Eigen::VectorXd inertia = masses_kg / (step_s * step_s);
    forces_n += lag_m * inertia.asDiagonal();
    forces_n.row(2) -= pull_m_per_s2 * masses_kg.transpose();
    for (int node = 0; node < stiffness.node_count(); ++node) {
        stiffness.diagonal(node).diagonal().array() += inertia[node];
    }
}

}  // namespace wormgait
