#pragma once

#include <functional>
#include <span>
#include <string>
#include <string_view>

#include "analyzer/render/render_settings.hpp"

namespace wormgait {

/// One flag of `render`, and the setting that it stands for.
struct RenderOption {
    std::string flag;
    std::string value_name;
    std::string help;
    /// Throws a UsageError that names the flag and what it takes.
    std::function<void(RenderSettings&, std::string_view)> set;
    /// The text that `set` reads back exactly; empty for a setting that is not given.
    std::function<std::string(const RenderSettings&)> get;
};

std::span<const RenderOption> render_options();

/// The flags that give `settings`, without those at their defaults.
std::string flags_of(const RenderSettings& settings);

}  // namespace wormgait
