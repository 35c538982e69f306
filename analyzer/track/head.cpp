#include "analyzer/track/head.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "analyzer/track/slide.hpp"

namespace wormgait {
namespace {

/// Evidence is in natural-log odds that the first end is the head. This much is 7 to 1.
constexpr double enough_evidence = 2;

using Profile = std::array<double, 2 * Asymmetry::places>;

struct Stretch {
    std::vector<Sighting*> sightings;
    Profile asymmetry{};  ///< The mean.
    double trust = 0;     ///< In that mean, from 0 to 1.
    double own_evidence = 0;
    double evidence = 0;
};

/// Turns `next` to match `last`, and says whether that is certain.
bool join(const Sighting& last, Sighting& next, double length) {
    double same = change_between(last.midline, next.midline);
    double swapped = change_between(last.midline, reversed(next.midline));
    if (swapped < same) {
        next.reverse_ends();
        std::swap(same, swapped);
    }
    const bool soon = next.frame == last.frame + 1 || next.time_s - last.time_s < 0.7;
    return !next.may_have_swapped && (soon ? same < 0.5 * swapped : same < 0.03 * length && same < 0.2 * swapped);
}

std::vector<Stretch> stretches_of(Tracklet& animal) {
    std::vector<Stretch> stretches;
    for (Sighting& sighting : animal.sightings) {
        if (!sighting.midline.empty()) {
            if (stretches.empty() || !join(*stretches.back().sightings.back(), sighting, animal.length_px)) {
                stretches.emplace_back();
            }
            stretches.back().sightings.push_back(&sighting);
        }
    }
    return stretches;
}

void average_asymmetry(Stretch& stretch) {
    double count = 0;
    for (const Sighting* sighting : stretch.sightings) {
        if (sighting->asymmetry) {
            ++count;
            std::ranges::transform(stretch.asymmetry, sighting->asymmetry->values, stretch.asymmetry.begin(),
                                   std::plus());
        }
    }
    for (double& value : stretch.asymmetry) {
        value /= std::max(count, 1.0);
    }
    stretch.trust = count / (count + 3);
}

/// The angle between the first twelfth of the body and the part just behind it.
double tip_angle(const Polyline& midline) {
    const std::size_t step = midline.size() / 12;
    return turn_angle(midline[3 * step] - midline[step], midline[step] - midline[0]);
}

/// From -1 to 1: the share of the stretch's sliding that is toward its first end, less where there is little of it.
double travel_of(const Stretch& stretch) {
    double net = 0;
    double all = 0;
    double pending = 0;
    double counted_s = stretch.sightings.front()->time_s;
    for (std::size_t i = 1; i < stretch.sightings.size(); ++i) {
        pending += slide_between(stretch.sightings[i - 1]->midline, stretch.sightings[i]->midline);
        if (stretch.sightings[i]->time_s - counted_s > 0.12) {  // Over shorter times, the slide is mostly noise.
            counted_s = stretch.sightings[i]->time_s;
            net += pending;
            all += std::abs(std::exchange(pending, 0));
        }
    }
    return net / (all + 1.2);  // One reversal covers about that many lengths.
}

/// How far each end swung between frames that are at least `lag_s` apart, in radians.
struct Swings {
    std::array<double, 2> total{};
    std::array<double, 2> at_rest{};  ///< The part of it for which the middle of the body lay still.
    int rests = 0;

