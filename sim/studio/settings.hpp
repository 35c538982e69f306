#pragma once

#include "sim/run/plan.hpp"

namespace wormgait::studio {

struct Problem {
    std::string key;  ///< The setting that it most likely concerns; may be empty.
    std::string message;
    bool is_error = true;
};

/// A preset with the traces that the replay shows switched on. Throws a Refusal if the studio cannot run it.
Config studio_preset(std::string_view name);

/// Those presets, each with its description, engine and controller.
Json describe_presets();

/// The runs of a config. Throws a UsageError if it is wrong, needs a program, or is more than one job may do.
Plan plan_job(const Config& config, const Path& origin);

/// The error that keeps a config from running, or else the warnings that `wormsim run` would give.
std::vector<Problem> find_problems(const Config& config, const Path& origin);

/// Sets each key of `changes` that the schema allows its value, and returns why it refused the others.
std::vector<Problem> apply_changes(Config& config, const Json& changes);

/// Every setting by its dotted key.
Json flat_settings(const Config& config);

/// Those of its controller, as far as they can be told while the config has errors.
std::vector<std::string> neurons_of(const Config& config);

}  // namespace wormgait::studio
