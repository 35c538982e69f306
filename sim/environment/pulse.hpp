#pragma once

#include "sim/config/config.hpp"

namespace wormgait {

/// Something that lasts for a while: a touch, a tap, or the stimulation of a cell.
struct TimedPulse {
    double time_s = 0;
    double duration_s = 0;
    double strength = 0;

    static TimedPulse from_item(const ConfigItem& item) {
        return {item.number("time_s"), item.number("duration_s"), item.number("strength")};
    }

    friend bool operator==(const TimedPulse&, const TimedPulse&) = default;

    /// Its strength in every step that it overlaps, so that none is too brief to be felt.
    [[nodiscard]] double during(double step_start_s, double step_s) const {
        const double rounding_s = 1e-6 * step_s;
        const bool overlaps =
            time_s < step_start_s + step_s - rounding_s && step_start_s < time_s + duration_s - rounding_s;
        return overlaps ? strength : 0;
    }
};

}  // namespace wormgait
