#pragma once

#include <cmath>
#include <deque>

#include "common/support/random.hpp"
#include "sim/controller/wave_output.hpp"

namespace wormgait {

/// What command neurons, or a schedule, ask of the motor neurons.
struct MotorCommand {
    /// 1 runs the forward wave at its set frequency, -1 the reverse wave, and 0 holds the posture. At most 3 either
    /// way.
    double pace = 0;
    /// From -1, dorsal, to 1, ventral. A little steers, by lengthening the head's swings to that side. From 0.8 the
    /// swing stays there and deepens, which makes an omega turn. It acts only while the wave runs forward.
    double turn = 0;
};

/// Turns commands into activations. An oscillator at the leading end of the body sets the bend there, and each bend is
/// handed on along the body at the wave's speed. So a change of command alters only what is to come, and the body
/// follows its own track through a reversal or a turn.
class MotorProgram {
public:
    /// Reads both waves of `controller`, and `controller.turn`.
    MotorProgram(const Config& config, Random& random);

    /// Called once a step.
    Activations activate(const MotorCommand& command);

    /// Whether the oscillator is bending the head ventrally.
    [[nodiscard]] bool swings_ventrally() const { return std::sin(wave_.front().phase_rad) > 0; }

    /// How much of the body's length has been put into deep bends so far.
    [[nodiscard]] double deep_bend_bl() const { return deep_bend_bl_; }

private:
    struct Gait {
        Gait(const Config& config, std::string_view direction);
        WaveOutput output;
        double wavelength_bl;
        double speed_bl_per_s;
    };

    /// One piece of the wave.
    struct Sample {
        double phase_rad = 0;
        double deep = 0;  ///< How far it is a turn's deep bend, from -1 to 1.
    };

    void shift_wave(double distance_bl, double turn);

    Gait forward_;
    Gait reverse_;
    double deep_activation_;
    double step_s_;
    std::deque<Sample> wave_;  ///< From the first joint to the last, evenly spaced.
    double offset_ = 0;        ///< Of the first joint behind the first sample, in spacings: from 0 to 1.
    double reverse_share_ = 0;
    double strength_ = 0;
    double deep_bend_bl_ = 0;
};

/// Throws a UsageError if the step is too long for the waves.
void check_motor_program(const Config& config);

}  // namespace wormgait
