#pragma once

#include <string>
#include <vector>

#include "sim/config/config.hpp"
#include "sim/environment/stimuli.hpp"

namespace wormgait {

/// The wiring that `controller.network` describes, with names turned into indices of `neurons`. The schema says what
/// each number means, and docs/circuits.md gives the equations.
struct Circuit {
    /// The one sense that is not a stimulus. It is numbered after them.
    static constexpr std::size_t head_bend = stimulus::count;

    struct Neuron {
        std::string name;
        double bias = 0;
        double rise_s = 0;
        double fall_s = 0;
        double noise = 0;
    };
    /// A synapse, or a gap junction, which acts both ways.
    struct Link {
        std::size_t from = 0;
        std::size_t to = 0;
        double weight = 0;
    };
    struct Sensor {
        std::size_t neuron = 0;
        std::size_t sense = 0;
        double weight = 0;
        double low = 0;
        double high = 0;
        double log_above = 0;
        double adapt_s = 0;
    };
    struct Output {
        std::size_t neuron = 0;
        double pace = 0;
        double turn = 0;
    };

    std::vector<Neuron> neurons;
    std::vector<Link> synapses;
    std::vector<Link> gap_junctions;
    std::vector<Sensor> sensors;
    std::vector<Output> outputs;
    double noise_s = 0;
    double quickest_s = 0;  ///< The shortest time constant of any neuron, with its gap junctions.

    /// Throws a UsageError that names the list, the item and the remedy.
    static Circuit from_config(const Config& config);

    [[nodiscard]] std::vector<std::string> names() const;
};

}  // namespace wormgait
