#include "sim/body/ode/ode_body.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "sim/body/ode/ode_drag.hpp"
#include "sim/body/ode/ode_obstacles.hpp"
#include "sim/body/ode/ode_world.hpp"
#include "sim/body/rigid_model.hpp"

namespace wormgait {
namespace {

/// Part of a joint's gap or a contact's depth that one step removes. Under the midpoint rule, 1 would ring.
constexpr double error_reduction = 0.5;
/// A step is solved again if some segment turned this much more or less than was guessed.
constexpr double turn_tolerance_rad = 0.04;
constexpr int max_passes = 3;
/// A step whose solver stalls is split in two, this many times over at most.
constexpr int max_splits = 4;
/// A joint that is open by this much of the body's length, the shortest segment, no longer joins anything.
constexpr double broken_gap = 0.01;

using Vector = std::array<double, 3>;
Vector to_vector(const dReal* values) { return {values[0], values[1], values[2]}; }

struct Pose {
    Vector position{};
    std::array<double, 4> rotation{};
};
struct Velocity {
    Vector linear{};
    Vector angular{};
};
using Velocities = std::array<Velocity, segment_count>;

Pose moved(const Pose& pose, const Velocity& velocity, double time_s) {
    Pose result;
    dAddVectorScaledVector3(result.position.data(), pose.position.data(), velocity.linear.data(), time_s);
    const auto [x, y, z] = velocity.angular;
    dQuaternion turn;
    dQFromAxisAndAngle(turn, x, y, z, std::hypot(x, y, z) * time_s);
    dQMultiply0(result.rotation.data(), turn, pose.rotation.data());
    return result;
}

/// The force that presses the body to the plate; or in a viscous medium, the drag at a tenth of its length a second and
/// the force of a muscle together.
double force_unit_n(const RigidModel& model) {
    return model.drag ? model.drag->across_kg_per_s * model.length_m / 10 + model.muscle_force_n()
                      : model.mass_kg * model.pull_m_per_s2;
}

/// ODE works in tenths of the body's length, in `force_unit_n`, and in seconds.
/// Its z is up, so its y is the opposite of the image's. A segment's own x points to the head.
class OdeBody final : public Body {
public:
    explicit OdeBody(const Config& config)
        : model_(rigid_model(config)),
          unit_m_(model_.length_m / 10),
          unit_n_(force_unit_n(model_)),
          rest_height_(std::ranges::max(model_.segments, {}, &RigidModel::Segment::radius_m).radius_m / unit_m_),
          obstacles_(config, model_, unit_m_, unit_n_) {
        // The true mass under 20,000 g leaves the solver too few digits. Inertia is negligible even when raised.
        // A viscous medium needs no pull, so there the mass is true.
        const double pull = model_.drag ? 0 : model_.pull_m_per_s2;
        const double mass_scale = std::max(1.0, pull / config.number("ode.max_pull_m_per_s2"));
        dWorldSetGravity(world_.id(), 0, 0, -pull / mass_scale / unit_m_);
        dWorldSetERP(world_.id(), error_reduction);
        dWorldSetCFM(world_.id(), 1e-9);
        add_segments(mass_scale * unit_m_ / unit_n_);
        add_joints();
        add_drag();
        obstacles_.start_at(chain().midline_um);
    }

    void advance(const Activations& activations, double step_s) override {
        const Midline start_um = obstacles_.chain_um();
        const int earlier_splits = split_steps_;
        advance_or_split(activations, step_s, max_splits);
        if (!obstacles_.empty()) {
            obstacles_.check_frames_since(start_um, split_steps_ > earlier_splits ? 1 << max_splits : 2);
        }
        for (int k = 0; k < joint_count; ++k) {
            const double gap_m = dCalcPointsDistance3(end_of(k, -1).data(), end_of(k + 1, +1).data()) * unit_m_;
            if (!(gap_m < broken_gap * model_.length_m)) {
                throw SimulationError(fmt::format("the body diverged (a joint opened by {:.3g} um)", gap_m * 1e6));
            }
            largest_gap_m_ = std::max(largest_gap_m_, gap_m);
        }
    }

