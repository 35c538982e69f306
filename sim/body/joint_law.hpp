#pragma once

// The torques in one joint: eqs. 3 to 8 of the extended paper by Mailler et al. `Real` is double, or a type with
// arithmetic, `sqrt` and `max` that holds several worms at once; so nothing here branches on a value.

#include <algorithm>
#include <cmath>

#include "sim/body/activations.hpp"

namespace wormgait {

/// A quantity for each of a joint's two degrees of freedom, positive toward the side named.
template <typename Real>
struct Bend {
    Real ventral{};
    Real left{};
};

/// In SI units, with the torque factor applied.
template <typename Real>
struct JointLaw {
    Real max_torque_nm;
    Real weakening_nm_per_rad;  ///< Fall of a muscle's torque with bend: the slope of eq. 5, negated.
    Bend<Real> leverage;        ///< Cosine and sine of the muscles' offset.
    Real spring_nm_per_rad;
    Real pressure_nm;
    Real pressure_smoothing_rad;
    Real damping_nms_per_rad;
};

template <typename Real>
struct JointLoad {
    Bend<Real> torque_nm;             ///< Muscles, spring and pressure; not damping.
    Bend<Real> stiffness_nm_per_rad;  ///< How fast that torque falls with bend, for an implicit step. Never negative.
};

/// The torque of one fully active muscle: the Hill force-length line of eq. 5. A muscle only pulls.
template <typename Real>
Real muscle_torque_nm(const JointLaw<Real>& law, Real bend_rad) {
    using std::max;
    return max(law.max_torque_nm - law.weakening_nm_per_rad * bend_rad, Real(0));
}

template <typename Real>
JointLoad<Real> joint_load(const JointLaw<Real>& law, const Quadrants<Real>& active, const Bend<Real>& angle_rad) {
    using std::max;
    using std::sqrt;
    const Real squared = angle_rad.ventral * angle_rad.ventral + angle_rad.left * angle_rad.left;
    const Real smoothed = sqrt(squared + law.pressure_smoothing_rad * law.pressure_smoothing_rad);
    const Real muscle = muscle_torque_nm(law, sqrt(squared));
    // Pressure counts as a spring through the origin: unlike its tangent, that cannot carry a joint past straight.
    const Real passive = law.spring_nm_per_rad + law.pressure_nm / smoothed;
    const Bend<Real> pull{
        law.leverage.ventral * (active.ventral_left + active.ventral_right - active.dorsal_left - active.dorsal_right),
        law.leverage.left * (active.dorsal_left + active.ventral_left - active.dorsal_right - active.ventral_right)};
    const auto stiffness = [&](Real pulled, Real angle) {
        return passive + max(pulled * law.weakening_nm_per_rad * angle / smoothed, Real(0));
    };
    return {{pull.ventral * muscle - passive * angle_rad.ventral, pull.left * muscle - passive * angle_rad.left},
            {stiffness(pull.ventral, angle_rad.ventral), stiffness(pull.left, angle_rad.left)}};
}

/// The damping D for which "torque at the start of a step - D x mean rate" is the joint's torque over that step.
/// A spring k and damper c relax as exp(-x), x = hk/c, which gives D = hk / (1 - exp(-x)). With exp(x) to its cubic
/// term this is accurate at short steps and never overshoots at long ones; backward Euler's c + hk lags.
template <typename Real>
Real step_damping(Real damping, Real stiffness, Real step_s) {
    const Real x = step_s * stiffness / damping;
    return damping * (x + Real(1) / (Real(1) + x * (Real(0.5) + x / Real(6))));
}

}  // namespace wormgait
