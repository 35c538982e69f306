#pragma once

#include <span>

#include "common/report/page.hpp"
#include "sim/body/soft/modal/modes.hpp"

namespace wormgait {

/// A row for each mode: its name, and the body in its shape from above and from the side. `used` are marked.
Figure draw_modes(const FemModel& model, const FreeVibration& vibration, std::span<const Mode> modes,
                  std::span<const Mode> used);

}  // namespace wormgait