    [[nodiscard]] BodyShape shape() const override {
        BodyShape shape = chain();
        model_.layout.move_to_stations(shape);
        return shape;
    }

    [[nodiscard]] std::vector<std::pair<std::string, double>> diagnostics() const override {
        std::vector<std::pair<std::string, double>> all{{"largest_joint_gap_um", largest_gap_m_ * 1e6},
                                                        {"split_steps", split_steps_}};
        if (!obstacles_.empty()) {
            all.emplace_back("deepest_overlap_um", obstacles_.deepest_overlap_um());
        }
        return all;
    }

private:
    /// The tips and the joints.
    [[nodiscard]] BodyShape chain() const {
        BodyShape shape;
        const double unit_um = unit_m_ * 1e6;
        for (int station = 0; station < station_count; ++station) {
            // A joint is half way across its gap; a tip belongs to one box only.
            const Vector behind = station < segment_count ? end_of(station, +1) : end_of(station - 1, -1);
            const Vector ahead = station > 0 ? end_of(station - 1, -1) : behind;
            shape.midline_um[station] = Point{ahead[0] + behind[0], -ahead[1] - behind[1]} * (unit_um / 2);
            shape.height_um[station] = (ahead[2] + behind[2]) * (unit_um / 2);
        }
        return shape;
    }

    void add_segments(double mass_per_kg) {
        double front = model_.length_m / unit_m_ / 2;
        for (int i = 0; i < segment_count; ++i) {
            const RigidModel::Segment& segment = model_.segments[i];
            const double length = segment.length_m / unit_m_;
            const double width = 2 * segment.radius_m / unit_m_;
            dMass mass;
            dMassSetBoxTotal(&mass, segment.mass_kg * mass_per_kg, length, width, width);
            boxes_[i] = dBodyCreate(world_.id());
            dBodySetMass(boxes_[i], &mass);
            dBodySetGyroscopicMode(boxes_[i], 0);
            poses_[i] = {{front - length / 2, 0, rest_height_}, {1, 0, 0, 0}};
            place(i, poses_[i]);
            front -= length;
        }
    }

    void add_joints() {
        for (int k = 0; k < joint_count; ++k) {
            dJointID joint = joints_[k] = dJointCreateUniversal(world_.id(), nullptr);
            dJointAttach(joint, boxes_[k + 1], boxes_[k]);
            const auto [x, y, z] = end_of(k, -1);
            dJointSetUniversalAnchor(joint, x, y, z);
            dJointSetUniversalAxis1(joint, 0, 0, -1);
            dJointSetUniversalAxis2(joint, 0, 1, 0);
            dJointSetUniversalParam(joint, dParamFMax, dInfinity);
            dJointSetUniversalParam(joint, dParamFMax2, dInfinity);
        }
        // Flat undersides keep a worm from rolling, and single contacts do not. Joints cannot twist, so it is enough
        // to hold one segment level.
        keel_ = dJointCreateAMotor(world_.id(), nullptr);
        dJointAttach(keel_, boxes_[segment_count / 2], nullptr);
        dJointSetAMotorNumAxes(keel_, 1);
        dJointSetAMotorAxis(keel_, 0, 1, 1, 0, 0);
        dJointSetAMotorParam(keel_, dParamFMax, dInfinity);
    }

    void add_drag() {
        const double per_kg_per_s = unit_m_ / unit_n_;
        for (int i = 0; model_.drag && i < segment_count; ++i) {
            const auto [along, across] = model_.segment_drag(i);
            drags_.emplace_back(world_, boxes_[i], along * per_kg_per_s, across * per_kg_per_s,
                                model_.spin_drag_nms_per_rad(i) / (unit_n_ * unit_m_));
        }
    }

    /// The centre of a box's front (+1) or rear (-1) face.
    [[nodiscard]] Vector end_of(int i, int side) const {
        dVector3 end;
        dBodyGetRelPointPos(boxes_[i], side * model_.segments[i].length_m / unit_m_ / 2, 0, 0, end);
        return to_vector(end);
    }

