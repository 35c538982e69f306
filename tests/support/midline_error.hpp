#pragma once

#include <algorithm>
#include <vector>

#include "common/skeleton/recording.hpp"

namespace wormgait::test {

/// For each frame of `truth` with a midline, the RMS distance to the same frame of `found` as a fraction of the body's
/// length; 1 where `found` has no midline.
inline std::vector<double> midline_errors(const Track& truth, const Track& found) {
    std::vector<double> errors;
    for (const Frame& frame : truth.frames) {
        if (frame.midline) {
            const auto match = std::ranges::lower_bound(found.frames, frame.index, {}, &Frame::index);
            const bool has = match != found.frames.end() && match->index == frame.index && match->midline;
            errors.push_back(has ? rms_distance(*frame.midline, *match->midline) / arc_length(*frame.midline) : 1);
        }
    }
    return errors;
}

inline double share_within(const std::vector<double>& errors, double limit) {
    return static_cast<double>(std::ranges::count_if(errors, [&](double error) { return error <= limit; })) /
           static_cast<double>(errors.size());
}

}  // namespace wormgait::test
