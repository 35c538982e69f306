#pragma once

#include "common/skeleton/midline.hpp"
#include "sim/environment/obstacles.hpp"
#include "sim/environment/pulse.hpp"
#include "sim/environment/stimuli.hpp"

namespace wormgait {

/// A bell-shaped hill in a field. It does not change with time.
struct FieldSource {
    Point centre_um;
    double spread_um = 0;  ///< Its standard deviation.
    double peak = 0;
};

/// What the `environment` of a config lets the worm sense, in the plate's axes.
class Environment {
public:
    explicit Environment(const Config& config);

    /// For the step that starts at `time_s`.
    [[nodiscard]] Stimuli sense(const Midline& midline_um, double time_s) const;

private:
    Obstacles obstacles_;
    double nose_radius_um_;
    double step_s_;
    double temperature_c_;
    Point temperature_c_per_um_;
    std::vector<std::pair<stimulus::Id, FieldSource>> sources_;
    std::vector<std::pair<stimulus::Id, TimedPulse>> pulses_;
};

}  // namespace wormgait
