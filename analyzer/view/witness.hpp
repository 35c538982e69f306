#pragma once

#include <span>

#include "analyzer/track/tracklet.hpp"
#include "analyzer/view/shifts.hpp"

namespace wormgait {

/// A worm's move from one frame with a midline to the next. In pixels.
struct Stride {
    std::int64_t from = 0;
    std::int64_t to = 0;
    double duration_s = 0;
    Point place;   ///< Of its centre in the picture, at the start.
    Point travel;  ///< Of its centre in the picture.
    /// How far its centre must have gone on the plate if no part of it slipped sideways. The postures alone give it.
    Point predicted;
    double change = 0;      ///< Of its posture: RMS, after centring.
    bool readable = false;  ///< The postures are close enough for `predicted` to be known.

    [[nodiscard]] Point travel_on(const ViewPath& path) const { return travel + path.shifts[to] - path.shifts[from]; }
};

/// One worm as a witness of the view's moves. It is carried across breaks in the tracking on slight evidence, because
/// jumps of the view cause such breaks.
struct Witness {
    std::vector<Stride> strides;
    double length_px = 0;
    bool swims = false;  ///< It bends fast, or in long, shallow waves, and may slip so much that it hardly travels.
};

std::vector<Witness> call_witnesses(std::span<const Tracklet> tracklets);

/// Strides in a row that add up to some distance, so that the noise of single frames does not count. In pixels.
struct Leg {
    std::int64_t from = 0;
    std::int64_t to = 0;
    Point travel;  ///< On the plate, if the path is right.
    Point predicted;
};

/// How well a worm's travel along a supposed path of the view agrees with its postures.
struct Testimony {
    std::vector<Leg> legs;
    double grip = 1;          ///< Its usual travel over the predicted: near 1 for a crawler, 0 if the view follows it.
    std::vector<bool> odd{};  ///< For each leg, whether it is far from the prediction times the grip.

    [[nodiscard]] double odd_share() const;

    /// Whether a crawler on the plate would move so.
    [[nodiscard]] bool agrees() const;

    /// Whether it agrees, and went far enough for that to be no accident.
    [[nodiscard]] bool confirms() const { return agrees() && legs.size() >= 3 && grip < 1.4; }
};

Testimony hear(const Witness& witness, const ViewPath& path);

}  // namespace wormgait
