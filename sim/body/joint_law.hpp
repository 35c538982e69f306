#pragma once

// The torques in one joint: eqs. 3 to 8 of the extended paper by Mailler et al. `Real` is double, or a type with
// arithmetic, `sqrt` and `max` that holds several worms at once; so nothing here branches on a value.
// The templates are always inlined, so that they take on the instruction set of their caller.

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
[[gnu::always_inline]] inline Real muscle_torque_nm(const JointLaw<Real>& law, const Real& bend_rad) {
    using std::max;
    return max(law.max_torque_nm - law.weakening_nm_per_rad * bend_rad, Real(0));
}

/// The net pull of a joint's four muscles, in fully active muscles.
inline Bend<double> muscle_pull(const Bend<double>& leverage, const Quadrants<double>& active) {
    return {leverage.ventral * (active.ventral_left + active.ventral_right - active.dorsal_left - active.dorsal_right),
            leverage.left * (active.dorsal_left + active.ventral_left - active.dorsal_right - active.ventral_right)};
}

/// `bend_rad` is the size of `angle_rad`, which a planar body knows without a square root.
template <typename Real>
[[gnu::always_inline]] inline JointLoad<Real> joint_load(const JointLaw<Real>& law, const Bend<Real>& pull,
                                                         const Bend<Real>& angle_rad, const Real& bend_rad) {
    using std::max;
    using std::sqrt;
    const Real per_bend = Real(1) / sqrt(bend_rad * bend_rad + law.pressure_smoothing_rad * law.pressure_smoothing_rad);
    const Real muscle = muscle_torque_nm(law, bend_rad);
    // Pressure counts as a spring through the origin: unlike its tangent, that cannot carry a joint past straight.
    const Real passive = law.spring_nm_per_rad + law.pressure_nm * per_bend;
    const Real weakening = law.weakening_nm_per_rad * per_bend;
    return {{pull.ventral * muscle - passive * angle_rad.ventral, pull.left * muscle - passive * angle_rad.left},
            {passive + max(pull.ventral * angle_rad.ventral * weakening, Real(0)),
             passive + max(pull.left * angle_rad.left * weakening, Real(0))}};
}

/// The damping D for which "torque at the start of a step - D x mean rate" is the joint's torque over that step.
/// A spring k and damper c relax as exp(-x), x = hk/c, which gives D = hk / (1 - exp(-x)). With exp(x) to its cubic
/// term this is accurate at short steps and never overshoots at long ones; backward Euler's c + hk lags.
template <typename Real>
[[gnu::always_inline]] inline Real step_damping(const Real& damping, const Real& stiffness, const Real& step_s) {
    const Real spring = step_s * stiffness;
    const Real squared = damping * damping;
    return spring + damping * squared / (squared + spring * (damping * Real(0.5) + spring * Real(1.0 / 6)));
}

}  // namespace wormgait
