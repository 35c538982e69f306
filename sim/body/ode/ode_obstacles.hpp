#pragma once

#include <span>

#include "sim/body/obstacle_contacts.hpp"
#include "sim/body/ode/ode_world.hpp"

namespace wormgait {

/// Keeps ODE's boxes out of posts, walls and the plate's edge, and judges each step (docs/media.md).
class OdeObstacles {
public:
    OdeObstacles(const Config& config, const RigidModel& model, double unit_m, double unit_n);

    [[nodiscard]] bool empty() const { return contacts_.empty(); }
    [[nodiscard]] double deepest_overlap_um() const { return deepest_overlap_um_; }

    /// The tips and joints at the start of the coming step.
    [[nodiscard]] const Midline& chain_um() const { return chain_um_; }
    void start_at(const Midline& chain_um);

    /// Adds a step's contacts. `speeds` are those guessed for the fastest point of each box, in ODE's units.
    void touch(OdeWorld& world, std::span<const dBodyID> boxes, std::array<double, segment_count> speeds,
               double step_s) const;

    /// Moves on to the end of a step, or returns false if it should be split. If the `shortest` step is no good,
    /// throws a SimulationError.
    [[nodiscard]] bool accept(const Midline& end_um, bool shortest);

    /// Frames between steps are interpolated, so they can cut a corner that the body went around. Checks the way from
    /// an earlier chain to the present one, in so many parts.
    void check_frames_since(const Midline& start_um, int parts);

private:
    void note_overlap(double overlap_um);

    ObstacleContacts contacts_;
    double unit_um_;
    double give_;
    std::array<double, segment_count> lengths_{};
    Midline chain_um_;
    double overlap_um_ = 0;
    double deepest_overlap_um_ = 0;
};

}  // namespace wormgait
