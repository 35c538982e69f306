#pragma once

#include "analyzer/render/render_settings.hpp"

namespace wormgait {

/// One lab's rig, drawn at random: a few faults at a time, each of a strength at which a person still sees the worm.
RenderSettings mixture_settings(std::uint64_t seed);

}  // namespace wormgait
