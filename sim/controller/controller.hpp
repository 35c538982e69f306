#pragma once

#include <span>

#include "sim/body/body.hpp"
#include "sim/environment/stimuli.hpp"

namespace wormgait {

/// What the worm can feel at one moment.
struct Senses {
    const BodyShape& shape;  ///< In the plate's axes.
    Stimuli stimuli{};
};

/// Turns time and senses into muscle activations.
class Controller {
public:
    virtual ~Controller() = default;

    /// Called once a step, for the activations to hold during it. Time is 0 where the recording starts, so it is
    /// negative while the worm settles.
    virtual Activations activate(const Senses& senses, double time_s) = 0;

    /// Called after the last step of a run that went well. It may still fail the run by throwing.
    virtual void finish() {}

    /// A controller that has neurons applies the config's `Interventions` to them. Those on muscles are not its
    /// concern.
    [[nodiscard]] virtual std::vector<std::string> neuron_names() const { return {}; }

    /// The activity of each, from 0 to 1, after the last call of `activate`.
    [[nodiscard]] virtual std::span<const double> neuron_activities() const { return {}; }
};

}  // namespace wormgait
