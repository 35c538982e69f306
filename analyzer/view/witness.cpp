#include "analyzer/view/witness.hpp"

#include "common/support/quantile.hpp"

namespace wormgait {
namespace {

constexpr int point_count = 25;
constexpr int tip_points = 3;  ///< The ends swing freely, and are left out.
constexpr double fastest_crawl_bl_per_s = 0.8;

struct Pose {
    const Sighting* sighting = nullptr;
    Polyline points;
};

Pose pose_of(const Sighting& sighting) { return {&sighting, resample_evenly(sighting.midline, point_count)}; }

/// The shift of the view that leaves the least sideways motion of the body: the v that minimises the sum of
/// (n.(d - v))^2 + slip (t.(d - v))^2, for the points' moves d, normals n and tangents t.
Point rigid_shift(const Polyline& before, const Polyline& after) {
    constexpr double slip = 0.01;  // Decides the case of a straight body.
    Point column_x;
    Point column_y;
    Point right;
    for (int i = tip_points; i < point_count - tip_points; ++i) {
        const Point tangent = normalized(before[i + 1] - before[i - 1] + after[i + 1] - after[i - 1]);
        for (const auto& [axis, weight] : {std::pair(perpendicular(tangent), 1.0), std::pair(tangent, slip)}) {
            column_x += axis * (weight * axis.x);
            column_y += axis * (weight * axis.y);
            right += axis * (weight * dot(axis, after[i] - before[i]));
        }
    }
    return Point{cross(right, column_y), cross(column_x, right)} / std::max(1e-9, cross(column_x, column_y));
}

/// Turns `after` to lie the same way round as `before`.
Stride stride_between(const Pose& before, Pose& after, double length) {
    Polyline turned = reversed(after.points);
    const double same = posture_distance(before.points, after.points);
    const double other = posture_distance(before.points, turned);
    if (other < same) {
        after.points = std::move(turned);
    }
    Stride stride{.from = before.sighting->frame,
                  .to = after.sighting->frame,
                  .duration_s = after.sighting->time_s - before.sighting->time_s,
                  .place = centroid(before.points),
                  .change = std::min(same, other)};
    stride.travel = centroid(after.points) - stride.place;
    // After a longer gap, a like posture may be a whole undulation later.
    stride.readable = stride.change < 0.12 * length && (stride.to - stride.from <= 2 || stride.duration_s < 0.5);
    if (stride.readable) {
        stride.predicted = stride.travel - rigid_shift(before.points, after.points);
    }
    return stride;
}

/// A swimmer holds about half a wave of moderate bends, a crawler more than a whole one or very deep bends.
bool looks_like_swimming(const std::vector<const Sighting*>& sightings) {
    double angles = 0;
    double turns = 0;
    double count = 0;
    for (std::size_t k = 0; k < sightings.size(); k += 1 + sightings.size() / 200) {
        const Polyline p = resample_evenly(sightings[k]->midline, 13);
        double angle = 0;
        double sum = 0;
        double squares = 0;
        for (int i = 1; i < 12; ++i) {
            const double turn = turn_angle(p[i] - p[i - 1], p[i + 1] - p[i]);
            turns += turn * turn * 144 / 11;
            angle += turn;
            sum += angle / 12;
            squares += angle * angle / 12;
        }
        angles += squares - sum * sum;
        ++count;
    }
    const double wavenumber = std::sqrt(turns / angles);  // In radians a body length; 9.5 for a usual crawl.
    return wavenumber < 6 && std::sqrt(angles / count) < 0.85;
}

/// A tracklet's midlines.
struct Run {
    std::vector<const Sighting*> sightings;
    double length = 0;
    bool alive = false;
};

/// Leaves out things that never bend while a worm is there: a fibre may be on the optics.
std::vector<Run> runs_of(std::span<const Tracklet> tracklets) {
    std::vector<Run> runs;
    for (const Tracklet& tracklet : tracklets) {
        Run run{.length = tracklet.length_px};
        std::size_t bent = 0;
        for (const Sighting& sighting : tracklet.sightings) {
            if (!sighting.midline.empty()) {
                run.sightings.push_back(&sighting);
                const Polyline& first = run.sightings[0]->midline;
                bent += posture_distance(first, sighting.midline) > 0.035 * run.length ? 1 : 0;
            }
        }
        run.alive = bent >= 2 && 50 * bent > run.sightings.size();
        if (!run.sightings.empty() && run.length > 0) {
            runs.push_back(std::move(run));
        }
    }
    std::vector<Run> kept;
    std::ranges::copy_if(runs, std::back_inserter(kept), [&](const Run& run) {
        return run.alive || std::ranges::none_of(runs, [&](const Run& other) {
                   return other.alive && other.sightings.front()->frame <= run.sightings.back()->frame &&
                          run.sightings.front()->frame <= other.sightings.back()->frame;
               });
    });
    std::ranges::stable_sort(kept, {}, [](const Run& run) { return run.sightings.front()->frame; });
    return kept;
}

/// The chain that `run` continues best: one that ended shortly before, in a like posture.
Run* chain_for(const Run& run, std::vector<Run>& chains) {
    Run* best = nullptr;
    double least = INFINITY;
    for (Run& chain : chains) {
        Pose start = pose_of(*run.sightings.front());
        const Stride stride = stride_between(pose_of(*chain.sightings.back()), start, run.length);
        const double size = std::abs(std::log(run.length / chain.length));
        const double cost = stride.change / run.length + size + 0.1 * stride.duration_s;
        if (stride.to > stride.from && size < 0.25 && cost < least && (chains.size() == 1 || stride.duration_s < 2)) {
            least = cost;
            best = &chain;
        }
    }
    return best;
}

std::vector<Leg> legs_of(const Witness& witness, const ViewPath& path, double distance_px) {
    std::vector<Leg> legs;
    std::optional<Leg> open;
    for (const Stride& stride : witness.strides) {
        if (!stride.readable || path.cuts[stride.to] || path.cuts[stride.from + 1]) {
            continue;
        }
        Leg leg = open.value_or(Leg{.from = stride.from});
        leg.to = stride.to;
        leg.travel += stride.travel_on(path);
        leg.predicted += stride.predicted;
        open = leg;
        if (std::max(norm(leg.travel), norm(leg.predicted)) > distance_px) {
            legs.push_back(leg);
            open.reset();
        }
    }
    return legs;
}

}  // namespace

std::vector<Witness> call_witnesses(std::span<const Tracklet> tracklets) {
    std::vector<Run> chains;
    for (Run& run : runs_of(tracklets)) {
        if (Run* chain = chain_for(run, chains)) {
            chain->sightings.insert(chain->sightings.end(), run.sightings.begin(), run.sightings.end());
        } else {
            chains.push_back(std::move(run));
        }
    }
    std::vector<Witness> witnesses;
    for (const Run& chain : chains) {
        Witness witness{.length_px = chain.length, .swims = looks_like_swimming(chain.sightings)};
        Pose before = pose_of(*chain.sightings.front());
        double predicted_px = 0;
        double duration_s = 0;
        for (std::size_t i = 1; i < chain.sightings.size(); ++i) {
            Pose after = pose_of(*chain.sightings[i]);
            witness.strides.push_back(stride_between(before, after, chain.length));
            before = std::move(after);
            predicted_px += norm(witness.strides.back().predicted);
            duration_s += witness.strides.back().readable ? witness.strides.back().duration_s : 0;
        }
        witness.swims = witness.swims || predicted_px > fastest_crawl_bl_per_s * chain.length * duration_s;
        if (!witness.strides.empty()) {
            witnesses.push_back(std::move(witness));
        }
    }
    return witnesses;
}

Testimony hear(const Witness& witness, const ViewPath& path) {
    Testimony testimony{legs_of(witness, path, 0.25 * witness.length_px)};
    if (testimony.legs.size() < 5) {
        testimony.legs = legs_of(witness, path, 0.12 * witness.length_px);
    }
    std::vector<double> grips;
    for (const Leg& leg : testimony.legs) {
        grips.push_back(dot(leg.travel, leg.predicted) / std::max(1e-9, dot(leg.predicted, leg.predicted)));
    }
    testimony.grip = grips.empty() ? 1 : median(grips);
    const double grip = std::clamp(testimony.grip, 0.0, 1.1);
    for (const Leg& leg : testimony.legs) {
        const Point expected = leg.predicted * grip;
        testimony.odd.push_back(distance(leg.travel, expected) > 0.45 * std::max(norm(leg.travel), norm(expected)));
    }
    return testimony;
}

double Testimony::odd_share() const {
    return static_cast<double>(std::ranges::count(odd, true)) / std::max(1.0, static_cast<double>(odd.size()));
}

bool Testimony::agrees() const {
    // One or two odd legs may be a turn, in which a worm slips.
    return grip > 0.3 && (odd_share() < 0.3 || (std::ranges::count(odd, true) <= 2 && odd_share() <= 0.5));
}

}  // namespace wormgait
