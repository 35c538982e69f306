#pragma once

#include "common/skeleton/midline.hpp"

namespace wormgait {

/// How far a body slid along itself toward its first end, in body lengths, between two postures of equally many evenly
/// spaced points. It is read from the directions of the body alone, so no move of the view affects it.
double slide_between(const Polyline& before, const Polyline& after);

enum class Shifts { ignore, count };

/// How much a posture changed: the RMS distance between matching points, after the slide that makes it least, plus a
/// share of that slide. In a slow video a worm slides far between frames, yet stays on its own line.
double change_between(const Polyline& before, const Polyline& after, Shifts shifts = Shifts::ignore);

}  // namespace wormgait
