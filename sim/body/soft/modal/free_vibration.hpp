#pragma once

#include <vector>

#include "sim/body/soft/band_cholesky.hpp"
#include "sim/body/soft/fem/fem_model.hpp"

namespace wormgait {

/// Three translations and three rotations. They have the first numbers, and are never listed.
inline constexpr int rigid_mode_count = 6;

/// A solution of K u = w^2 M u, with u^T M u = 1.
struct Vibration {
    double squared_rate_per_s2 = 0;  ///< w^2.
    NodeVectors displacement;
};

/// Small motions of the body about its rest shape, with no plate and no damping. It must not outlive the model.
class FreeVibration {
public:
    explicit FreeVibration(const FemModel& model);

    /// The slowest vibrations that are not rigid, in rising order.
    [[nodiscard]] std::vector<Vibration> lowest(int count) const;

    /// The modal derivative of Barbic and James 2005: p in K p = -H(a, b), H being the rate of change of K. The shape
    /// a + p(a, a) / 2 needs no force of second order to hold it, so it bends where a alone would also stretch.
    [[nodiscard]] NodeVectors derivative_m(const NodeVectors& a_m, const NodeVectors& b_m) const;

private:
    /// M^(1/2) K^-1 M^(1/2) x, without the rigid motions.
    [[nodiscard]] Eigen::VectorXd comply(const Eigen::VectorXd& x) const;

    const FemModel& model_;
    Eigen::VectorXd root_masses_;  ///< Three times for each node.
    Eigen::MatrixXd rigid_;        ///< Orthonormal, once multiplied by the root masses.
    BandCholesky solver_;
    double shift_per_s2_ = 0;
};

}  // namespace wormgait
