#pragma once

#include <string_view>

#include "common/experiment/experiment.hpp"

namespace wormgait {

/// Writes report.html and figures/ in `folder`, and returns the page's path. `note` stands under the title.
Path write_experiment_page(const Experiment& experiment, std::string_view note, const Path& folder);

/// The verdicts that the command prints.
std::string verdicts_text(const Experiment& experiment);

}  // namespace wormgait
