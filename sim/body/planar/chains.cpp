// The planar engine's solver (docs/planar.md). Highway includes this file once for each instruction set.

#include "sim/body/planar/chains.hpp"

#include <numbers>

// Each instruction set costs compile time. These are left out: AVX2, AVX-512, NEON and plain C++ remain.
#define HWY_DISABLED_TARGETS \
    (HWY_SSSE3 | HWY_SSE4 | HWY_AVX3_DL | HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128 | HWY_RVV)
#ifdef __clang_analyzer__
#define HWY_COMPILE_ONLY_STATIC
#endif
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "sim/body/planar/chains.cpp"
#include <hwy/foreach_target.h>

#include "sim/body/planar/edge.hpp"
#include "sim/body/planar/friction.hpp"
#include "sim/body/planar/lanes.hpp"

HWY_BEFORE_NAMESPACE();
namespace wormgait::HWY_NAMESPACE {
namespace {

/// A step is solved when no contact's `Friction::error` is above this,
constexpr double friction_tolerance = 0.01;
/// and no box turned this much more or less than was guessed for the pose.
constexpr double turn_tolerance_rad = 0.003;
constexpr int max_poses = 40;
/// Posing costs as much as a sweep, and two sweeps for each pose make the least work.
constexpr int sweeps_per_pose = 2;
/// Just under Newton's step, so that a body whose contacts all slide is still held by something.
constexpr double full_boldness = 0.99;
/// After this many poses, each is less bold than the last and moves only half way, which breaks a cycle.
constexpr int bold_poses = 8;
constexpr double boldness_decay = 0.9;
/// Friction grows with speed until it creeps. So viscous drag is friction that creeps up to a speed no worm reaches.
constexpr double viscous_creep_m_per_s = 1024;

/// In SI units. A box's `axis` points to the tail, and "across" is a quarter turn from it, from x toward y.
template <std::size_t N>
class LaneChains final : public Chains {
    using Real = Lanes<N>;
    using Mask = typename Real::Mask;
    using Vector = Planar<Real>;

    struct Box {
        Real half_length;
        Real mass;
        Real moment;       ///< Of inertia, about the centre.
        Real limit_along;  ///< The most friction, per unit of mass.
        Real limit_across;
        Real spin_drag;
        Vector axis;  ///< Half way through the step.
        Friction<Real> along;
        Friction<Real> across;
        Real spin;
        Vector last_velocity;
        Real last_spin;
    };

    /// Joint k lies between boxes k and k + 1.
    struct Joint {
        Real angle;  ///< At the start of the step.
        Real pull;
        Real spring;
        Real damper;
        Real torque;  ///< Over the step it is `torque - damping x rate`.
        Real damping;
        // The spin of the box behind is `free_spin + follow x (spin of the box ahead) - yield . (joint's velocity)`.
        Real free_spin;
        Real follow;
        Vector yield;
    };

    /// The force and torque needed to move all the body behind a point, when that point has velocity v and its box
    /// spins at w: [xx xy; xy yy] v + coupling w - force, and coupling . v + turning w - torque.
    struct Resistance {
        Real xx, xy, yy;
        Vector coupling;
        Real turning;
        Vector force;
        Real torque;
    };

public:
    explicit LaneChains(std::span<const RigidModel> models) {
        for (std::size_t lane = 0; lane < N; ++lane) {
            set_model(lane, models[lane < models.size() ? lane : 0]);
        }
        heading_ = {Real(-1), Real(0)};
        step_s_ = Real(1);
        // A body is centred on its length, and moved by its centre of mass.
        centre_ = Vector{length_ * Real(0.5), Real(0)} + lay_out();
        lay_out();
        edge_.look(centre_, stations_um_);
    }

    void load(std::size_t lane, const std::array<double, joint_count>& pulls, double step_s) override {
        for (int k = 0; k < joint_count; ++k) {
            joints_[k].pull.set(lane, pulls[k]);
        }
        step_s_.set(lane, step_s);
        loaded_.set(lane, 1);
    }

    void tune(std::size_t lane, int joint, double spring_nm_per_rad, double damping_nms_per_rad) override {
        joints_[joint].spring.set(lane, spring_nm_per_rad);
        joints_[joint].damper.set(lane, damping_nms_per_rad);
    }

