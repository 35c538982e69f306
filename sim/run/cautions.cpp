#include "sim/run/cautions.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "common/support/text.hpp"
#include "sim/controller/interventions.hpp"
#include "sim/run/registry.hpp"

namespace wormgait {
namespace {

using Cautions = std::vector<std::string>;

/// The presets have a few in 10,000 at most.
constexpr double most_unconverged_share = 0.01;
/// From above, bends then look 13 % shallower than they are.
constexpr double most_roll_deg = 30;
/// Half the volume at which a tetrahedron stiffens, so that the barrier bears the load and not the tissue.
constexpr double least_volume_share = 0.3;

/// Why the worm cannot feel a stimulus; empty if it may.
std::string why_unsensed(const Config& config, const std::string& sense) {
    if (!uses_controller(config)) {
        return "modal_fem.drive is " + config.text("modal_fem.drive");
    }
    const std::string type = config.text("controller.type");
    if (type != "network") {
        return type == "external" ? "" : fmt::format("the controller {} senses no stimuli", type);
    }
    const auto feels = [&](const ConfigItem& sensor) { return sensor.text("sense") == sense; };
    return std::ranges::any_of(config.items("controller.network.sensors"), feels)
               ? ""
               : "none of controller.network.sensors has the sense " + sense;
}

void add_unsensed(const Config& config, Cautions& cautions) {
    const auto check = [&](const char* key, const std::string& sense) {
        if (const std::string reason = why_unsensed(config, sense); !reason.empty()) {
            cautions.push_back(fmt::format(
                "environment.{} cannot affect the worm, since {}. The presets touch-circuit and chemotaxis have "
                "circuits that sense.",
                key, reason));
        }
    };
    for (const ConfigItem& touch : config.items("environment.touches")) {
        check("touches", "touch_" + touch.text("place"));
    }
    for (const auto& [key, sense] :
         {std::pair("taps", "tap"), {"attractants", "attractant"}, {"repellents", "repellent"}}) {
        if (!config.items(fmt::format("environment.{}", key)).empty()) {
            check(key, sense);
        }
    }
    if (!config.items("environment.temperature.spots").empty() ||
        config.number("environment.temperature.gradient_x_c_per_mm") != 0 ||
        config.number("environment.temperature.gradient_y_c_per_mm") != 0) {
        check("temperature", "temperature_c");
    }
}

void add_late(const Config& config, Cautions& cautions) {
    const double end_s = config.number("duration_s");
    const auto is_late = [&](const char* key, double time_s) {
        if (time_s >= end_s) {
            cautions.push_back(
                fmt::format("{} has an entry at {:g} s, when the run has ended. Raise duration_s.", key, time_s));
        }
        return time_s >= end_s;
    };
    for (const char* key : {"environment.touches", "environment.taps", "stimulate"}) {
        for (const ConfigItem& item : config.items(key)) {
            if (is_late(key, item.number("time_s"))) {
                break;
            }
        }
    }
    if (config.why_unread("controller.schedule").empty()) {
        double start_s = 0;
        for (const ConfigItem& item : config.items("controller.schedule")) {
            if (is_late("controller.schedule", start_s)) {
                break;
            }
            start_s += item.number("duration_s");
        }
    }
}

void add_missing_cells(const Config& config, Cautions& cautions) {
    const std::vector<std::string> stimulated = stimulated_names(config);
    const Interventions cells(config, stimulated);
    for (std::size_t i = 0; i < stimulated.size(); ++i) {
        if (cells.is_ablated(i)) {
            cautions.push_back(fmt::format("stimulating {} does nothing, since it is ablated.", stimulated[i]));
        }
    }
    const auto is_vl24 = [](const std::string& name) { return lower_case(name) == "vl24"; };
    if (config.text("engine") == "modal_fem" &&
        (std::ranges::any_of(stimulated, is_vl24) || std::ranges::any_of(config.texts("ablate"), is_vl24))) {
        cautions.emplace_back(
            "ablating or stimulating VL24 does nothing, since the body of modal_fem has no such cell.");
    }
}

}  // namespace

Cautions numerical_cautions(const Recording& result, const Config& config) {
    // Not a number if the engine does not report it, and then no comparison holds.
    const auto reported = [&](const char* key) {
        return parse_number(result.find_metadata(key).value_or("")).value_or(NAN);
    };
    const double steps = (config.number("settle_s") + config.number("duration_s")) / config.number("step_s");
    Cautions cautions;
    if (const double count = reported("unconverged_steps"); count > most_unconverged_share * steps) {
        cautions.push_back(
            fmt::format("{:.0f} of about {:.0f} steps did not converge, so its motion may be wrong. Shorten step_s.",
                        count, steps));
    }
    if (const double count = reported("buckling_steps"); count > 0) {
        cautions.push_back(
            fmt::format("the body began to buckle in {:.0f} of its steps, so its shape may be wrong. Lower "
                        "mass_spring.contraction or mass_spring.rings.",
                        count));
    }
    if (const double roll_deg = reported("largest_roll_deg"); roll_deg > most_roll_deg) {
        cautions.push_back(fmt::format(
            "the body rolled by {:.0f} degrees, so the bends that are measured from above are not its dorsoventral "
            "ones. Look at it with record.mesh and `wormsim view`.",
            roll_deg));
    }
    if (const double share = reported("least_element_volume_share"); share < least_volume_share) {
        cautions.push_back(
            fmt::format("an element was crushed to {:.0f} % of its volume, which no tissue would be. Weaken the forces "
                        "or stiffen the body.",
                        100 * share));
    }
    return cautions;
}

Cautions experiment_cautions(const Config& config) {
    Cautions cautions;
    add_unsensed(config, cautions);
    add_late(config, cautions);
    add_missing_cells(config, cautions);
    return cautions;
}

}  // namespace wormgait
