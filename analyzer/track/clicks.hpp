#pragma once

#include <algorithm>
#include <span>

#include "analyzer/track/settings.hpp"
#include "analyzer/track/tracklet.hpp"

namespace wormgait {

/// The midline that a click is held against: the animal's first from the click's frame on. Null if there is none.
inline const Sighting* clicked_sighting(const Tracklet& animal, const HeadClick& click) {
    const auto found = std::ranges::find_if(
        animal.sightings, [&](const Sighting& s) { return s.frame >= click.frame && !s.midline.empty(); });
    return found == animal.sightings.end() ? nullptr : &*found;
}

/// How long after the click's frame a sighting is, at the mean frame rate.
inline double delay_after_s(const HeadClick& click, const Sighting& sighting) {
    return sighting.time_s * (sighting.frame - click.frame) / std::max<std::int64_t>(sighting.frame, 1);
}

/// From a click to the nearer end of an animal, in body lengths; infinite if it is not seen within three seconds.
inline double click_gap(const Tracklet& animal, const HeadClick& click) {
    const Sighting* seen = clicked_sighting(animal, click);
    if (seen == nullptr || delay_after_s(click, *seen) >= 3) {
        return INFINITY;
    }
    return std::min(distance(click.at, seen->midline.front()), distance(click.at, seen->midline.back())) /
           animal.length_px;
}

/// The animal that a click means; null if none is in view then.
inline const Tracklet* clicked_animal(std::span<const Tracklet> animals, const HeadClick& click) {
    const auto gap = [&](const Tracklet& animal) { return click_gap(animal, click); };
    const auto nearest = std::ranges::min_element(animals, {}, gap);
    return nearest != animals.end() && std::isfinite(gap(*nearest)) ? &*nearest : nullptr;
}

}  // namespace wormgait
