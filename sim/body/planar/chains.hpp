#pragma once

#include <array>
#include <cstddef>
#include <memory>
#include <span>

#include "common/skeleton/midline.hpp"
#include "sim/body/rigid_model.hpp"

namespace wormgait {

/// A few planar bodies that one instruction stream steps, each in a SIMD lane of its own. No value passes between
/// lanes, so a lane's bits depend on nothing but its model and its loads.
class Chains {
public:
    virtual ~Chains() = default;

    /// Sets the ventral part of each joint's `muscle_pull`, and the length of the step, for the next `step`.
    virtual void load(std::size_t lane, const std::array<double, joint_count>& pulls, double step_s) = 0;

    /// Replaces a joint's spring and damper, from the next `step` on.
    virtual void tune(std::size_t lane, int joint, double spring_nm_per_rad, double damping_nms_per_rad) = 0;

    /// Steps the lanes that were loaded. Any other lane is given up, and holds nonsense from then on.
    virtual void step() = 0;

    /// Gives the tips and the joints. False, with `midline_um` spoiled, if the lane has diverged.
    [[nodiscard]] virtual bool read(std::size_t lane, Midline& midline_um) const = 0;

    /// The steps so far that ended before their equations were solved to the tolerance.
    [[nodiscard]] virtual double unconverged_steps(std::size_t lane) const = 0;

    /// The farthest that the skin has been over the plate's edge.
    [[nodiscard]] virtual double deepest_overlap_um(std::size_t lane) const = 0;
};

/// The most lanes that this processor offers.
std::size_t chain_lanes();

/// One lane for each of up to `chain_lanes()` models, on the best instruction set of this processor.
std::unique_ptr<Chains> make_chains(std::span<const RigidModel> models);

}  // namespace wormgait
