#pragma once

// Signorini's and Coulomb's laws at one node (Mujika et al. 2014, eqs. 4 to 6), as an augmented Lagrangian (Alart and
// Curnier 1991). With height z, slip u over the step, load N, and D the friction coefficients along and across:
//
//   0 <= z, 0 <= N, z N = 0;   friction = -N D p, |p| <= 1;   p = D u / |D u| unless u = 0.
//
// So the cone is an ellipse, round if the coefficients are equal, and friction dissipates as much as the cone allows.
// While N and p are held, the trial force is the gradient of a convex function. `accept` moves them to that force, and
// they stop changing only where the laws hold exactly: the give sets the rate of convergence, and not the answer.

#include "sim/body/soft/plate.hpp"

namespace wormgait {

class CoulombContact {
public:
    /// The trial force grows by `weight_n` over a distance of `give_m`.
    CoulombContact(const PlateLaw& law, double weight_n, double give_m, bool touching);

    /// Slip is measured from `start_m`, along these axes.
    void aim(const Vector3& start_m, const SlideAxes& axes);

    [[nodiscard]] Vector3 trial_force_n(const Vector3& position_m) const;
    [[nodiscard]] Matrix3 trial_stiffness(const Vector3& position_m) const;

    /// To be told of each of Newton's steps, before any shortening.
    void foresee(const Vector3& position_m, const Vector3& move_m);

    /// The limit of friction follows `share` of the way to the new load. Returns how far it still lags.
    double accept(const Vector3& position_m, double share);

    /// What the plate does to the node, as last accepted. It is always within the cone.
    [[nodiscard]] Vector3 force_n() const;
    [[nodiscard]] const SlideAxes& axes() const { return axes_; }

private:
    using Vector2 = Eigen::Vector2d;

    [[nodiscard]] Vector2 slip_m(const Vector3& position_m) const;
    [[nodiscard]] Vector2 coefficients(const Vector2& slip_m) const { return {law_.along(-slip_m.x()), law_.across}; }
    [[nodiscard]] Vector3 friction_per_load(const Vector2& slip_m) const;
    [[nodiscard]] double trial_load_n(const Vector3& position_m) const;

    PlateLaw law_;
    double give_m_;
    double rate_n_per_m_;
    SlideAxes axes_;
    Vector3 start_m_ = Vector3::Zero();
    double load_n_;
    double grip_n_;                     ///< The load that limits the trial friction.
    Vector2 held_m_ = Vector2::Zero();  ///< The multiplier p as a slip: p = D held / give.
    /// Newton's own estimate of p. Without it a sliding node has no stiffness along its path, and the steps overshoot
    /// wherever one should stop (Hintermüller and Stadler 2006).
    Vector2 expected_ = Vector2::Zero();
};

}  // namespace wormgait
