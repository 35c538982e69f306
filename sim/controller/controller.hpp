#pragma once

#include "sim/body/body.hpp"

namespace wormgait {

/// What the worm can feel at one moment.
struct Senses {
    const BodyShape& shape;
};

/// Turns time and senses into muscle activations.
class Controller {
public:
    virtual ~Controller() = default;

    /// Called once a step, for the activations to hold during it. Time is 0 where the recording starts, so it is
    /// negative while the worm settles.
    virtual Activations activate(const Senses& senses, double time_s) = 0;
};

}  // namespace wormgait
