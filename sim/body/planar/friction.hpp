// Coulomb friction in one direction, as a line that is refitted until it agrees with the motion it gives.
// Compiled once for each instruction set; see lanes.hpp.

#if defined(WORMGAIT_PLANAR_FRICTION) == defined(HWY_TARGET_TOGGLE)
#ifdef WORMGAIT_PLANAR_FRICTION
#undef WORMGAIT_PLANAR_FRICTION
#else
#define WORMGAIT_PLANAR_FRICTION
#endif

#include "sim/body/planar/lanes.hpp"

HWY_BEFORE_NAMESPACE();
namespace wormgait::HWY_NAMESPACE {

/// The law is grip = speed / max(|speed|, creep), where grip is the force as a share of its limit. Newton's method
/// on that cycles between sticking and sliding, and reweighting by 1 / |speed| takes hundreds of rounds. So grip is
/// an unknown of its own, and Newton's method is applied to grip x max(|speed|, creep) = speed: the primal-dual
/// method that is used for total variation in images.
template <typename Real>
struct Friction {
    Real speed;
    Real offset;  ///< The line is grip = offset + slope x speed.
    Real slope;

    [[nodiscard]] HWY_INLINE Real scale(const Real& creep) const { return max(abs(speed), creep); }

    /// A new line, from the speed that the last one gave and one over its `scale`. At `boldness` 1 this is Newton's
    /// step, in which a sliding contact has no slope at all; at 0 it is reweighting, which is slow but cannot fail.
    HWY_INLINE void refit(const Real& creep, const Real& inverse, const Real& boldness, typename Real::Mask lanes) {
        const Real held = select(abs(speed) > creep, boldness * saturate(offset + slope * speed), Real(0));
        slope = select(lanes, inverse - held * speed * inverse * inverse, slope);
        offset = select(lanes, held, offset);
    }

    /// How far the line's grip is from the law, where a wrong speed of 1 / `per_speed` counts like a whole grip.
    [[nodiscard]] HWY_INLINE Real error(const Real& creep, const Real& per_speed) const {
        const Real grip = offset + slope * speed;
        return abs(grip - saturate(grip + (speed - creep * grip) * per_speed));
    }
};

}  // namespace wormgait::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
