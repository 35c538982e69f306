#pragma once

#include "analyzer/track/clicks.hpp"

namespace wormgait {

/// Drops what only looked like a worm, and joins tracklets where just one animal can have made both.
std::vector<Tracklet> find_animals(std::vector<Tracklet> tracklets, std::int64_t frame_count);

/// The animals to report, at most `limit` at a time (0: all). First those with an end near one of `heads`, then
/// those that are there from the start, then the best seen.
std::vector<Tracklet> choose_animals(std::vector<Tracklet> animals, int limit, std::span<const HeadClick> heads);

/// The greatest number in view at one time.
int most_at_once(const std::vector<Tracklet>& animals);

}  // namespace wormgait
