#pragma once

#include <span>

#include "sim/body/soft/fem/fem_worm.hpp"
#include "sim/body/soft/modal/modes.hpp"

namespace wormgait {

/// The modes that `modal_fem.drive` excites: none, one or two. Throws a UsageError if the config's choice cannot work.
std::vector<Mode> chosen_modes(const Config& config, std::span<const Mode> modes);

/// The paper's eq. 1 without alpha, at a time in cycles: a pulse to 1 in the first sixth, and one to -1 half a cycle
/// on.
double pulse_profile(double cycles);

/// Moves the body by the forces that would hold it in the shape of its modes. It must not outlive the model.
class ModalDrive {
public:
    /// Throws a UsageError if the config's modes cannot be driven.
    ModalDrive(const Config& config, const FemModel& model);

    /// The force on each node, with no net force or torque; empty between pulses. Time counts from the start of the
    /// simulation.
    [[nodiscard]] ExtraForces forces_at(double time_s) const;

    /// The body with each mode at a share of its amplitude, and their derivatives.
    [[nodiscard]] NodeVectors shape_m(double first, double second) const;

    [[nodiscard]] std::span<const Mode> modes() const { return modes_; }

private:
    void check_amplitude(double amplitude_bl) const;

    const FemModel& model_;
    double alpha_;
    double period_s_;
    double phase_;  ///< In cycles.
    std::vector<Mode> modes_;
    std::array<NodeVectors, 2> moves_m_;        ///< The second is zero if there is one mode.
    std::array<NodeVectors, 3> derivatives_m_;  ///< Of first and first, first and second, second and second.
};

/// Throws a UsageError for a modal drive that cannot run. Only modes chosen by number are looked up, as that takes
/// time.
void check_modal_drive(const Config& config);

}  // namespace wormgait
