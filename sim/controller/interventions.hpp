#pragma once

#include <span>
#include <string>
#include <vector>

#include "sim/controller/controller.hpp"
#include "sim/environment/pulse.hpp"

namespace wormgait {

/// What a config's `ablate` and `stimulate` do to one set of cells. A name matches in either case, and a `*` at its end
/// stands for any ending. Names of other cells are passed over.
class Interventions {
public:
    Interventions(const Config& config, std::span<const std::string> cell_names);

    [[nodiscard]] bool empty() const { return empty_; }
    [[nodiscard]] bool is_ablated(std::size_t cell) const { return cells_[cell].ablated; }

    [[nodiscard]] bool treats_alike(std::size_t a, std::size_t b) const { return cells_[a] == cells_[b]; }

    /// The strength with which a cell is stimulated in the step that starts at `time_s`.
    [[nodiscard]] double stimulation(std::size_t cell, double time_s) const;

private:
    struct Cell {
        bool ablated = false;
        std::vector<TimedPulse> pulses;

        friend bool operator==(const Cell&, const Cell&) = default;
    };

    std::vector<Cell> cells_;
    double step_s_;
    bool empty_ = true;
};

/// For the muscles, in the order of `muscle_index`.
Interventions muscle_interventions(const Config& config);

/// Adds stimulation to the activations, within 0 to 1, and silences ablated muscles.
void intervene(const Interventions& muscles, double time_s, Activations& activations);

/// The names in `stimulate`, in its order and each once.
std::vector<std::string> stimulated_names(const Config& config);

/// Whether the config names any cell.
bool has_interventions(const Config& config);

/// Throws a UsageError for a name that matches no muscle and none of these neurons, and for what the engine cannot
/// follow.
void check_interventions(const Config& config, std::span<const std::string> neuron_names);

}  // namespace wormgait
