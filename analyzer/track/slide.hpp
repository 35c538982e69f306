#pragma once

#include "common/skeleton/midline.hpp"

namespace wormgait {

/// How far a body slid along itself toward its first end, in body lengths, between two postures of equally many evenly
/// spaced points. It is read from the directions of the body alone, so no move of the view affects it.
double slide_between(const Polyline& before, const Polyline& after);

}  // namespace wormgait
