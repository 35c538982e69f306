#pragma once

#include <ode/ode.h>

namespace wormgait {

/// An ODE world that is independent of those on other threads, and in which a failed assertion is a
/// SimulationError rather than the end of the process. It owns the bodies and joints made in it.
class OdeWorld {
public:
    OdeWorld();
    ~OdeWorld();
    OdeWorld(const OdeWorld&) = delete;
    OdeWorld& operator=(const OdeWorld&) = delete;

    [[nodiscard]] dWorldID id() const { return world_; }

    /// Adds a contact between a body and the fixed surroundings, for the next step only.
    void add_contact(dBodyID body, const dContact& contact);

    /// One step of the exact solver. False if it stalled, which leaves the bodies with wrong velocities.
    [[nodiscard]] bool step(double step_s);

private:
    dWorldID world_ = nullptr;
    dThreadingImplementationID threading_ = nullptr;
    dJointGroupID contacts_ = nullptr;
    bool inside_step_ = false;
};

}  // namespace wormgait
