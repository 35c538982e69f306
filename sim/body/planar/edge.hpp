// The plate's edge, as a stiff, smooth spring that can only push on the tips and joints. The plate is convex, so a
// segment whose ends are on it is on it. Compiled once for each instruction set; see lanes.hpp.

#if defined(WORMGAIT_PLANAR_EDGE) == defined(HWY_TARGET_TOGGLE)
#ifdef WORMGAIT_PLANAR_EDGE
#undef WORMGAIT_PLANAR_EDGE
#else
#define WORMGAIT_PLANAR_EDGE
#endif

#include <array>

#include "sim/body/planar/lanes.hpp"
#include "sim/body/rigid_model.hpp"

HWY_BEFORE_NAMESPACE();
namespace wormgait::HWY_NAMESPACE {

/// In SI units. A lane that is far from its edge, or has none, never presses on it, whatever the other lanes do.
template <typename Real>
class PlateEdge {
    using Mask = typename Real::Mask;
    using Vector = Planar<Real>;
    /// How far the spring gives under the body's `muscle_force_n`.
    static constexpr double give_m = 0.1e-6;
    static constexpr double tolerance_m = 0.02e-6;

    struct Contact {
        Real room;  ///< The radius within which this point must stay.
        Vector outward;
        Real gap;       ///< At the start of the step.
        Real depth;     ///< At its end, by the latest velocities.
        Real pressing;  ///< 1 if the latest velocities were found with this spring, else 0.
    };

public:
    void set_model(std::size_t lane, const RigidModel& model) {
        centre_.x.set(lane, model.plate_centre_m.x);
        centre_.y.set(lane, model.plate_centre_m.y);
        stiffness_.set(lane, model.muscle_force_n() / give_m);
        double least_room = INFINITY;
        for (int point = 0; point < station_count; ++point) {
            const double room = model.plate_radius_m - model.point_radius_m(point);
            contacts_[point].room.set(lane, room);
            least_room = std::min(least_room, room);
        }
        const double safe = least_room - model.length_m;
        safe_squared_.set(lane, model.plate_radius_m > 0 ? safe * std::abs(safe) : INFINITY);
    }

    /// Whether any lane could touch it in the coming step. If not, the other members need not be called.
    [[nodiscard]] bool is_near() const { return any_near_; }
    [[nodiscard]] double overlap_m(std::size_t lane) const { return overlap_.get(lane); }

    /// Between steps.
    void look(const Vector& centre_of_mass, const std::array<Vector, station_count>& points_um) {
        const Vector offset = centre_of_mass - centre_;
        const Mask near = offset.dot(offset) > safe_squared_;
        if (!any_near_ && !Real::any(near)) {
            return;
        }
        any_near_ = Real::any(near);
        for (int point = 0; point < station_count; ++point) {
            Contact& contact = contacts_[point];
            const Vector radial = points_um[point] * Real(1e-6) - centre_;
            const Real radius = max(sqrt(radial.dot(radial)), Real(tolerance_m));
            contact.outward = radial * (Real(1) / radius);
            contact.gap = select(near, contact.room - radius, Real(INFINITY));
            contact.depth = select(hn::And(near, contact.pressing > Real(0)), contact.depth, Real(0));
            contact.pressing = select(near, contact.pressing, Real(0));
            overlap_ = max(overlap_, -contact.gap);
        }
    }

    /// Adds a point's spring to the resistance at that point. Only the `unsolved` lanes may change which ones press.
    template <typename Resistance>
    HWY_INLINE void resist(int point, const Real& step_s, Mask unsolved, Resistance& sum) {
        Contact& contact = contacts_[point];
        contact.pressing = select(unsolved, select(contact.depth > Real(0), Real(1), Real(0)), contact.pressing);
        const Mask pressing = contact.pressing > Real(0);
        const auto add = [&](Real& total, const Real& part) HWY_ATTR { total = select(pressing, total + part, total); };
        const Vector push = contact.outward * stiffness_;
        add(sum.xx, push.x * contact.outward.x * step_s);
        add(sum.xy, push.x * contact.outward.y * step_s);
        add(sum.yy, push.y * contact.outward.y * step_s);
        add(sum.force.x, push.x * contact.gap);
        add(sum.force.y, push.y * contact.gap);
    }

    /// Takes a point's move over the step. Gives 1 where its spring pulled, or was missed, and otherwise 0.
    HWY_INLINE Real error(int point, const Vector& move) {
        Contact& contact = contacts_[point];
        contact.depth = contact.outward.dot(move) - contact.gap;
        const Real excess = select(contact.pressing > Real(0), -contact.depth, contact.depth - Real(tolerance_m));
        return select(excess > Real(0), Real(1), Real(0));
    }

private:
    Vector centre_{};
    Real stiffness_{};
    Real safe_squared_{};  ///< Nearer to the centre than this, a centre of mass is a body's length from the edge.
    Real overlap_{};
    std::array<Contact, station_count> contacts_{};
    bool any_near_ = false;
};

}  // namespace wormgait::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