    void place(int i, const Pose& pose) {
        dBodySetPosition(boxes_[i], pose.position[0], pose.position[1], pose.position[2]);
        dBodySetQuaternion(boxes_[i], pose.rotation.data());
    }

    void advance_or_split(const Activations& activations, double step_s, int splits_left) {
        if (obstacles_.empty() ? midpoint_step(activations, step_s)
                               : step_among_obstacles(activations, step_s, splits_left == 0)) {
            return;
        }
        if (splits_left == 0) {
            throw SimulationError("ODE's contact solver stalled");
        }
        ++split_steps_;
        advance_or_split(activations, step_s / 2, splits_left - 1);
        advance_or_split(activations, step_s / 2, splits_left - 1);
    }

    /// False, with nothing changed, if the step must be split.
    bool step_among_obstacles(const Activations& activations, double step_s, bool shortest) {
        const auto start = std::pair(poses_, velocities_);
        if (midpoint_step(activations, step_s) && obstacles_.accept(chain().midline_um, shortest)) {
            return true;
        }
        std::tie(poses_, velocities_) = start;
        for (int i = 0; i < segment_count; ++i) {
            place(i, poses_[i]);
        }
        return false;
    }

    void touch_obstacles(const Velocities& guess, double step_s) {
        std::array<double, segment_count> speeds{};
        for (int i = 0; i < segment_count; ++i) {
            speeds[i] = dCalcVectorLength3(guess[i].linear.data()) +
                        dCalcVectorLength3(guess[i].angular.data()) * model_.segments[i].length_m / unit_m_ / 2;
        }
        obstacles_.touch(world_, boxes_, speeds, step_s);
    }

    /// ODE finds velocities for the pose at the start of a step. A segment that turns meanwhile then slips sideways,
    /// and the held wave makes it turn in bursts. So ODE is shown the pose half way through, guessed from the last
    /// velocities and corrected from its answer. False, with nothing changed, if the solver stalled.
    bool midpoint_step(const Activations& activations, double step_s) {
        std::array<Bend<double>, joint_count> start_angles;
        std::ranges::transform(joints_, start_angles.begin(), angles_of);
        Velocities guess = velocities_;
        bool solved = true;
        double miss_rad = INFINITY;
        for (int pass = 0; solved && pass < max_passes && miss_rad > turn_tolerance_rad; ++pass) {
            for (int i = 0; i < segment_count; ++i) {
                place(i, moved(poses_[i], guess[i], step_s / 2));
                const auto& [linear, angular] = velocities_[i];
                dBodySetLinearVel(boxes_[i], linear[0], linear[1], linear[2]);
                dBodySetAngularVel(boxes_[i], angular[0], angular[1], angular[2]);
                if (drags_.empty()) {
                    touch_plate(i, step_s);
                } else {
                    drags_[i].rise_at(error_reduction * (rest_height_ - poses_[i].position[2]) / step_s);
                }
            }
            if (!obstacles_.empty()) {
                touch_obstacles(guess, step_s);
            }
            for (int k = 0; k < joint_count; ++k) {
                load_joint(joints_[k], model_.drive(k, activations[k]), start_angles[k], step_s);
            }
            const double roll_rad = dBodyGetRotation(boxes_[segment_count / 2])[9];
            dJointSetAMotorParam(keel_, dParamVel, -error_reduction * roll_rad / step_s);
            solved = world_.step(step_s);
            miss_rad = 0;
            for (int i = 0; i < segment_count; ++i) {
                const Velocity found{to_vector(dBodyGetLinearVel(boxes_[i])), to_vector(dBodyGetAngularVel(boxes_[i]))};
                miss_rad =
                    std::max(miss_rad, step_s * dCalcPointsDistance3(found.angular.data(), guess[i].angular.data()));
                guess[i] = found;
            }
        }
        for (int i = 0; i < segment_count; ++i) {
            if (solved) {
                velocities_[i] = guess[i];
                poses_[i] = moved(poses_[i], guess[i], step_s);
            }
            place(i, poses_[i]);
        }
        return solved;
    }

