#pragma once

#include "analyzer/track/tracklet.hpp"

namespace wormgait {

/// Drops what only looked like a worm, and joins tracklets where just one animal can have made both.
std::vector<Tracklet> find_animals(std::vector<Tracklet> tracklets);

/// The animals to report, at most `limit` at a time (0: all). First the one whose end is near `head` at the start, then
/// those that are there from the start, then the best seen.
std::vector<Tracklet> choose_animals(std::vector<Tracklet> animals, int limit, std::optional<Point> head);

/// The greatest number in view at one time.
int most_at_once(const std::vector<Tracklet>& animals);

}  // namespace wormgait