    /// The implicit midpoint rule: velocities are found for the pose half way through the step, which they decide.
    HWY_FLATTEN void step() override {
        Mask moving = loaded_ > Real(0);
        loaded_ = Real(0);
        per_step_ = Real(1) / step_s_;
        double boldness = full_boldness;
        for (int pose = 0; pose < max_poses && Real::any(moving); ++pose) {
            guess_midpoint(moving, Real(pose < bold_poses ? 0 : 0.5));
            const Mask unsolved = balance_forces(moving, Real(boldness));
            boldness *= pose < bold_poses ? 1 : boldness_decay;
            Real miss(0);
            for (int i = 0; i < segment_count; ++i) {
                miss = max(miss, abs(boxes_[i].spin - guessed_spins_[i]));
            }
            moving = hn::And(moving, hn::Or(unsolved, miss * step_s_ > Real(turn_tolerance_rad)));
        }
        unconverged_ += select(moving, Real(1), Real(0));
        move();
        edge_.look(centre_, stations_um_);
    }

    [[nodiscard]] bool read(std::size_t lane, Midline& midline_um) const override {
        for (int i = 0; i < station_count; ++i) {
            midline_um[i] = {stations_um_[i].x.get(lane), stations_um_[i].y.get(lane)};
        }
        return largest_angle_.get(lane) < std::numbers::pi && std::isfinite(midline_um[0].x + midline_um[0].y);
    }

    [[nodiscard]] double unconverged_steps(std::size_t lane) const override { return unconverged_.get(lane); }

    [[nodiscard]] double deepest_overlap_um(std::size_t lane) const override { return edge_.overlap_m(lane) * 1e6; }

private:
    void set_model(std::size_t lane, const RigidModel& model) {
        for (int i = 0; i < segment_count; ++i) {
            const auto [length, radius, mass] = model.segments[i];
            boxes_[i].half_length.set(lane, length / 2);
            boxes_[i].mass.set(lane, mass);
            boxes_[i].moment.set(lane, mass * (length * length + 4 * radius * radius) / 12);
            const ViscousDrag drag = model.segment_drag(i);
            const auto limit = [&](double friction, double drag_kg_per_s) {
                return model.drag ? drag_kg_per_s * viscous_creep_m_per_s / model.segments[i].mass_kg
                                  : friction * model.pull_m_per_s2;
            };
            boxes_[i].limit_along.set(lane, limit(model.friction_along, drag.along_kg_per_s));
            boxes_[i].limit_across.set(lane, limit(model.friction_across, drag.across_kg_per_s));
            boxes_[i].spin_drag.set(lane, model.spin_drag_nms_per_rad(i));
        }
        for (int k = 0; k < joint_count; ++k) {
            LaneChains::tune(lane, k, model.joint.spring_nm_per_rad, model.joint.damping_nms_per_rad);
        }
        edge_.set_model(lane, model);
        law_.max_torque_nm.set(lane, model.joint.max_torque_nm);
        law_.weakening_nm_per_rad.set(lane, model.joint.weakening_nm_per_rad);
        law_.pressure_nm.set(lane, model.joint.pressure_nm);
        law_.pressure_smoothing_rad.set(lane, model.joint.pressure_smoothing_rad);
        length_.set(lane, model.length_m);
        per_mass_.set(lane, 1 / model.mass_kg);
        creep_.set(lane, model.drag ? viscous_creep_m_per_s : model.creep_m_per_s);
    }

    /// Poses the body where its latest spins would take it in half a step, and finds the joints' torques there.
    /// `caution` is the share of the last guess to keep.
    void guess_midpoint(Mask lanes, const Real& caution) {
        for (int i = 0; i < segment_count; ++i) {
            const Real& spin = boxes_[i].spin;
            guessed_spins_[i] = select(lanes, spin + (guessed_spins_[i] - spin) * caution, guessed_spins_[i]);
        }
        const Real half_step = step_s_ * Real(0.5);
        boxes_[0].axis = heading_.turned(half_step * guessed_spins_[0]);
        JointLaw<Real> law = law_;
        for (int k = 0; k < joint_count; ++k) {
            Joint& joint = joints_[k];
            law.spring_nm_per_rad = joint.spring;
            const Real turn = half_step * (guessed_spins_[k + 1] - guessed_spins_[k]);
            const Real angle = joint.angle + turn;
            boxes_[k + 1].axis = boxes_[k].axis.turned(angle);
            const JointLoad<Real> load = joint_load(law, {joint.pull, Real(0)}, {angle, Real(0)}, abs(angle));
            joint.torque = load.torque_nm.ventral + load.stiffness_nm_per_rad.ventral * turn;
            joint.damping = step_damping(joint.damper, load.stiffness_nm_per_rad.ventral, step_s_);
        }
    }

