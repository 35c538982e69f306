#include "analyzer/track/identity.hpp"

#include <algorithm>
#include <map>
#include <set>

#include "analyzer/track/slide.hpp"

namespace wormgait {
namespace {

using Span = std::pair<std::int64_t, std::int64_t>;

bool has_midline(const Sighting& sighting) { return !sighting.midline.empty(); }

const Sighting& first_seen(const Tracklet& tracklet) { return *std::ranges::find_if(tracklet.sightings, has_midline); }

const Sighting& last_seen(const Tracklet& tracklet) {
    return *std::find_if(tracklet.sightings.rbegin(), tracklet.sightings.rend(), has_midline);
}

/// From the first midline to the last. Before and after, the blob that was followed may have been anything.
Span span_of(const Tracklet& tracklet) { return {first_seen(tracklet).frame, last_seen(tracklet).frame}; }

int greatest_overlap(const std::vector<Span>& spans) {
    std::map<std::int64_t, int> changes;
    for (const auto& [first, last] : spans) {
        ++changes[first];
        --changes[last + 1];
    }
    int most = 0;
    int count = 0;
    for (const auto& [frame, change] : changes) {
        most = std::max(most, count += change);
    }
    return most;
}

/// The frames in which the whole of it was in the picture, and so could have had a midline.
std::ptrdiff_t frames_in_view(const Tracklet& tracklet) {
    return std::ssize(tracklet.sightings) - std::ranges::count(tracklet.sightings, Status::edge, &Sighting::status);
}

bool similar(double a, double b, double tolerance) { return std::abs(std::log(a / b)) < tolerance; }

/// A fibre or a scratch keeps its shape, even when the stage moves it. The odd bad trace does not make it alive.
bool changes_shape(const Tracklet& tracklet) {
    const Polyline* first = nullptr;
    const std::size_t enough = std::max<std::size_t>(2, tracklet.midline_count() / 50 + 1);
    std::size_t changed = 0;
    for (const Sighting& sighting : tracklet.sightings) {
        if (has_midline(sighting)) {
            first = first != nullptr ? first : &sighting.midline;
            const double change = std::min(posture_distance(*first, sighting.midline),
                                           posture_distance(*first, reversed(sighting.midline)));
            if (change > 0.035 * tracklet.length_px && ++changed == enough) {
                return true;
            }
        }
    }
    return false;
}

/// Whether it shows that the recording has worms at all. Rims, rings and lettering pass for one on and off; a worm is
/// traced nearly always, or else is seen to crawl.
bool is_convincing(const Tracklet& tracklet, std::int64_t frame_count) {
    const auto found = static_cast<double>(tracklet.midline_count());
    const bool steady = found >= 0.85 * static_cast<double>(frames_in_view(tracklet));
    if (!changes_shape(tracklet)) {
        return steady && tracklet.likeness > 0.75 && tracklet.length_px >= 35 &&
               found >= 0.6 * static_cast<double>(frame_count);
    }
    double slide = 0;
    double least = 0;
    double most = 0;
    for (std::size_t i = 1; i < tracklet.sightings.size(); ++i) {
        if (has_midline(tracklet.sightings[i - 1]) && has_midline(tracklet.sightings[i])) {
            slide += slide_between(tracklet.sightings[i - 1].midline, tracklet.sightings[i].midline);
            least = std::min(least, slide);
            most = std::max(most, slide);
        }
    }
    return tracklet.length_px >= 25 && found >= std::min(10.0, 0.6 * static_cast<double>(frame_count)) &&
           (steady || most - least > (tracklet.length_px >= 45 ? 0.4 : 1.5));
}

void drop_impostors(std::vector<Tracklet>& tracklets) {
    // Things that pass for a worm in a frame or two are not one, or were too blurred to measure.
    std::size_t most = 0;
    for (const Tracklet& tracklet : tracklets) {
        most = std::max(most, tracklet.midline_count());
    }
    std::erase_if(tracklets, [&](const Tracklet& tracklet) {
        const auto found = static_cast<std::ptrdiff_t>(tracklet.midline_count());
        return found == 0 || (found < 3 && most >= 10) || (found < 20 && 5 * found < frames_in_view(tracklet));
    });
    std::vector<Tracklet> living;
    for (const Tracklet& tracklet : tracklets) {
        if (changes_shape(tracklet)) {
            living.push_back({{}, tracklet.length_px, tracklet.width_px, tracklet.contrast});
        }
    }
    std::erase_if(tracklets, [&](const Tracklet& tracklet) {
        return !living.empty() && std::ranges::none_of(living, [&](const Tracklet& worm) {
            return similar(tracklet.length_px, worm.length_px, 0.25) &&
                   similar(tracklet.width_px, worm.width_px, 0.25) && similar(tracklet.contrast, worm.contrast, 0.35);
        });
    });
}

/// Whether `later` can be the animal of `earlier`. A worm that is `alone` may come back anywhere, at any time.
bool can_continue(const Tracklet& earlier, const Tracklet& later, bool alone) {
    const Sighting& end = last_seen(earlier);
    const Sighting& start = first_seen(later);
    if (end.frame >= start.frame || later.mixed_up_at_start || !similar(earlier.length_px, later.length_px, 0.2)) {
        return false;
    }
    const double gap_s = start.time_s - end.time_s;
    return alone || (gap_s < 5 && distance(end.position, start.position) < later.length_px * (0.7 + 0.5 * gap_s));
}

void append(Tracklet& animal, Tracklet later) {
    if (later.sightings.size() > animal.sightings.size()) {
        animal.length_px = later.length_px;
    }
    const std::int64_t handover = std::max(span_of(animal).second + 1, later.sightings.front().frame);
    std::erase_if(animal.sightings, [&](const Sighting& sighting) { return sighting.frame >= handover; });
    std::erase_if(later.sightings, [&](const Sighting& sighting) { return sighting.frame < handover; });
    std::ranges::move(later.sightings, std::back_inserter(animal.sightings));
}

/// A worm that comes in under a border, or is first seen joined to something, is traced before its length is known.
void drop_odd_lengths(Tracklet& animal) {
    const std::size_t count = animal.sightings.size();
    const std::size_t blocks = 1 + count / 4000;  // A larva grows, so the length is taken again every few minutes.
    for (std::size_t block = 0; block < blocks; ++block) {
        const std::span part(animal.sightings.data() + block * count / blocks,
                             animal.sightings.data() + (block + 1) * count / blocks);
        std::vector<double> lengths;
        for (const Sighting& sighting : part) {
            if (has_midline(sighting)) {
                lengths.push_back(arc_length(sighting.midline));
            }
        }
        std::ranges::sort(lengths);
        for (Sighting& sighting : part) {
            if (has_midline(sighting) && !similar(arc_length(sighting.midline), lengths[lengths.size() / 2], 0.11)) {
                sighting.mark_lost();
            }
        }
    }
}

}  // namespace

int most_at_once(const std::vector<Tracklet>& animals) {
    std::vector<Span> spans(animals.size());
    std::ranges::transform(animals, spans.begin(), span_of);
    return greatest_overlap(spans);
}

std::vector<Tracklet> find_animals(std::vector<Tracklet> tracklets, std::int64_t frame_count) {
    drop_impostors(tracklets);
    if (std::ranges::none_of(tracklets, [&](const Tracklet& one) { return is_convincing(one, frame_count); })) {
        return {};
    }
    std::vector<Span> moving;
    for (const Tracklet& tracklet : tracklets) {
        if (changes_shape(tracklet)) {
            moving.push_back(span_of(tracklet));
        }
    }
    const bool lone_mover = greatest_overlap(moving) == 1;
    const bool lone = most_at_once(tracklets) == 1;
    std::vector<Tracklet> animals;
    for (auto next = tracklets.begin(); next != tracklets.end(); ++next) {
        const bool alone = lone || (lone_mover && changes_shape(*next));
        const auto leads_to_next = [&](const Tracklet& animal) {
            return can_continue(animal, *next, alone) && (lone || !alone || changes_shape(animal));
        };
        const auto earlier = std::ranges::find_if(animals, leads_to_next);
        const auto is_rival = [&](const Tracklet& other) {
            return span_of(other).first <= span_of(*next).second && can_continue(*earlier, other, alone);
        };
        if (std::ranges::count_if(animals, leads_to_next) == 1 && std::none_of(next + 1, tracklets.end(), is_rival)) {
            append(*earlier, std::move(*next));
        } else {
            animals.push_back(std::move(*next));
        }
    }
    std::ranges::for_each(animals, drop_odd_lengths);
    return animals;
}

std::vector<Tracklet> choose_animals(std::vector<Tracklet> animals, int limit, std::span<const HeadClick> heads) {
    const auto precedence = [&](const Tracklet& animal) {
        const Sighting& first = animal.sightings.front();
        const bool from_start = first.time_s < 0.5;
        double gap = 1;
        for (const HeadClick& click : heads) {
            gap = clicked_animal(animals, click) == &animal ? std::min(gap, click_gap(animal, click)) : gap;
        }
        return std::tuple(gap, !changes_shape(animal), !from_start, -static_cast<double>(animal.midline_count()));
    };
    std::multimap<decltype(precedence(animals[0])), Tracklet*> ranked;
    for (Tracklet& animal : animals) {
        ranked.emplace(precedence(animal), &animal);
    }
    std::set<Tracklet*> taken;  // In the order of `animals`, so that a click does not renumber the worms.
    std::vector<Span> spans;
    for (const auto& [rank, animal] : ranked) {
        spans.push_back(span_of(*animal));
        if (limit == 0 || greatest_overlap(spans) <= limit) {
            taken.insert(animal);
        } else {
            spans.pop_back();
        }
    }
    std::vector<Tracklet> chosen(taken.size());
    std::ranges::transform(taken, chosen.begin(), [](Tracklet* animal) { return std::move(*animal); });
    return chosen;
}

}  // namespace wormgait
