#pragma once

// The work behind the studio's buttons. Each task uses the settings as they were when it was made, and its folder takes
// the place of the earlier one only once it is whole. Making one throws if it could not start.

#include "sim/studio/experiment.hpp"

namespace wormgait::studio {

Task run_task(const Workspace& workspace, const SavedExperiment& experiment, int jobs);
Task compare_task(const Workspace& workspace, const SavedExperiment& experiment, const std::string& recording,
                  int jobs);
Task fit_task(const Workspace& workspace, const SavedExperiment& experiment, const std::string& recording,
              const std::string& state, int jobs);

/// Keeps an uploaded skeleton or WCON file as a skeleton file. Throws an InputError if it cannot be read alone.
void add_recording(const SavedExperiment& experiment, const std::string& file_name, std::string_view bytes);

/// Moves it to the trash, with the reports about it.
void remove_recording(const Workspace& workspace, const SavedExperiment& experiment, const std::string& recording);

}  // namespace wormgait::studio
