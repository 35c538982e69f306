#pragma once

#include "analyzer/track/clicks.hpp"

namespace wormgait {

enum class HeadVerdict { unknown, found, given };

/// Turns every midline of an animal head first.
///
/// Frames are joined into stretches within which the ends cannot have swapped. Each stretch is judged as a whole, by
/// the direction of travel, the swing of the ends, their shape and shade, and its likeness to the animal's other
/// stretches. `click`, a pixel near the head, overrules the judgement of the stretch that it points to, and
/// through likeness the others; it is ignored if it is not clearly at one end.
HeadVerdict put_head_first(Tracklet& animal, std::optional<HeadClick> click);

}  // namespace wormgait
