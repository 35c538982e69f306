#pragma once

#include <optional>
#include <vector>

#include "sim/body/soft/band_cholesky.hpp"
#include "sim/body/soft/spring/coulomb_contact.hpp"
#include "sim/body/soft/spring/spring_model.hpp"

namespace wormgait {

/// The mass-spring body on the plate, stepped by implicit Euler. Every solve is banded, so the cost of an iteration is
/// in proportion to the number of rings.
class SpringWorm final : public Body {
public:
    explicit SpringWorm(const Config& config);

    void advance(const Activations& activations, double step_s) override;
    [[nodiscard]] BodyShape shape() const override;
    [[nodiscard]] std::vector<MeshCell> mesh_cells() const override;
    [[nodiscard]] MeshNodes mesh_nodes() const override { return to_mesh_nodes(positions_m_); }
    [[nodiscard]] std::vector<std::pair<std::string, double>> diagnostics() const override;

    [[nodiscard]] const NodeVectors& positions_m() const { return positions_m_; }
    /// One for each node.
    [[nodiscard]] const std::vector<CoulombContact>& contacts() const { return contacts_; }

private:
    void linearise(const NodeVectors& guess_m, const std::vector<double>& rest_lengths_m, double step_s);
    void aim_contacts(const NodeVectors& guess_m);
    std::optional<double> settle_on_plate(NodeVectors& positions_m);
    bool newton_step(const NodeVectors& imbalance_n, NodeVectors& positions_m);
    [[nodiscard]] NodeVectors imbalance_n(const NodeVectors& positions_m) const;
    void check_posture(const Activations& activations);

    SpringModel model_;
    double node_weight_n_;  ///< The mean.
    NodeVectors positions_m_;
    NodeVectors velocities_m_per_s_;
    std::vector<CoulombContact> contacts_;
    Linearisation body_;
    BlockMatrix matrix_;  ///< The body's stiffness and the contacts'.
    BandCholesky solver_;
    int unconverged_steps_ = 0;
    int buckling_steps_ = 0;        ///< Steps that ended where the exact stiffness is not positive definite.
    double largest_imbalance_ = 0;  ///< In mean weights of a node.
    double deepest_m_ = 0;
    double largest_roll_rad_ = 0;  ///< Of the middle ring.
    double least_volume_share_ = 1;
};

}  // namespace wormgait
