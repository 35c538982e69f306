#pragma once

#include "sim/body/ode/ode_world.hpp"

namespace wormgait {

/// Viscous drag on one box, which also keeps the box at its height. Drag outweighs inertia so far that an explicit
/// force would blow up; a motor with speed 0 and CFM 1/c gives the force -c v implicitly.
class OdeDrag {
public:
    /// The coefficients are in ODE's units.
    OdeDrag(const OdeWorld& world, dBodyID box, double along, double across, double spin)
        : slide_(dJointCreateLMotor(world.id(), nullptr)) {
        constexpr int world_axis = 0;
        constexpr int box_axis = 1;
        dJointAttach(slide_, box, nullptr);
        dJointSetLMotorNumAxes(slide_, 3);
        dJointSetLMotorAxis(slide_, 0, box_axis, 1, 0, 0);
        dJointSetLMotorAxis(slide_, 1, box_axis, 0, 1, 0);
        dJointSetLMotorAxis(slide_, 2, world_axis, 0, 0, 1);
        for (const int force : {dParamFMax1, dParamFMax2, dParamFMax3}) {
            dJointSetLMotorParam(slide_, force, dInfinity);
        }
        dJointSetLMotorParam(slide_, dParamCFM1, 1 / along);
        dJointSetLMotorParam(slide_, dParamCFM2, 1 / across);

        dJointID turn = dJointCreateAMotor(world.id(), nullptr);
        dJointAttach(turn, box, nullptr);
        dJointSetAMotorNumAxes(turn, 1);
        dJointSetAMotorAxis(turn, 0, world_axis, 0, 0, 1);
        dJointSetAMotorParam(turn, dParamFMax, dInfinity);
        dJointSetAMotorParam(turn, dParamCFM, 1 / spin);
    }

    /// Sets the upward speed for the next step.
    void rise_at(double speed) const { dJointSetLMotorParam(slide_, dParamVel3, speed); }

private:
    dJointID slide_;
};

}  // namespace wormgait
