#pragma once

#include <memory>
#include <span>
#include <vector>

#include "common/support/random.hpp"
#include "sim/body/body.hpp"
#include "sim/config/config.hpp"
#include "sim/controller/controller.hpp"
#include "sim/controller/external/external_program.hpp"

namespace wormgait {

/// The body that `engine` names.
std::unique_ptr<Body> make_body(const Config& config);

/// How many bodies of that engine can share the work of a step.
std::size_t body_lanes(const Config& config);

/// Up to `body_lanes` bodies of one engine, for one thread. They keep in step: `advance` each, then read each `shape`.
/// One that misses a step can only be destroyed.
std::vector<std::unique_ptr<Body>> make_bodies(std::span<const Config> configs);

/// False for a body that drives itself. No `controller` key is then read, and no muscle acts.
bool uses_controller(const Config& config);

/// Whether a run of it needs an `ExternalProgram`.
bool uses_program(const Config& config);

/// The controller that `controller.type` names, or one that activates nothing if none is used.
std::unique_ptr<Controller> make_controller(const Config& config, Random random,
                                            const ExternalProgram* program = nullptr);

/// Throws a UsageError if that body or that controller cannot do what the config asks. Builds neither.
void check_parts(const Config& config, const ExternalProgram* program = nullptr);

}  // namespace wormgait
