#include "analyzer/track/identity.hpp"

#include <algorithm>
#include <map>
#include <set>

namespace wormgait {
namespace {

using Span = std::pair<std::int64_t, std::int64_t>;

Span span_of(const Tracklet& tracklet) { return {tracklet.sightings.front().frame, tracklet.sightings.back().frame}; }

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

bool similar(double a, double b, double tolerance) { return std::abs(std::log(a / b)) < tolerance; }

/// A fibre or a scratch keeps its shape, even when the stage moves it. The odd bad trace does not make it alive.
bool changes_shape(const Tracklet& tracklet) {
    const Polyline* first = nullptr;
    std::size_t changed = 0;
    for (const Sighting& sighting : tracklet.sightings) {
        if (sighting.status == Status::ok && sighting.asymmetry) {
            first = first != nullptr ? first : &sighting.midline;
            const double change = std::min(posture_distance(*first, sighting.midline),
                                           posture_distance(*first, reversed(sighting.midline)));
            changed += change > 0.035 * tracklet.length_px ? 1 : 0;
        }
    }
    return changed >= 2 && changed * 50 > tracklet.midline_count();
}

void drop_impostors(std::vector<Tracklet>& tracklets) {
    // Things that pass for a worm in a frame or two among hundreds are not one.
    std::erase_if(tracklets, [](const Tracklet& tracklet) {
        const auto plain = std::ranges::count_if(tracklet.sightings, [](const Sighting& s) { return !!s.asymmetry; });
        const auto at_edge = std::ranges::count(tracklet.sightings, Status::edge, &Sighting::status);
        return plain == 0 || (plain < 20 && 20 * plain < std::ssize(tracklet.sightings) - at_edge);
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
    const Sighting& end = earlier.sightings.back();
    const Sighting& start = later.sightings.front();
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
    std::ranges::move(later.sightings, std::back_inserter(animal.sightings));
}

}  // namespace

int most_at_once(const std::vector<Tracklet>& animals) {
    std::vector<Span> spans(animals.size());
    std::ranges::transform(animals, spans.begin(), span_of);
    return greatest_overlap(spans);
}

std::vector<Tracklet> find_animals(std::vector<Tracklet> tracklets) {
    drop_impostors(tracklets);
    const bool alone = most_at_once(tracklets) == 1;
    std::vector<Tracklet> animals;
    for (auto next = tracklets.begin(); next != tracklets.end(); ++next) {
        const auto leads_to_next = [&](const Tracklet& animal) { return can_continue(animal, *next, alone); };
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
