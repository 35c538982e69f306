#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <vector>

#include "common/report/plot.hpp"
#include "common/skeleton/recording.hpp"

namespace wormgait {

// Pictures of the worm itself. Each has a bounded size, however long the recording.

/// Curvature against place and time, head at the top. Time runs from the first frame, for `duration_s`.
void draw_kymograph(Svg& svg, const Box& area, std::span<const Frame> frames, double duration_s, bool head_known);

/// The key to the kymographs' colours: an upright bar, with labels up to 56 px to its right.
void draw_curvature_key(Svg& svg, const Box& bar);

/// `count` postures at equal steps over `duration_s`, starting `from_s` after the first frame: side by side, at one
/// length, head up.
void draw_postures(Svg& svg, const Box& area, std::span<const Frame> frames, double from_s, double duration_s,
                   int count, Colour ink);

/// The centroid's path from its start for `duration_s`, times `scale`, in about `most_points` points at most. A NaN
/// point marks a gap. Travel across a move of the view is unknown, so only the longest piece between such moves is
/// taken.
Polyline centroid_path(std::span<const Frame> frames, double duration_s, double scale, std::size_t most_points);

/// The width and height that paths from a common start take up.
Point path_extent(std::span<const Polyline> paths);

/// Paths from a common start, at `pixels_per_unit`, with a scale bar in `unit`.
void draw_paths(Svg& svg, const Box& area, std::span<const Polyline> paths, double pixels_per_unit, Unit unit,
                const GroupStyle& style);

}  // namespace wormgait
