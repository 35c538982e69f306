#include "sim/environment/environment.hpp"

#include <cmath>

namespace wormgait {
namespace {

/// The nose feels what is this near to its skin, so that a contact that slides does not flicker.
constexpr double nose_reach_um = 10;

}  // namespace

Environment::Environment(const Config& config)
    : obstacles_(Obstacles::from_config(config)),
      nose_radius_um_(config.numbers("body.segment_radii_um").front() + nose_reach_um),
      step_s_(config.number("step_s")),
      temperature_c_(config.number("environment.temperature.centre_c")),
      temperature_c_per_um_(Point{config.number("environment.temperature.gradient_x_c_per_mm"),
                                  config.number("environment.temperature.gradient_y_c_per_mm")} /
                            1000) {
    const auto add_sources = [&](const char* key, stimulus::Id field, const char* peak) {
        for (const ConfigItem& item : config.items(key)) {
            sources_.push_back(
                {field, {{item.number("x_um"), item.number("y_um")}, item.number("spread_um"), item.number(peak)}});
        }
    };
    add_sources("environment.attractants", stimulus::attractant, "strength");
    add_sources("environment.repellents", stimulus::repellent, "strength");
    add_sources("environment.temperature.spots", stimulus::temperature_c, "change_c");
    for (const ConfigItem& touch : config.items("environment.touches")) {
        pulses_.emplace_back(touch.text("place") == "front" ? stimulus::touch_front : stimulus::touch_rear,
                             TimedPulse::from_item(touch));
    }
    for (const ConfigItem& tap : config.items("environment.taps")) {
        pulses_.emplace_back(stimulus::tap, TimedPulse::from_item(tap));
    }
}

Stimuli Environment::sense(const Midline& midline_um, double time_s) const {
    const Point nose = midline_um.front();
    Stimuli stimuli{};
    stimuli[stimulus::temperature_c] = temperature_c_ + dot(temperature_c_per_um_, nose);
    stimuli[stimulus::nose_touch] = !obstacles_.empty() && obstacles_.clearance_um(nose) < nose_radius_um_ ? 1 : 0;
    for (const auto& [field, source] : sources_) {
        const Point offset = (nose - source.centre_um) / source.spread_um;
        stimuli[field] += source.peak * std::exp(-dot(offset, offset) / 2);
    }
    for (const auto& [sense, pulse] : pulses_) {
        stimuli[sense] += pulse.during(time_s, step_s_);
    }
    return stimuli;
}

}  // namespace wormgait
