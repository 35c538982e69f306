#pragma once

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "analyzer/video/ffmpeg.hpp"
#include "analyzer/video/readers.hpp"

namespace wormgait {

/// Turns a stream's timestamps, which may be rounded, missing or out of order, into times that rise from 0.
class FrameClock {
public:
    FrameClock(double tick_s, double rate) : tick_s_(tick_s), period_s_(1 / rate) {}

    double time_s(std::int64_t stamp, std::int64_t index) {
        double time = index == 0 ? 0 : last_s_ + period_s_;
        if (stamp != AV_NOPTS_VALUE) {
            const double stamp_s = static_cast<double>(stamp) * tick_s_;
            const bool restarted = origin_s_ && stamp_s - *origin_s_ < last_s_ - std::max(1.0, 4 * period_s_);
            if (!origin_s_ || restarted) {
                origin_s_ = stamp_s - time;
            }
            time = unrounded(stamp_s - *origin_s_);
            if (restarted || (index > 0 && time <= last_s_)) {
                disordered.add(fmt::format("frame {}", index));
                time = std::max(time, last_s_ + period_s_ / 2);
            }
        }
        return last_s_ = time;
    }

    FaultCount disordered;

private:
    /// Matroska counts milliseconds, so that steady frames would seem 33 and 34 ms apart.
    [[nodiscard]] double unrounded(double time) const {
        const double steady = std::round(time / period_s_) * period_s_;
        return tick_s_ < period_s_ / 4 && std::abs(time - steady) < 0.75 * tick_s_ ? steady : time;
    }

    double tick_s_;
    double period_s_;
    std::optional<double> origin_s_;
    double last_s_ = 0;
};

}  // namespace wormgait
