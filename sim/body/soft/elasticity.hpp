#pragma once

// What the elements of both soft bodies share (Sifakis and Barbic 2012). F is the deformation gradient, E a strain, S
// the stress that goes with it, and g the gradient of a node's shape function at rest.

#include "sim/body/soft/nodes.hpp"

namespace wormgait {

/// An isotropic material, by its Lamé constants.
struct Material {
    double lambda_pa = 0;
    double mu_pa = 0;

    static Material from_young(double modulus_pa, double poisson_ratio) {
        const double mu_pa = modulus_pa / (2 * (1 + poisson_ratio));
        return {2 * mu_pa * poisson_ratio / (1 - 2 * poisson_ratio), mu_pa};
    }

    [[nodiscard]] Material scaled(double factor) const { return {factor * lambda_pa, factor * mu_pa}; }

    /// Hooke's law. The energy per volume is half of S : E.
    [[nodiscard]] Matrix3 stress_pa(const Matrix3& strain) const {
        Matrix3 stress = 2 * mu_pa * strain;
        stress.diagonal().array() += lambda_pa * strain.trace();
        return stress;
    }

    /// The stiffness between nodes a and b, per volume, that comes from the change of stress: from F g_a, F g_b,
    /// g_a . g_b and F F^T. With F = I it is that of linear elasticity.
    [[nodiscard]] Matrix3 stiffness(const Vector3& moved_a, const Vector3& moved_b, double gradients_dot,
                                    const Matrix3& left_stretch) const {
        return (lambda_pa * moved_a) * moved_b.transpose() + (mu_pa * moved_b) * moved_a.transpose() +
               (mu_pa * gradients_dot) * left_stretch;
    }
};

}  // namespace wormgait
