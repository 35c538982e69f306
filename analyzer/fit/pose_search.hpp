#pragma once

#include "analyzer/fit/body_fit.hpp"

namespace wormgait {

/// Ways to lay a whole body over the image that begin with `start`: one point or more of a pose, from the model's
/// first end or, if `from_last_end`, from its last. They are the best `count` that differ, as poses from the first end.
///
/// A fit only finds the posture nearest to its start. This beam search adds a segment at a time, preferring foreground
/// that is not yet covered, and so finds the other routes through a knot.
std::vector<Polyline> complete_poses(const BodyModel& body, const Evidence& evidence, const Polyline& start,
                                     bool from_last_end, int count);

}  // namespace wormgait