    static Bend<double> angles_of(dJointID joint) {
        Bend<double> angles;
        dJointGetUniversalAngles(joint, &angles.ventral, &angles.left);
        return angles;
    }

    /// Explicit torques this stiff blow up. A motor with CFM 1/D and speed T/D gives the torque T - D x rate,
    /// implicitly.
    void load_joint(dJointID joint, JointDrive drive, const Bend<double>& start, double step_s) const {
        JointLaw<double> law = model_.joint;
        law.spring_nm_per_rad = drive.spring_nm_per_rad;
        if (model_.drag) {
            drive.pull.left = 0;  // What holds the worm in its plane bears this.
        }
        const Bend<double> middle = angles_of(joint);
        const JointLoad<double> load = joint_load(law, drive.pull, middle, std::hypot(middle.ventral, middle.left));
        for (const auto& [axis, group] :
             {std::pair{&Bend<double>::ventral, 0}, std::pair{&Bend<double>::left, int{dParamGroup}}}) {
            const double stiffness = load.stiffness_nm_per_rad.*axis;
            const double start_torque = load.torque_nm.*axis + stiffness * (middle.*axis - start.*axis);
            const double damping = step_damping(drive.damping_nms_per_rad, stiffness, step_s);
            dJointSetUniversalParam(joint, dParamVel + group, start_torque / damping);
            dJointSetUniversalParam(joint, dParamCFM + group, unit_n_ * unit_m_ / damping);
        }
    }

    /// One contact stands for a box's underside, since the solver's cost is cubic in their number. It acts at the
    /// box's centre: on a flat face the pressure shifts until friction no longer tips the box.
    void touch_plate(int i, double step_s) {
        const RigidModel::Segment& segment = model_.segments[i];
        dContact contact{};
        dCopyVector3(contact.geom.pos, dBodyGetPosition(boxes_[i]));
        contact.geom.normal[2] = 1;
        const dReal* rotation = dBodyGetRotation(boxes_[i]);
        const double heading_rad = std::atan2(rotation[4], rotation[0]);
        contact.fdir1[0] = std::cos(heading_rad);
        contact.fdir1[1] = std::sin(heading_rad);

        dSurfaceParameters& surface = contact.surface;
        surface.mode = dContactFDir1 | dContactMu2 | dContactApprox1 | dContactMotionN | dContactSlip1 | dContactSlip2;
        surface.mu = model_.friction_along;
        surface.mu2 = model_.friction_across;
        // A box in the air may fall as far as the plate and no farther. Until it lands it bears no load or friction.
        const double clearance = poses_[i].position[2] - rest_height_;
        surface.motionN = -(clearance > 0 ? 1 : error_reduction) * clearance / step_s;
        // Without creep, 50 sticking directions over-determine 27 degrees of freedom and the solver stalls.
        const double creep_per_load = model_.creep_m_per_s / unit_m_ * model_.mass_kg / segment.mass_kg;
        surface.slip1 = surface.mu > 0 ? creep_per_load / surface.mu : 0;
        surface.slip2 = surface.mu2 > 0 ? creep_per_load / surface.mu2 : 0;
        world_.add_contact(boxes_[i], contact);
    }

    RigidModel model_;
    double unit_m_;
    double unit_n_;
    /// Of the midline, all along it: the tapered ends bear their own load too, and do not hang from the thick middle.
    double rest_height_;
    OdeObstacles obstacles_;
    OdeWorld world_;
    std::vector<OdeDrag> drags_;
    std::array<dBodyID, segment_count> boxes_{};
    std::array<dJointID, joint_count> joints_{};
    dJointID keel_ = nullptr;
    std::array<Pose, segment_count> poses_;
    Velocities velocities_;
    double largest_gap_m_ = 0;
    int split_steps_ = 0;
};

}  // namespace

std::unique_ptr<Body> make_ode_body(const Config& config) { return std::make_unique<OdeBody>(config); }

}  // namespace wormgait
