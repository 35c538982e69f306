#include "sim/body/ode/ode_world.hpp"

#include <array>
#include <cstdarg>
#include <cstdio>
#include <mutex>
#include <new>
#include <string>
#include <type_traits>

#include "sim/body/body.hpp"

namespace wormgait {
namespace {

static_assert(std::is_same_v<dReal, double>, "the worm needs ODE in double precision");

thread_local bool solver_stalled = false;

/// A stalled LCP is reported only here: the step itself claims success.
void on_message(int number, const char* /*format*/, va_list /*arguments*/) { solver_stalled |= number == d_ERR_LCP; }

/// ODE aborts if this returns. It is C++ underneath, so an exception passes through it.
[[noreturn]] void on_failure(int /*number*/, const char* format, va_list arguments) {
    std::array<char, 300> text{};
    std::vsnprintf(text.data(), text.size(), format, arguments);
    throw SimulationError(std::string("ODE gave up (") + text.data() + ")");
}

void prepare_thread() {
    static std::once_flag once;
    std::call_once(once, [] {
        dSetMessageHandler(on_message);
        dSetDebugHandler(on_failure);
        dSetErrorHandler(on_failure);
        dInitODE2(0);
    });
    if (dAllocateODEDataForThread(dAllocateFlagBasicData) == 0) {
        throw std::bad_alloc();
    }
}

}  // namespace

OdeWorld::OdeWorld() {
    prepare_thread();
    world_ = dWorldCreate();
    contacts_ = dJointGroupCreate(0);
    // By default all worlds share one of these, which is not safe across threads.
    threading_ = dThreadingAllocateSelfThreadedImplementation();
    dWorldSetStepThreadingImplementation(world_, dThreadingImplementationGetFunctions(threading_), threading_);
}

OdeWorld::~OdeWorld() {
    // A step that was abandoned leaves jobs queued, and freeing those would assert again. So that world is leaked.
    if (inside_step_) {
        return;
    }
    dJointGroupDestroy(contacts_);
    dWorldSetStepThreadingImplementation(world_, nullptr, nullptr);
    dThreadingFreeImplementation(threading_);
    dWorldDestroy(world_);
}

void OdeWorld::add_contact(dBodyID body, const dContact& contact) {
    dJointAttach(dJointCreateContact(world_, contacts_, &contact), body, nullptr);
}

bool OdeWorld::step(double step_s) {
    solver_stalled = false;
    inside_step_ = true;
    const bool had_memory = dWorldStep(world_, step_s) != 0;
    inside_step_ = false;
    dJointGroupEmpty(contacts_);
    if (!had_memory) {
        throw std::bad_alloc();
    }
    return !solver_stalled;
}

}  // namespace wormgait
