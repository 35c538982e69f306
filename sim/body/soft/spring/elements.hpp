#pragma once

// The two kinds of element in the mass-spring body (Mujika et al. 2014). Each adds its forces and its stiffness to
// those of the whole body, and returns its energy.

#include <array>

#include "sim/body/soft/block_matrix.hpp"
#include "sim/body/soft/elasticity.hpp"

namespace wormgait {

/// The exact stiffness includes what comes of turning a stressed element, and may be indefinite. Without that part it
/// never is, and a rigid motion still meets no resistance.
enum class Tangent { exact, unstressed };

/// The forces at some positions, and how fast they fall as the nodes move.
struct Linearisation {
    NodeVectors forces_n;
    BlockMatrix stiffness;
    Tangent tangent = Tangent::exact;
};

/// A biphasic spring with its damper (eqs. 1 and 2).
struct Spring {
    std::array<int, 2> nodes{};
    double length_m = 0;  ///< In the straight, idle body.
    double stiffness_n_per_m = 0;
    double limit_m = 0;                  ///< Where the second phase begins.
    double extra_stiffness_n_per_m = 0;  ///< What the second phase adds.
    double damping_kg_per_s = 0;

    [[nodiscard]] Vector3 span_m(const NodeVectors& positions_m) const {
        return positions_m.col(nodes[1]) - positions_m.col(nodes[0]);
    }

    /// What changes from step to step. Over an implicit step a damper is a spring that rests at the earlier length.
    struct Step {
        double rest_length_m = 0;
        double earlier_length_m = 0;
        double step_s = 1;
    };
    double add_to(Linearisation& body, const NodeVectors& positions_m, const Step& step) const;
};

/// A trilinear, corotational hexahedron: Hooke's law for the stretch S in F = R S, at each of eight Gauss points. One
/// rotation for the whole element would not do, since its two ends differ by a third of a radian in a crawling worm.
class Hexahedron {
public:
    static constexpr int corner_count = 8;
    using Corners = std::array<int, corner_count>;

    /// `nodes` are in VTK's order.
    Hexahedron(const Corners& nodes, const NodeVectors& rest_m, const Material& material);

    double add_to(Linearisation& body, const NodeVectors& positions_m) const;

    [[nodiscard]] const Corners& nodes() const { return nodes_; }
    [[nodiscard]] double volume_m3() const;

    /// The least det F. At 0 or below the element is inside out.
    [[nodiscard]] double least_volume_share(const NodeVectors& positions_m) const;

private:
    using CornerVectors = Eigen::Matrix<double, 3, corner_count>;
    struct GaussPoint {
        CornerVectors gradients_per_m;
        double volume_m3 = 0;
    };

    Corners nodes_;
    Material material_;
    std::array<GaussPoint, corner_count> points_;
};

}  // namespace wormgait
