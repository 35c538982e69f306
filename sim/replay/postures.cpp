#include "sim/replay/postures.hpp"

#include <algorithm>
#include <span>

#include "common/support/quantile.hpp"
#include "sim/replay/denoise.hpp"

namespace wormgait {
namespace {

using Sighting = PosturePiece::Sighting;

/// A midline this much longer or shorter than the median is a part of a worm, or more than one.
constexpr double length_tolerance = 1.5;
/// A larger change between two postures is over a third of a cycle, or a tracking error. Either hides the travel.
constexpr double largest_change_bl = 0.12;
/// Ends are taken to have changed places only if the posture is otherwise this far from what was expected.
constexpr double least_swap_bl = 0.03;

Midline about_centroid(Midline midline, double length) {
    const Point centre = centroid(midline);
    for (Point& point : midline) {
        point = (point - centre) / length;
    }
    return midline;
}

Midline from_other_end(Midline midline) {
    std::ranges::reverse(midline);
    return about_centroid(to_stations(midline), 1);
}

double posture_distance(const Midline& a, const Midline& b) { return rms_distance(laid_on(a, b), b); }

/// Half of a crawler's cycle looks like the other half seen from the tail, so the last posture alone cannot show a
/// swap. Its trend can.
bool ends_swapped(std::span<const Sighting> before, const Sighting& now) {
    const Sighting& last = before.back();
    const double change = posture_distance(now.midline, last.midline);
    if (change < least_swap_bl) {
        return false;
    }
    Midline expected = last.midline;
    const double ahead_s = now.time_s - last.time_s;
    const auto earlier = std::find_if(before.rbegin(), before.rend(), [&](const Sighting& sighting) {
        return last.time_s - sighting.time_s > ahead_s / 3;
    });
    if (earlier != before.rend()) {
        const Midline origin = laid_on(earlier->midline, last.midline);
        for (int i = 0; i < station_count; ++i) {
            expected[i] += (last.midline[i] - origin[i]) * (ahead_s / (last.time_s - earlier->time_s));
        }
    }
    return 2 * posture_distance(from_other_end(now.midline), expected) <
           std::min(change, posture_distance(now.midline, expected));
}

double median_length(const Track& track) {
    std::vector<double> lengths;
    for (const Frame& frame : track.frames) {
        if (frame.midline && std::isnormal(arc_length(*frame.midline))) {
            lengths.push_back(arc_length(*frame.midline));
        }
    }
    return median(std::move(lengths));
}

std::vector<PosturePiece> cut_into_pieces(const Track& track, bool head_known, double body_length) {
    std::vector<PosturePiece> pieces;
    bool backward = false;
    for (std::size_t i = 0; i < track.frames.size(); ++i) {
        const Frame& frame = track.frames[i];
        if (!frame.midline ||
            !(std::abs(std::log(arc_length(*frame.midline) / body_length)) < std::log(length_tolerance))) {
            continue;
        }
        const Midline forward = about_centroid(*frame.midline, body_length);
        Sighting now{i, frame.time_s, backward ? from_other_end(forward) : forward};
        bool joins = !pieces.empty() && now.time_s - pieces.back().sightings.back().time_s <= longest_bridge_s;
        if (joins && ends_swapped(pieces.back().sightings, now)) {
            joins = !head_known;
            backward = joins && !backward;
            now.midline = backward ? from_other_end(forward) : forward;
        }
        if (!joins || posture_distance(now.midline, pieces.back().sightings.back().midline) > largest_change_bl) {
            pieces.emplace_back();
        }
        pieces.back().sightings.push_back(now);
    }
    return pieces;
}

}  // namespace

PostureSeries prepare_postures(const Track& track, bool head_known) {
    PostureSeries series{.body_length = median_length(track)};
    series.pieces = cut_into_pieces(track, head_known, series.body_length);
    series.noise_bl = estimate_noise_bl(series.pieces);
    for (PosturePiece& piece : series.pieces) {
        fit_motion(piece, series.noise_bl);
    }
    return series;
}

}  // namespace wormgait
