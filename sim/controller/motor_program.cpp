#include "sim/controller/motor_program.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "sim/controller/smooth_wave.hpp"

namespace wormgait {
namespace {

constexpr double two_pi = 2 * std::numbers::pi;
constexpr double spacing_bl = 0.005;
constexpr double span_bl = station_fraction[joint_count] - station_fraction[1];
constexpr double fastest_pace = 3;
/// At this turn command the oscillator stops on that side.
constexpr double holding_turn = 0.8;
/// The weights pass from one gait's to the other's, and rise at the start, with this time constant.
constexpr double blend_s = 0.3;

}  // namespace

MotorProgram::Gait::Gait(const Config& config, std::string_view direction)
    : output(config, direction),
      wavelength_bl(config.number(wave_key(direction, "wavelength_bl"))),
      speed_bl_per_s(wavelength_bl * config.number(wave_key(direction, "frequency_hz"))) {}

MotorProgram::MotorProgram(const Config& config, Random& random)
    : forward_(config, "forward"),
      reverse_(config, "reverse"),
      deep_activation_(config.number("controller.turn.activation") * config.number("controller.drive")),
      step_s_(config.number("step_s")) {
    const double phase_rad = random.uniform(0, two_pi);
    for (int i = 0; i < span_bl / spacing_bl + 3; ++i) {
        wave_.push_back({phase_rad - two_pi * i * spacing_bl / forward_.wavelength_bl});
    }
}

void MotorProgram::shift_wave(double distance_bl, double turn) {
    offset_ -= distance_bl / spacing_bl;
    for (; offset_ < 0; offset_ += 1) {
        // Adler's equation: the command slows the phase on its own side, and hastens it on the other.
        const double phase_rad = wave_.front().phase_rad;
        const double drag = std::min(turn * std::sin(phase_rad) / holding_turn, 1.0);
        const double deep = std::pow(std::max(drag, 0.0), 4);
        wave_.push_front(
            {phase_rad + (1 - drag) * two_pi * spacing_bl / forward_.wavelength_bl, std::copysign(deep, turn)});
        wave_.pop_back();
        deep_bend_bl_ += deep * spacing_bl;
    }
    for (; offset_ >= 1; offset_ -= 1) {
        wave_.push_back({wave_.back().phase_rad - two_pi * spacing_bl / reverse_.wavelength_bl});
        wave_.pop_front();
    }
}

Activations MotorProgram::activate(const MotorCommand& command) {
    const double pace = std::clamp(command.pace, -fastest_pace, fastest_pace);
    shift_wave(pace * (pace > 0 ? forward_ : reverse_).speed_bl_per_s * step_s_, std::clamp(command.turn, -1.0, 1.0));
    const double blend = -std::expm1(-step_s_ / blend_s);
    strength_ += blend * (1 - strength_);
    reverse_share_ += blend * std::min(std::abs(pace), 1.0) * ((pace < 0 ? 1 : 0) - reverse_share_);

    JointSignals wave{};
    JointSignals deep{};
    for (int k = 0; k < joint_count; ++k) {
        const double place = offset_ + (station_fraction[k + 1] - station_fraction[1]) / spacing_bl;
        const auto i = static_cast<std::size_t>(place);
        const double share = place - static_cast<double>(i);
        wave[k] = std::sin(std::lerp(wave_[i].phase_rad, wave_[i + 1].phase_rad, share));
        deep[k] = std::lerp(wave_[i].deep, wave_[i + 1].deep, share);
    }
    const double cycles = std::lerp(wave_[0].phase_rad, wave_[1].phase_rad, offset_) / two_pi;
    JointSignals signals = forward_.output.weigh(wave, cycles);
    const JointSignals reversing = reverse_.output.weigh(wave, cycles);
    for (int k = 0; k < joint_count; ++k) {
        const double gait = std::lerp(signals[k], reversing[k], reverse_share_);
        signals[k] = strength_ * ((1 - std::abs(deep[k])) * gait + deep[k] * deep_activation_);
    }
    return forward_.output.to_muscles(signals);
}

void check_motor_program(const Config& config) {
    for (const char* direction : {"forward", "reverse"}) {
        check_steps_per_cycle(config, wave_key(direction, "frequency_hz"));
    }
}

}  // namespace wormgait
