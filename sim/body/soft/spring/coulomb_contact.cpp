#include "sim/body/soft/spring/coulomb_contact.hpp"

#include <algorithm>
#include <cmath>

namespace wormgait {

CoulombContact::CoulombContact(const PlateLaw& law, double weight_n, double give_m, bool touching)
    : law_(law),
      give_m_(give_m),
      rate_n_per_m_(weight_n / give_m),
      load_n_(touching ? 2 * weight_n : 0),
      grip_n_(load_n_) {}

void CoulombContact::aim(const Vector3& start_m, const SlideAxes& axes) {
    start_m_ = start_m;
    axes_ = axes;
}

/// With the multiplier added.
Eigen::Vector2d CoulombContact::slip_m(const Vector3& position_m) const {
    const Vector3 move = position_m - start_m_;
    return held_m_ + Vector2(move.dot(axes_.ahead), move.dot(axes_.across));
}

Vector3 CoulombContact::friction_per_load(const Vector2& slip_m) const {
    const Vector2 mu = coefficients(slip_m);
    const Vector2 scaled = mu.cwiseProduct(slip_m);
    const Vector2 force = -1 / std::max(scaled.norm(), give_m_) * mu.cwiseProduct(scaled);
    return force.x() * axes_.ahead + force.y() * axes_.across;
}

double CoulombContact::trial_load_n(const Vector3& position_m) const {
    return std::max(load_n_ - rate_n_per_m_ * position_m.z(), 0.0);
}

Vector3 CoulombContact::trial_force_n(const Vector3& position_m) const {
    Vector3 force = grip_n_ > 0 ? Vector3(grip_n_ * friction_per_load(slip_m(position_m))) : Vector3::Zero();
    force.z() = trial_load_n(position_m);
    return force;
}

Matrix3 CoulombContact::trial_stiffness(const Vector3& position_m) const {
    Matrix3 stiffness = Matrix3::Zero();
    if (grip_n_ > 0) {
        const Vector2 slip = slip_m(position_m);
        const Vector2 mu = coefficients(slip);
        const Vector2 scaled = mu.cwiseProduct(slip);
        const double size = std::max(scaled.norm(), give_m_);
        Eigen::Matrix2d slope = Eigen::Matrix2d::Identity();
        if (size > give_m_) {
            slope -= (expected_ * scaled.transpose() + scaled * expected_.transpose()) / (2 * size);
        }
        Eigen::Matrix<double, 3, 2> basis;
        basis << mu.x() * axes_.ahead, mu.y() * axes_.across;
        stiffness = grip_n_ / size * basis * slope * basis.transpose();
    }
    stiffness(2, 2) = trial_load_n(position_m) > 0 ? rate_n_per_m_ : 0;
    return stiffness;
}

void CoulombContact::foresee(const Vector3& position_m, const Vector3& move_m) {
    const Vector2 slip = slip_m(position_m);
    const Vector2 mu = coefficients(slip);
    const Vector2 scaled = mu.cwiseProduct(slip);
    const Vector2 change = mu.cwiseProduct(slip_m(position_m + move_m) - slip);
    const double size = std::max(scaled.norm(), give_m_);
    const double growth = size > give_m_ ? scaled.dot(change) / size : 0;
    expected_ = (scaled + change - growth * expected_) / size;
    expected_ /= std::max(expected_.norm(), 1.0);
}

double CoulombContact::accept(const Vector3& position_m, double share) {
    const Vector2 slip = slip_m(position_m);
    const double size = coefficients(slip).cwiseProduct(slip).norm();
    load_n_ = trial_load_n(position_m);
    held_m_ = slip * (give_m_ / std::max(size, give_m_));
    grip_n_ += share * (load_n_ - grip_n_);
    return std::abs(load_n_ - grip_n_);
}

Vector3 CoulombContact::force_n() const { return load_n_ * (friction_per_load(held_m_) + Vector3::UnitZ()); }

}  // namespace wormgait