    /// Finds the velocities for the present pose. Returns the lanes whose contacts are still off.
    Mask balance_forces(Mask unsolved, const Real& boldness) {
        for (int sweep = 0; sweep < sweeps_per_pose && Real::any(unsolved); ++sweep) {
            Real error = spread_motion(gather_resistance(boldness, unsolved));
            if (HWY_UNLIKELY(edge_.is_near())) {
                error = max(error, edge_error());
            }
            unsolved = hn::And(unsolved, error > Real(friction_tolerance));
        }
        return unsolved;
    }

    Real edge_error() {
        Real error(0);
        for (int point = 0; point < station_count; ++point) {
            const Box& box = boxes_[std::min(point, segment_count - 1)];
            const Real across = box.across.speed + box.spin * box.half_length * Real(point < segment_count ? -1 : 1);
            const Vector velocity = box.axis * box.along.speed + Vector{-box.axis.y, box.axis.x} * across;
            error = max(error, edge_.error(point, velocity * step_s_));
        }
        return error;
    }

    /// Takes the resistance from a box's rear end to its front end, and adds the box's own friction and inertia.
    /// Each box bears its own load, at its centre.
    HWY_INLINE void add_box(const Box& box, Resistance& sum) const {
        const Vector normal{-box.axis.y, box.axis.x};
        const Vector arm = normal * (box.half_length + box.half_length);
        const Vector coupling = sum.coupling + Vector{sum.xx * arm.x + sum.xy * arm.y, sum.xy * arm.x + sum.yy * arm.y};

        const Real along = box.mass * (per_step_ + box.limit_along * box.along.slope);
        const Real across = box.mass * (per_step_ + box.limit_across * box.across.slope);
        const Vector force = (box.last_velocity * per_step_ - box.axis * (box.limit_along * box.along.offset) -
                              normal * (box.limit_across * box.across.offset)) *
                             box.mass;
        const Real lever = across * box.half_length;
        const Real spin_inertia = box.moment * per_step_;
        sum.turning += arm.dot(sum.coupling + coupling) + (lever * box.half_length + spin_inertia + box.spin_drag);
        sum.torque += arm.dot(sum.force) + (normal.dot(force) * box.half_length + spin_inertia * box.last_spin);
        sum.coupling = coupling + normal * lever;
        sum.force = sum.force + force;
        const Vector excess = normal * (across - along);
        sum.xx += along + excess.x * normal.x;
        sum.xy += excess.x * normal.y;
        sum.yy += along + excess.y * normal.y;
    }

    /// Lets the joint give way, so that the resistance is in terms of the spin of the box ahead of it.
    static HWY_INLINE void add_joint(Joint& joint, Resistance& sum) {
        const Real inverse = Real(1) / (sum.turning + joint.damping);
        joint.free_spin = (sum.torque + joint.torque) * inverse;
        joint.follow = joint.damping * inverse;
        joint.yield = sum.coupling * inverse;
        sum.xx -= sum.coupling.x * joint.yield.x;
        sum.xy -= sum.coupling.x * joint.yield.y;
        sum.yy -= sum.coupling.y * joint.yield.y;
        sum.force = sum.force - sum.coupling * joint.free_spin;
        sum.torque = joint.damping * joint.free_spin - joint.torque;
        sum.coupling = sum.coupling * joint.follow;
        sum.turning = sum.turning * joint.follow;
    }

    /// From tail to head. A lane that is solved keeps its friction lines, and so finds the same answer again.
    HWY_INLINE Resistance gather_resistance(const Real& boldness, Mask unsolved) {
        // In a loop of its own, so that these divisions do not hold up the one that each joint waits for.
        for (Box& box : boxes_) {
            const Real along = box.along.scale(creep_);
            const Real across = box.across.scale(creep_);
            const Real inverse = Real(1) / (along * across);
            box.along.refit(creep_, across * inverse, boldness, unsolved);
            box.across.refit(creep_, along * inverse, boldness, unsolved);
        }
        Resistance sum{};
        const bool near_edge = edge_.is_near();
        const auto add_edge = [&](int point) HWY_ATTR {
            if (HWY_UNLIKELY(near_edge)) {
                edge_.resist(point, step_s_, unsolved, sum);
            }
        };
        for (int k = joint_count - 1; k >= 0; --k) {
            add_edge(k + 2);
            add_box(boxes_[k + 1], sum);
            add_joint(joints_[k], sum);
        }
        add_edge(1);
        add_box(boxes_[0], sum);
        add_edge(0);
        return sum;
    }

