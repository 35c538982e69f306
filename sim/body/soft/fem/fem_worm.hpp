#pragma once

#include <functional>
#include <memory>
#include <optional>

#include "sim/body/soft/band_cholesky.hpp"
#include "sim/body/soft/fem/anchored_contacts.hpp"
#include "sim/body/soft/fem/fem_model.hpp"

namespace wormgait {

/// The force on each node, given where the nodes end the step. Forces that turn with the body must be asked for there:
/// held in their first directions, they pull the thin tail taut and the step diverges.
using ExtraForces = std::function<NodeVectors(const NodeVectors& positions_m)>;

/// The tetrahedral worm on its plate, stepped by backward Euler. It starts straight and at rest.
class FemWorm {
public:
    explicit FemWorm(std::shared_ptr<const FemModel> model);

    /// Holds the muscles' activations, and a force on each node besides (none, if that is empty), for one step.
    /// Throws a SimulationError if the step cannot be solved.
    void step(const Activations& activations, const ExtraForces& extra_forces_n, double step_s);

    [[nodiscard]] const NodeVectors& positions_m() const { return positions_m_; }
    [[nodiscard]] const AnchoredContacts& contacts() const { return contacts_; }

    /// Named measures of numerical error so far.
    [[nodiscard]] std::vector<std::pair<std::string, double>> diagnostics() const;

private:
    bool try_step(const Activations& activations, const ExtraForces& extra_forces_n, double step_s, bool may_give_up);
    std::optional<bool> settle_on_plate(NodeVectors forces_n, NodeVectors& positions_m);
    [[nodiscard]] double best_stride(const NodeVectors& positions_m, const NodeVectors& direction, double push,
                                     double resistance) const;

    std::shared_ptr<const FemModel> model_;
    NodeVectors positions_m_;
    NodeVectors velocities_m_per_s_;
    AnchoredContacts contacts_;
    BlockMatrix matrix_;
    BandCholesky solver_;
    int unconverged_steps_ = 0;
    int halved_steps_ = 0;
    double least_volume_share_ = 1;
    double largest_roll_rad_ = 0;
};

}  // namespace wormgait
