#include "common/compare/optics.hpp"

#include <cmath>

#include "common/skeleton/smoothing.hpp"
#include "common/support/text.hpp"

namespace wormgait {
namespace {

constexpr int traced_points = 49;
/// Finding the midline between two edges smooths a little more than the spline alone. Measured on rendered worms.
constexpr double edge_smoothing = 1.1;

/// The midline as `wormanalyzer track` would report it.
Midline seen_through(const Optics& optics, const Midline& midline) {
    Polyline curve = resample_evenly(curve_through(midline), traced_points);
    // The round cap of the head, 1.2 points long, shows no direction, so the trace runs straight on through it.
    curve[1] = lerp(curve[1], 2 * curve[2] - curve[3], 0.2);
    curve[0] = 2 * curve[1] - curve[2];
    const double tracked_share = 1 / (1 + 2 * optics.tip_inset_bl);
    const Polyline traced = smooth_curve(curve, std::vector(curve.size(), 1.0),
                                         edge_smoothing * optics.smoothing_bl * tracked_share * (traced_points - 1));
    return to_stations(resolved_part(traced, optics.tip_inset_bl * tracked_share * arc_length(traced), traced_points));
}

double noted(const Recording& recording, const char* key) {
    return parse_number(recording.find_metadata(key).value_or("")).value_or(NAN);
}

}  // namespace

double length_in_pixels(const Recording& recording, double body_length) {
    if (recording.unit == Unit::um) {
        return body_length / noted(recording, "um_per_px");
    }
    return recording.unit == Unit::px ? body_length : NAN;
}

Optics optics_of(const Recording& recording, double body_length) {
    const double length_px = length_in_pixels(recording, body_length);
    const Optics optics{smoothing_wavelength_px(noted(recording, "worm_width_px")) / length_px,
                        noted(recording, "tip_inset_px") / length_px, length_px};
    const bool plausible =
        optics.smoothing_bl > 0 && optics.smoothing_bl < 1 && optics.tip_inset_bl >= 0 && optics.tip_inset_bl < 0.25;
    return recording.source == Source::video && plausible ? optics : Optics{};
}

bool is_untracked(const Recording& recording) {
    return recording.source != Source::video && !recording.find_metadata("tip_inset_px");
}

Optics mean_optics(std::span<const Optics> all) {
    Optics mean;
    for (const Optics& optics : all) {
        mean.smoothing_bl += optics.smoothing_bl / all.size();
        mean.tip_inset_bl += optics.tip_inset_bl / all.size();
        mean.length_px += optics.length_px / all.size();
    }
    return mean;
}

bool differ_much(const Optics& a, const Optics& b) {
    // A blurred worm is smoothed again, over nine insets. Rendered worms of 80 and 125 pixels differ; 125 and 200 do
    // not.
    const auto wavelength = [](const Optics& optics) { return std::max(optics.smoothing_bl, 9 * optics.tip_inset_bl); };
    return std::abs(wavelength(a) - wavelength(b)) > 0.05 || std::abs(a.tip_inset_bl - b.tip_inset_bl) > 0.02;
}

void see_through(const Optics& optics, Track& track) {
    for (Frame& frame : track.frames) {
        if (frame.midline && optics.tracked() && arc_length(*frame.midline) > 0) {
            frame.midline = seen_through(optics, *frame.midline);
        }
    }
}

}  // namespace wormgait
