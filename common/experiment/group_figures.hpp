#pragma once

#include <optional>

#include "common/experiment/experiment.hpp"
#include "common/report/page.hpp"

namespace wormgait {

// The figures of an experiment in one state. Each grows downward with the number of groups, and is absent if no group
// is compared in that state.

/// Groups against features, shaded by the difference from the control.
std::optional<Figure> overview_figure(const Experiment& experiment, State state);

/// Speed, amplitude, frequency and wavelength, with a row for each group.
std::optional<Figure> group_gait_figure(const Experiment& experiment, State state);

/// A panel for each group, with the control in each.
std::optional<Figure> group_angle_figure(const Experiment& experiment, State state);
std::optional<Figure> group_velocity_figure(const Experiment& experiment, State state);

}  // namespace wormgait
