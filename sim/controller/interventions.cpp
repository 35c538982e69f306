#include "sim/controller/interventions.hpp"

#include <algorithm>

#include "common/support/error.hpp"
#include "sim/body/muscle_names.hpp"

namespace wormgait {
namespace {

bool matches(std::string_view pattern, const std::string& cell) {
    const std::string name = lower_case(cell);
    return pattern.ends_with('*') ? name.starts_with(lower_case(pattern.substr(0, pattern.size() - 1)))
                                  : name == lower_case(pattern);
}

const std::vector<std::string>& muscle_names() {
    static const std::vector<std::string> names = [] {
        std::vector<std::string> all(muscle_count);
        for (int muscle = 0; muscle < muscle_count; ++muscle) {
            all[muscle] = muscle_name(muscle);
        }
        return all;
    }();
    return names;
}

}  // namespace

Interventions::Interventions(const Config& config, std::span<const std::string> cell_names)
    : cells_(cell_names.size()), step_s_(config.number("step_s")) {
    const auto for_each_match = [&](const std::string& pattern, const auto& action) {
        for (std::size_t i = 0; i < cells_.size(); ++i) {
            if (matches(pattern, cell_names[i])) {
                action(cells_[i]);
                empty_ = false;
            }
        }
    };
    for (const std::string& pattern : config.texts("ablate")) {
        for_each_match(pattern, [](Cell& cell) { cell.ablated = true; });
    }
    for (const ConfigItem& item : config.items("stimulate")) {
        for_each_match(item.text("name"), [&](Cell& cell) { cell.pulses.push_back(TimedPulse::from_item(item)); });
    }
}

double Interventions::stimulation(std::size_t cell, double time_s) const {
    double strength = 0;
    for (const TimedPulse& pulse : cells_[cell].pulses) {
        strength += pulse.during(time_s, step_s_);
    }
    return strength;
}

Interventions muscle_interventions(const Config& config) { return {config, muscle_names()}; }

void intervene(const Interventions& muscles, double time_s, Activations& activations) {
    for (int muscle = 0; !muscles.empty() && muscle < muscle_count; ++muscle) {
        double& level = activation_of(activations, muscle);
        level = muscles.is_ablated(muscle) ? 0 : std::clamp(level + muscles.stimulation(muscle, time_s), 0.0, 1.0);
    }
}

std::vector<std::string> stimulated_names(const Config& config) {
    std::vector<std::string> names;
    for (const ConfigItem& item : config.items("stimulate")) {
        if (std::string name = item.text("name"); std::ranges::count(names, name) == 0) {
            names.push_back(std::move(name));
        }
    }
    return names;
}

bool has_interventions(const Config& config) {
    return !config.texts("ablate").empty() || !config.items("stimulate").empty();
}

void check_interventions(const Config& config, std::span<const std::string> neuron_names) {
    std::vector<std::string> cells(neuron_names.begin(), neuron_names.end());
    cells.insert(cells.end(), muscle_names().begin(), muscle_names().end());
    const auto check = [&](const char* key, const std::string& pattern) {
        if (std::ranges::any_of(cells, [&](const std::string& cell) { return matches(pattern, cell); })) {
            return;
        }
        std::string neurons;
        for (const std::string& name : neuron_names.first(std::min<std::size_t>(neuron_names.size(), 40))) {
            neurons += (neurons.empty() ? "" : ", ") + name;
        }
        throw UsageError(
            R"({}: no neuron or muscle is named "{}". Muscles are DL01 to DL24, and DR, VL and VR likewise. {})", key,
            pattern.substr(0, 100),
            neurons.empty()
                ? fmt::format("The controller {} has no neurons.", config.text("controller.type"))
                : fmt::format("The neurons are {}{}.", neurons, neuron_names.size() > 40 ? " and more" : ""));
    };
    for (const std::string& pattern : config.texts("ablate")) {
        check("ablate", pattern);
    }
    for (const std::string& pattern : stimulated_names(config)) {
        check("stimulate", pattern);
    }
    const Interventions muscles = muscle_interventions(config);
    for (int left = 0; left < muscle_count; left += 2) {
        if (!muscles.treats_alike(left, left + 1) && config.text("engine") == "planar") {
            throw UsageError(
                R"(the engine "planar" cannot follow left and right muscles that differ. Treat {} and {} alike, or set engine to "ode".)",
                muscle_name(left), muscle_name(left + 1));
        }
    }
}

}  // namespace wormgait
