#include "sim/controller/network/circuit.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "common/support/error.hpp"
#include "sim/body/muscle_names.hpp"

namespace wormgait {
namespace {

constexpr std::size_t longest_name = 32;
/// A quicker neuron would need over 40,000 substeps a second.
constexpr double quickest_allowed_s = 1e-4;

void for_each_item(const Config& config, const char* list, const auto& read) {
    const std::string key = fmt::format("controller.network.{}", list);
    std::size_t number = 0;
    for (const ConfigItem& item : config.items(key)) {
        ++number;
        try {
            read(item);
        } catch (const UsageError& error) {
            throw UsageError("item {} of {}: {}", number, key, error.what());
        }
    }
}

/// Fit for a message, which a NUL would cut short.
std::string shown(const std::string& name) {
    std::string text = valid_utf8(name.substr(0, 100));
    std::ranges::replace_if(
        text, [](unsigned char letter) { return letter < ' '; }, '?');
    return text;
}

/// A name heads a column of a trace, and is matched by `ablate` together with the muscles' names.
void check_name(const std::string& name) {
    const std::string lower = lower_case(name);
    if (lower.empty() || lower.size() > longest_name || lower[0] < 'a' || lower[0] > 'z' ||
        lower.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789_") != std::string::npos) {
        throw UsageError(R"("{}" cannot name a neuron. Use a letter, then up to {} letters, digits or underscores.)",
                         shown(name), longest_name - 1);
    }
    if (lower == "t" || (lower.size() == 4 && find_muscle(name))) {
        throw UsageError(R"("{}" is the name of {}. Choose another.)", name,
                         lower == "t" ? "the time column of a trace" : "a muscle");
    }
}

/// Finds neurons by name, in either case.
class Roster {
public:
    void add(const std::string& name) {
        check_name(name);
        if (const auto [entry, is_new] = indices_.emplace(lower_case(name), names_.size()); !is_new) {
            throw UsageError(R"(the name "{}" is taken by item {}, and case does not count. Rename or remove one.)",
                             name, entry->second + 1);
        }
        names_.push_back(name);
    }

    [[nodiscard]] std::size_t find(const ConfigItem& item, const char* member) const {
        const std::string name = shown(item.text(member));
        const auto entry = indices_.find(lower_case(name));
        if (entry == indices_.end()) {
            throw UsageError(
                R"(no neuron is named "{}". Did you mean "{}"? Else add it to controller.network.neurons.)", name,
                nearest_word(name, names_));
        }
        return entry->second;
    }

private:
    std::map<std::string, std::size_t> indices_;
    std::vector<std::string> names_;
};

Circuit::Sensor read_sensor(const ConfigItem& item, const Roster& roster) {
    if (item.number("low") >= item.number("high")) {
        throw UsageError("low is not below high, so it would sense nothing. Widen the range.");
    }
    // The only choice that is not among the stimuli is `head_bend`.
    const auto sense = std::ranges::find(stimulus_names, item.text("sense")) - stimulus_names.begin();
    return {.neuron = roster.find(item, "neuron"),
            .sense = static_cast<std::size_t>(sense),
            .weight = item.number("weight"),
            .low = item.number("low"),
            .high = item.number("high"),
            .log_above = item.number("log_above"),
            .adapt_s = item.number("adapt_s")};
}

Circuit::Output read_output(const ConfigItem& item, const Roster& roster) {
    const std::string command = item.text("command");
    const double weight = item.number("weight");
    if (command == "turn") {
        return {.neuron = roster.find(item, "neuron"), .turn = weight};
    }
    return {.neuron = roster.find(item, "neuron"), .pace = command == "forward" ? weight : -weight};
}

double quickest_time_s(const Circuit& circuit) {
    std::vector<double> leaks(circuit.neurons.size(), 1);
    for (const Circuit::Link& junction : circuit.gap_junctions) {
        leaks[junction.from] += junction.weight;
        leaks[junction.to] += junction.weight;
    }
    double quickest_s = INFINITY;
    for (std::size_t i = 0; i < leaks.size(); ++i) {
        const Circuit::Neuron& neuron = circuit.neurons[i];
        quickest_s = std::min(quickest_s, std::min(neuron.rise_s, neuron.fall_s) / leaks[i]);
        if (quickest_s < quickest_allowed_s) {
            throw UsageError(
                "controller.network: the gap junctions of {} weigh {:g} in all, which makes it quicker than {:g} s. "
                "Scale their weights down, or raise its rise_s and fall_s.",
                neuron.name, leaks[i] - 1, quickest_allowed_s);
        }
    }
    return quickest_s;
}

}  // namespace

Circuit Circuit::from_config(const Config& config) {
    Circuit circuit{.noise_s = config.number("controller.network.noise_s")};
    Roster roster;
    for_each_item(config, "neurons", [&](const ConfigItem& item) {
        roster.add(item.text("name"));
        circuit.neurons.push_back({item.text("name"), item.number("bias"), item.number("rise_s"), item.number("fall_s"),
                                   item.number("noise")});
    });
    if (circuit.neurons.empty()) {
        throw UsageError("controller.network.neurons is empty. Add a neuron, or start from the preset touch-circuit.");
    }
    for_each_item(config, "synapses", [&](const ConfigItem& item) {
        circuit.synapses.push_back({roster.find(item, "from"), roster.find(item, "to"), item.number("weight")});
    });
    for_each_item(config, "gap_junctions", [&](const ConfigItem& item) {
        const Link junction{roster.find(item, "from"), roster.find(item, "to"), item.number("weight")};
        if (junction.from == junction.to) {
            throw UsageError("it joins {} to itself, which does nothing. Remove it.", item.text("from"));
        }
        circuit.gap_junctions.push_back(junction);
    });
    for_each_item(config, "sensors",
                  [&](const ConfigItem& item) { circuit.sensors.push_back(read_sensor(item, roster)); });
    for_each_item(config, "outputs",
                  [&](const ConfigItem& item) { circuit.outputs.push_back(read_output(item, roster)); });
    if (circuit.outputs.empty()) {
        throw UsageError("controller.network.outputs is empty, so nothing could move the worm. Add an output.");
    }
    circuit.quickest_s = quickest_time_s(circuit);
    return circuit;
}

std::vector<std::string> Circuit::names() const {
    std::vector<std::string> all(neurons.size());
    std::ranges::transform(neurons, all.begin(), &Neuron::name);
    return all;
}

}  // namespace wormgait
