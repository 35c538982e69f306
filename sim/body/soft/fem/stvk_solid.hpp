#pragma once

#include <array>
#include <vector>

#include "sim/body/soft/block_matrix.hpp"
#include "sim/body/soft/elasticity.hpp"
#include "sim/body/soft/fem/tet_mesh.hpp"

namespace wormgait {

/// Indexed by `Tissue`.
using TissueMaterials = std::array<Material, 3>;

/// Stresses over a step that are not elastic. All derive from a potential, so the stiffness stays symmetric.
struct InnerLoads {
    /// Kelvin-Voigt damping: the relaxation time over the step. Stress grows by this times the elastic stress of the
    /// strain since `earlier_strains`, so that turning costs nothing.
    double viscous_share = 0;
    std::span<const Matrix3> earlier_strains;
    /// The stress with which each muscle pulls along the body's axis at its resting length, by `muscle_index`. It falls
    /// to nothing as the muscle shortens by half.
    std::array<double, muscle_count> muscle_stress_pa{};
    /// The stress with which the inside pushes along that axis.
    double turgor_pa = 0;
};

/// Saint Venant-Kirchhoff elasticity on linear tetrahedra: Hooke's law on Green's strain, E = (F^T F - I) / 2.
class StvkSolid {
public:
    /// `material` leaves out the part that comes from turning a stressed element. That part can be negative, and
    /// without it the matrix is positive semidefinite in every pose (Gauss-Newton).
    enum class Stiffness { exact, material };

    StvkSolid(const TetMesh& mesh, const TissueMaterials& materials);

    /// Zero, with a block for each edge.
    [[nodiscard]] const BlockMatrix& empty_matrix() const { return empty_matrix_; }

    /// A quarter of the volume of each element that a node belongs to.
    [[nodiscard]] const Eigen::VectorXd& node_volumes_m3() const { return node_volumes_m3_; }

    /// The turgor that keeps the body's length against the muscles of `loads`, at its earlier strains. A fluid in a
    /// tube that cannot widen does so.
    [[nodiscard]] double balancing_turgor_pa(const InnerLoads& loads) const;

    [[nodiscard]] std::vector<Matrix3> strains(const NodeVectors& positions_m) const;
    [[nodiscard]] double energy_j(const NodeVectors& positions_m) const;

    /// The smallest volume of an element as a share of its volume at rest. At 0 or less it has turned inside out.
    [[nodiscard]] double least_volume_share(const NodeVectors& positions_m) const;

    /// The forces of the elements on the nodes.
    [[nodiscard]] NodeVectors forces_n(const NodeVectors& positions_m, const InnerLoads& loads = {}) const;

    /// The same, and sets `stiffness`, a copy of `empty_matrix`, to how fast they fall as the nodes move.
    NodeVectors linearise(const NodeVectors& positions_m, Stiffness kind, BlockMatrix& stiffness,
                          const InnerLoads& loads = {}) const;

private:
    struct Element {
        std::array<int, 4> nodes{};  ///< Rising.
        std::array<int, 10> slots{};
        Eigen::Matrix<double, 3, 4> gradients;
        double volume_m3 = 0;
        Material material;
        Tissue tissue = Tissue::inside;
        int muscle = -1;
        double strength = 1;
    };

    static Matrix3 deformation(const Element& element, const NodeVectors& positions_m);
    static void add_crush_stiffness(const Element& element, const Matrix3& gradient, Stiffness kind,
                                    BlockMatrix& stiffness);
    [[nodiscard]] Matrix3 stress_pa(std::size_t index, const Matrix3& gradient, const InnerLoads& loads) const;

    BlockMatrix empty_matrix_;
    Eigen::VectorXd node_volumes_m3_;
    std::vector<Element> elements_;

    double inside_volume_m3_ = 0;
};

}  // namespace wormgait