    Swings(const Stretch& stretch, double lag_s) {
        const auto middle = [](const Polyline& body) {
            return std::span(body).subspan(body.size() / 4, body.size() / 2);
        };
        const Sighting* before = stretch.sightings.front();
        for (const Sighting* now : stretch.sightings) {
            if (now->time_s - before->time_s > lag_s) {
                const std::array turn{tip_angle(now->midline) - tip_angle(before->midline),
                                      tip_angle(reversed(now->midline)) - tip_angle(reversed(before->midline))};
                const bool rest =
                    posture_distance(middle(now->midline), middle(before->midline)) < 0.004 * arc_length(now->midline);
                rests += rest ? 1 : 0;
                for (const int end : {0, 1}) {
                    total[end] += std::abs(turn[end]);
                    at_rest[end] += rest ? std::abs(turn[end]) : 0;
                }
                before = now;
            }
        }
    }
};

/// From -1 to 1: how much more the first end swings than the last. The faint tail of a resting worm jitters from frame
/// to frame, which over minutes adds up to more than any swing; that is taken off.
double swing_of(const Stretch& stretch) {
    const Swings jitter(stretch, 0);
    double sum = 0;
    for (const double lag_s : {0.12, 0.45}) {  // The quick foraging of the head, and its slower casts.
        Swings swings(stretch, lag_s);
        double removed = 0;
        for (const int end : {0, 1}) {
            const double noise = std::min(swings.at_rest[end], jitter.at_rest[end] * swings.rests / (jitter.rests + 1));
            swings.total[end] -= noise;
            removed += noise;
        }
        sum += (swings.total[0] - swings.total[1]) / (swings.total[0] + swings.total[1] + 2 + removed / 4);
    }
    return sum / 2;
}

/// No cue is safe alone, so each is capped: a mutant that only reverses is outvoted by its looks and its head's swing.
double own_evidence(const Stretch& stretch) {
    const double travel = travel_of(stretch);
    const double swing = swing_of(stretch);
    const double bluntness = (stretch.asymmetry[0] + stretch.asymmetry[1]) / 2;
    const double pallor = -(stretch.asymmetry[Asymmetry::places + 2] + stretch.asymmetry[Asymmetry::places + 3]) / 2;
    // Either alone depends on the lighting. An end that is both blunter and paler is the textbook head.
    const double both =
        bluntness * pallor > 0 ? std::copysign(std::min(std::abs(bluntness), std::abs(pallor)), pallor) : 0;
    return 2.8 * travel + 5 * std::tanh(swing * std::abs(swing) / (0.14 * 0.14)) +
           stretch.trust *
               (1.8 * std::tanh(bluntness / 0.08) + 0.8 * std::tanh(pallor / 0.1) + 2 * std::tanh(both / 0.1));
}

/// The same animal looks the same throughout, so what is known of its other stretches counts for each.
void share_evidence(std::vector<Stretch>& stretches) {
    const auto product = [](const Profile& a, const Profile& b) {
        return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
    };
    Profile typical = std::ranges::max_element(stretches, {}, [](const Stretch& s) {
                          return s.trust * static_cast<double>(s.sightings.size());
                      })->asymmetry;
    // The log odds that a stretch faces the same way as `typical`, if each value of a profile is uncertain by 0.07.
    const auto likeness = [&](const Stretch& stretch) {
        return std::clamp(2 * stretch.trust * product(stretch.asymmetry, typical) / (0.07 * 0.07), -10.0, 10.0);
    };
    // The evidence that passes through a link which is itself uncertain.
    const auto through = [](double link, double evidence) {
        return 2 * std::atanh(std::tanh(link / 2) * std::tanh(std::clamp(evidence, -20.0, 20.0) / 2));
    };
    double for_typical = 0;
    for (const Stretch& stretch : stretches) {
        for_typical += through(likeness(stretch), stretch.own_evidence);
    }
    for (Stretch& stretch : stretches) {
        const double link = likeness(stretch);
        stretch.evidence = stretch.own_evidence + through(link, for_typical - through(link, stretch.own_evidence));
    }
}

/// Certainty for the end that is clicked; 0 if the click is far from the worm or as near to one end as to the other.
double click_evidence(const Tracklet& animal, const Sighting& first, const HeadClick& click) {
    const double to_first = distance(click.at, first.midline.front());
    const double to_last = distance(click.at, first.midline.back());
    const double delay_s = delay_after_s(click, first);
    const double reach = animal.length_px * (0.35 + 0.2 * delay_s);
    const bool clear = delay_s < 3 && std::min(to_first, to_last) < std::min(reach, 0.8 * std::max(to_first, to_last));
    return clear ? std::copysign(1000, to_last - to_first) : 0;
}

}  // namespace

HeadVerdict put_head_first(Tracklet& animal, std::optional<HeadClick> click) {
    std::vector<Stretch> stretches = stretches_of(animal);
    const Sighting* pointed = click ? clicked_sighting(animal, *click) : nullptr;
    const double clicked = pointed != nullptr ? click_evidence(animal, *pointed, *click) : 0;
    for (Stretch& stretch : stretches) {
        average_asymmetry(stretch);
        stretch.own_evidence = own_evidence(stretch);
    }
    if (clicked != 0) {
        Stretch& shown =
            *std::ranges::find_if(stretches, [&](const Stretch& s) { return s.sightings.back() >= pointed; });
        // A click against our own reading shows that the cues mislead for this animal, in its other stretches too.
        const bool misled = clicked * shown.own_evidence < 0;
        for (Stretch& stretch : stretches) {
            stretch.own_evidence *= misled ? 0.01 : 1;
        }
        shown.own_evidence = clicked;
    }
    share_evidence(stretches);

    std::vector<Sighting*> doubtful;
    for (const Stretch& stretch : stretches) {
        for (Sighting* sighting : stretch.sightings) {
            if (stretch.evidence < 0) {
                sighting->reverse_ends();
            }
            if (std::abs(stretch.evidence) < enough_evidence) {
                doubtful.push_back(sighting);
            }
        }
    }
    // A few doubtful frames are given up, so that the head is right in all that remain.
    if (doubtful.size() * 5 > animal.midline_count()) {
        return HeadVerdict::unknown;
    }
    for (Sighting* sighting : doubtful) {
        sighting->status = Status::unoriented;
        sighting->midline.clear();
    }
    return clicked != 0 ? HeadVerdict::given : HeadVerdict::found;
}

}  // namespace wormgait
