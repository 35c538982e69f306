#pragma once

#include "analyzer/midline/trace.hpp"

namespace wormgait {

/// A test on area and perimeter alone, which spares most blobs from being traced.
inline bool is_elongated(const Blob& blob) {
    const double slenderness = blob.perimeter * blob.perimeter / (4 * blob.area);
    return slenderness > 5 && slenderness < 45;
}

/// Whether the blob is one body that touches nothing, so that its trace is the whole truth.
inline bool is_plain(const Blob& blob, const Trace& trace) {
    return !blob.has_loop && trace.bulge < 1.3 + 0.7 / trace.width && trace.stray_area < 0.08;
}

/// Whether two distant parts of a body of even steps come within `gap` of each other.
inline bool touches_itself(const Polyline& curve, double width, double gap) {
    const int last = static_cast<int>(curve.size()) - 1;
    const int stride = last / 24;
    const auto radius = [&](int i) { return width / 2 * std::min(1.0, 0.4 + 4.0 * std::min(i, last - i) / last); };
    for (int i = 0; i <= last; i += stride) {
        for (int j = i + 5 * stride; j <= last; j += stride) {
            const Point apart = curve[i] - curve[j];
            if (dot(apart, apart) < 4 * width * width && norm(apart) < radius(i) + radius(j) + gap) {
                return true;
            }
        }
    }
    return false;
}

/// From 0 to 1: how much a trace looks like a nematode, which is 9 to 20 widths long, even, and tapered at both ends.
inline double worm_likeness(const Blob& blob, const Trace& trace) {
    const auto beyond = [](double value, double limit, double scale) {
        const double excess = std::max(0.0, value - limit) / scale;
        return excess * excess;
    };
    const double slenderness = std::log(trace.length / trace.width);
    const double blunter_end = std::max(Trace::mean_between(trace.widths, 0.02, 0.06),  //
                                        Trace::mean_between(trace.widths, 0.94, 0.98));
    const double waist = *std::min_element(trace.widths.begin() + Trace::point_count / 4,  //
                                           trace.widths.end() - Trace::point_count / 4);
    // A track that leads to the worm prolongs it, but is fainter than any end of a body.
    const double fainter_end = std::min(Trace::mean_between(trace.ridge, 0.06, 0.16),  //
                                        Trace::mean_between(trace.ridge, 0.84, 0.94)) /
                               Trace::mean_between(trace.ridge, 0.3, 0.7);
    // A fibre does the same, but is thinner.
    const double thinner_end = std::min(Trace::mean_between(trace.widths, 0.12, 0.24),  //
                                        Trace::mean_between(trace.widths, 0.76, 0.88));
    return std::exp(-beyond(0.62, thinner_end / trace.width, 0.1) - beyond(0.48, fainter_end, 0.08) -
                    beyond(std::log(9.0), slenderness, 0.3) - beyond(slenderness, std::log(20.0), 0.25) -
                    beyond(blunter_end / trace.width, 0.8, 0.2) - beyond(trace.bulge, 1.2, 0.4) -
                    beyond(0.7, waist / trace.width, 0.5) - beyond(trace.stray_area, 0.05, 0.15) -
                    (blob.has_loop ? 1 : 0));
}

}  // namespace wormgait
