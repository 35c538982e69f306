#include "sim/controller/network/network.hpp"

#include <algorithm>
#include <cmath>

#include "sim/controller/interventions.hpp"
#include "sim/controller/motor_program.hpp"
#include "sim/controller/network/circuit.hpp"

namespace wormgait {
namespace {

constexpr double longest_substep_s = 0.005;
/// With more than one, each Euler substep is a weighted mean of numbers from 0 to 1, so no wiring can make it diverge.
constexpr double substeps_per_time_constant = 4;
/// Noise has a clock of its own, so that a seed gives the same noise at any step.
constexpr double noise_tick_s = 0.05;
constexpr int head_joints = 4;

/// Positive toward the ventral side.
double head_bend_rad(const Midline& midline) {
    return turn_angle(midline[1] - midline[0], midline[head_joints + 1] - midline[head_joints]);
}

/// tau da/dt = clamp(bias + noise + sensors + sum of w a_from, 0, 1) - a + sum of g (a_other - a)
class Network final : public Controller {
public:
    Network(const Config& config, Random random)
        : circuit_(Circuit::from_config(config)),
          interventions_(config, circuit_.names()),
          motor_(config, random),
          step_s_(config.number("step_s")),
          substeps_(static_cast<int>(
              std::ceil(step_s_ / std::min(longest_substep_s, circuit_.quickest_s / substeps_per_time_constant)))),
          activities_(circuit_.neurons.size()),
          cells_(circuit_.neurons.size()) {
        std::erase_if(circuit_.gap_junctions, [&](const Circuit::Link& junction) {
            return interventions_.is_ablated(junction.from) || interventions_.is_ablated(junction.to);
        });
        const std::uint64_t seed = random.bits();
        for (std::size_t i = 0; i < cells_.size(); ++i) {
            cells_[i].random = Random(seed, i);
            cells_[i].noise = cells_[i].random.normal();
        }
    }

    Activations activate(const Senses& senses, double time_s) override {
        advance_noise();
        for (std::size_t i = 0; i < cells_.size(); ++i) {
            cells_[i].held_input = circuit_.neurons[i].bias + circuit_.neurons[i].noise * cells_[i].noise;
            cells_[i].stimulation = interventions_.stimulation(i, time_s);
        }
        sense(senses);
        for (int substep = 0; substep < substeps_; ++substep) {
            relax(step_s_ / substeps_);
        }
        MotorCommand command;
        for (const Circuit::Output& output : circuit_.outputs) {
            command.pace += output.pace * activities_[output.neuron];
            command.turn += output.turn * activities_[output.neuron];
        }
        return motor_.activate(command);
    }

    [[nodiscard]] std::vector<std::string> neuron_names() const override { return circuit_.names(); }
    [[nodiscard]] std::span<const double> neuron_activities() const override { return activities_; }

private:
    struct Cell {
        Random random{0};
        double noise = 0;       ///< With a standard deviation of 1.
        double held_input = 0;  ///< The part of the input that is constant during a step.
        double stimulation = 0;
        double input = 0;
        double gap_current = 0;
    };

    /// An Ornstein-Uhlenbeck process in each neuron.
    void advance_noise() {
        const double kept = std::exp(-noise_tick_s / circuit_.noise_s);
        for (; noise_age_s_ > noise_tick_s - 1e-9; noise_age_s_ -= noise_tick_s) {
            for (std::size_t i = 0; i < cells_.size(); ++i) {
                if (circuit_.neurons[i].noise > 0) {
                    cells_[i].noise = cells_[i].random.normal(kept * cells_[i].noise, std::sqrt(1 - kept * kept));
                }
            }
        }
        noise_age_s_ += step_s_;
    }

    void sense(const Senses& senses) {
        for (std::size_t i = 0; i < circuit_.sensors.size(); ++i) {
            const Circuit::Sensor& sensor = circuit_.sensors[i];
            double signal = sensor.sense == Circuit::head_bend ? head_bend_rad(senses.shape.midline_um)
                                                               : senses.stimuli[sensor.sense];
            signal = std::clamp(signal, sensor.low, sensor.high);
            if (sensor.log_above > 0) {
                signal = std::asinh(signal / std::max(sensor.log_above, 1e-100));
            }
            if (i == adapted_.size()) {
                adapted_.push_back(signal);
            }
            if (sensor.adapt_s > 0) {
                // The mean over the step of what is left, as the memory closes in on the signal.
                const double change = -std::expm1(-step_s_ / sensor.adapt_s) * (signal - adapted_[i]);
                adapted_[i] += change;
                signal = change * sensor.adapt_s / step_s_;
            }
            cells_[sensor.neuron].held_input += sensor.weight * signal;
        }
    }

    void relax(double substep_s) {
        for (Cell& cell : cells_) {
            cell.input = cell.held_input;
            cell.gap_current = 0;
        }
        for (const auto& [from, to, weight] : circuit_.synapses) {
            cells_[to].input += weight * activities_[from];
        }
        for (const auto& [from, to, weight] : circuit_.gap_junctions) {
            const double current = weight * (activities_[from] - activities_[to]);
            cells_[to].gap_current += current;
            cells_[from].gap_current -= current;
        }
        for (std::size_t i = 0; i < cells_.size(); ++i) {
            if (interventions_.is_ablated(i)) {
                continue;
            }
            const Cell& cell = cells_[i];
            const double drive = std::clamp(std::clamp(cell.input, 0.0, 1.0) + cell.stimulation, 0.0, 1.0);
            const double pull = drive - activities_[i] + cell.gap_current;
            const Circuit::Neuron& neuron = circuit_.neurons[i];
            const double activity = activities_[i] + pull * substep_s / (pull > 0 ? neuron.rise_s : neuron.fall_s);
            // Left to fade, an activity would become denormal, which is slow.
            activities_[i] = activity < 1e-12 ? 0 : activity;
        }
    }

    Circuit circuit_;
    Interventions interventions_;
    MotorProgram motor_;
    double step_s_;
    int substeps_;
    std::vector<double> activities_;
    std::vector<Cell> cells_;
    std::vector<double> adapted_;  ///< Each sensor's memory of its signal, which starts at the first that it feels.
    double noise_age_s_ = 0;
};

}  // namespace

std::unique_ptr<Controller> make_network(const Config& config, Random random) {
    return std::make_unique<Network>(config, random);
}

void check_network(const Config& config) {
    check_motor_program(config);
    Circuit::from_config(config);
}

}  // namespace wormgait
