#pragma once

#include <memory>

#include "sim/body/body.hpp"
#include "sim/config/config.hpp"

namespace wormgait {

/// The engine `modal_fem`: the tetrahedral worm of Mujika et al., "Modal locomotion of C. elegans".
std::unique_ptr<Body> make_fem_body(const Config& config);

/// Whether the body moves by the forces of its modes, so that no controller and no muscle acts.
bool has_modal_drive(const Config& config);

/// Throws a UsageError if the body cannot be driven as the config asks.
void check_fem_body(const Config& config);

}  // namespace wormgait