    /// From head to tail: the motion that needs no force at the head. Returns the largest error in friction.
    HWY_INLINE Real spread_motion(Resistance sum) {
        Joint tip{};
        add_joint(tip, sum);
        Vector velocity =
            Vector{sum.yy * sum.force.x - sum.xy * sum.force.y, sum.xx * sum.force.y - sum.xy * sum.force.x} *
            (Real(1) / (sum.xx * sum.yy - sum.xy * sum.xy));
        Real spin(0);
        Real error(0);
        Real speeds(0);
        for (int i = 0; i < segment_count; ++i) {
            Box& box = boxes_[i];
            const Joint& joint = i > 0 ? joints_[i - 1] : tip;
            box.spin = spin = joint.free_spin + joint.follow * spin - joint.yield.dot(velocity);
            box.along.speed = box.axis.dot(velocity);
            box.across.speed = box.axis.cross(velocity) + spin * box.half_length;
            velocity = velocity + Vector{-box.axis.y, box.axis.x} * (box.half_length + box.half_length) * spin;
            error = max(error, max(box.along.error(creep_, per_speed_), box.across.error(creep_, per_speed_)));
            speeds += abs(box.along.speed) + abs(box.across.speed);
        }
        per_speed_ = Real(1) / (creep_ + speeds * Real(1.0 / segment_count));
        return error;
    }

    void move() {
        Vector momentum{};
        for (Box& box : boxes_) {
            box.last_velocity = box.axis * box.along.speed + Vector{-box.axis.y, box.axis.x} * box.across.speed;
            box.last_spin = box.spin;
            momentum = momentum + box.last_velocity * box.mass;
        }
        centre_ = centre_ + momentum * (per_mass_ * step_s_);
        largest_angle_ = abs(step_s_ * boxes_[0].spin);
        heading_ = heading_.turned(step_s_ * boxes_[0].spin);
        heading_ = heading_ * (Real(1) / sqrt(heading_.dot(heading_)));
        for (int k = 0; k < joint_count; ++k) {
            joints_[k].angle += step_s_ * (boxes_[k + 1].spin - boxes_[k].spin);
            largest_angle_ = max(largest_angle_, abs(joints_[k].angle));
        }
        lay_out();
    }

    /// Finds the stations from the angles, so joints never open. Returns the way from the head to the centre of mass.
    Vector lay_out() {
        Vector axis = heading_;
        Vector station{};
        Vector weighted{};
        stations_um_[0] = station;
        for (int i = 0; i < segment_count; ++i) {
            axis = i > 0 ? axis.turned(joints_[i - 1].angle) : axis;
            const Vector half = axis * boxes_[i].half_length;
            weighted = weighted + (station + half) * boxes_[i].mass;
            stations_um_[i + 1] = station = station + (half + half);
        }
        const Vector to_centre = weighted * per_mass_;
        for (Vector& point : stations_um_) {
            point = (point + (centre_ - to_centre)) * Real(1e6);
        }
        return to_centre;
    }

    JointLaw<Real> law_{};  ///< Each joint has its own spring and damper.
    Real length_{};
    Real per_mass_{};
    Real creep_{};

    Real loaded_{};
    Real step_s_{};
    Real per_step_{};
    Real per_speed_{};  ///< One over the boxes' mean speed.
    Real largest_angle_{};
    Real unconverged_{};
    Vector centre_{};
    Vector heading_{};  ///< The first box's axis at the start of the step.
    std::array<Box, segment_count> boxes_{};
    std::array<Joint, joint_count> joints_{};
    std::array<Real, segment_count> guessed_spins_{};
    std::array<Vector, station_count> stations_um_{};
    PlateEdge<Real> edge_;
};

constexpr std::size_t widest = HWY_LANES(double);

}  // namespace

std::size_t lane_count() { return widest; }

std::unique_ptr<Chains> make_lane_chains(std::span<const RigidModel> models) {
    // Narrow vectors divide sooner, and more of them run at once.
    constexpr std::size_t narrow = HWY_MIN(widest, 2);
    if (models.size() <= narrow) {
        return std::make_unique<LaneChains<narrow>>(models);
    }
    return std::make_unique<LaneChains<widest>>(models);
}

}  // namespace wormgait::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace wormgait {

HWY_EXPORT(lane_count);
HWY_EXPORT(make_lane_chains);

std::size_t chain_lanes() { return HWY_DYNAMIC_DISPATCH(lane_count)(); }

std::unique_ptr<Chains> make_chains(std::span<const RigidModel> models) {
    return HWY_DYNAMIC_DISPATCH(make_lane_chains)(models);
}

}  // namespace wormgait
#endif
