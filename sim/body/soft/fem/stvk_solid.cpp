#include "sim/body/soft/fem/stvk_solid.hpp"

#include <Eigen/Geometry>
#include <Eigen/LU>
#include <algorithm>
#include <cmath>

namespace wormgait {
namespace {

/// Green's strain in a muscle that has shortened by half.
constexpr double slack_strain = (0.25 - 1) / 2;
/// StVK offers no resistance to being flattened. Below this share of its volume an element gains the energy
/// k (share lost beyond it)^2 / 2 per volume, k being this many times its shear modulus. After Kikuuwe et al. 2009.
constexpr double crushed_share = 0.6;
constexpr double crush_stiffening = 30;

double crush_of(const Matrix3& gradient) { return std::max(0.0, crushed_share - gradient.determinant()); }

/// The derivative of the determinant.
Matrix3 cofactors(const Matrix3& gradient) {
    Matrix3 result;
    result << gradient.col(1).cross(gradient.col(2)), gradient.col(2).cross(gradient.col(0)),
        gradient.col(0).cross(gradient.col(1));
    return result;
}

double muscle_pull_pa(double resting_stress_pa, const Matrix3& strain) {
    return resting_stress_pa * (1 - strain(0, 0) / slack_strain);
}

/// The muscles' pull, and the turgor that answers it, fade toward the tips, which they would otherwise shear off.
double strength_of(const Tetrahedron& tetrahedron, const RingLayout& layout) {
    constexpr double head_taper = 0.08;
    constexpr double tail_taper = 0.15;
    const int ring = std::ranges::min(tetrahedron.nodes) / layout.nodes_per_ring;
    const double fraction = (layout.fractions[ring] + layout.fractions[ring + 1]) / 2;
    return std::min({1.0, fraction / head_taper, (1 - fraction) / tail_taper});
}

BlockMatrix matrix_of(const TetMesh& mesh) {
    std::vector<std::vector<int>> groups;
    groups.reserve(mesh.tetrahedra.size());
    for (const Tetrahedron& tetrahedron : mesh.tetrahedra) {
        groups.emplace_back(tetrahedron.nodes.begin(), tetrahedron.nodes.end());
    }
    return {mesh.layout.node_count(), groups};
}

Matrix3 edges_of(const std::array<int, 4>& nodes, const NodeVectors& positions_m) {
    Matrix3 edges;
    for (int i = 0; i < 3; ++i) {
        edges.col(i) = positions_m.col(nodes[i + 1]) - positions_m.col(nodes[0]);
    }
    return edges;
}

Matrix3 green_strain(const Matrix3& gradient) { return 0.5 * (gradient.transpose() * gradient - Matrix3::Identity()); }

}  // namespace

StvkSolid::StvkSolid(const TetMesh& mesh, const TissueMaterials& materials)
    : empty_matrix_(matrix_of(mesh)), node_volumes_m3_(Eigen::VectorXd::Zero(mesh.layout.node_count())) {
    for (const Tetrahedron& tetrahedron : mesh.tetrahedra) {
        Element element{.nodes = tetrahedron.nodes,
                        .material = materials[static_cast<int>(tetrahedron.tissue)],
                        .tissue = tetrahedron.tissue,
                        .muscle = tetrahedron.muscle,
                        .strength = strength_of(tetrahedron, mesh.layout)};
        std::ranges::sort(element.nodes);
        const Matrix3 edges = edges_of(element.nodes, mesh.rest_m);
        element.volume_m3 = std::abs(edges.determinant()) / 6;
        element.gradients.rightCols<3>() = edges.inverse().transpose();
        element.gradients.col(0) = -element.gradients.rightCols<3>().rowwise().sum();
        for (int a = 0, pair = 0; a < 4; ++a) {
            node_volumes_m3_[element.nodes[a]] += element.volume_m3 / 4;
            for (int b = 0; b <= a; ++b) {
                element.slots[pair++] = empty_matrix_.slot(element.nodes[a], element.nodes[b]);
            }
        }
        inside_volume_m3_ += element.tissue == Tissue::inside ? element.strength * element.volume_m3 : 0;
        elements_.push_back(element);
    }
}

Matrix3 StvkSolid::deformation(const Element& element, const NodeVectors& positions_m) {
    return edges_of(element.nodes, positions_m) * element.gradients.rightCols<3>().transpose();
}

Matrix3 StvkSolid::stress_pa(std::size_t index, const Matrix3& gradient, const InnerLoads& loads) const {
    const Element& element = elements_[index];
    const Matrix3 strain = green_strain(gradient);
    Matrix3 stress = element.material.stress_pa(
        loads.viscous_share > 0 ? strain + loads.viscous_share * (strain - loads.earlier_strains[index]) : strain);
    if (element.tissue == Tissue::muscle) {
        stress(0, 0) += element.strength * muscle_pull_pa(loads.muscle_stress_pa[element.muscle], strain);
    } else if (element.tissue == Tissue::inside) {
        stress(0, 0) -= element.strength * loads.turgor_pa;
    }
    return stress;
}

double StvkSolid::balancing_turgor_pa(const InnerLoads& loads) const {
    double sum = 0;
    for (std::size_t i = 0; i < elements_.size(); ++i) {
        if (const Element& element = elements_[i]; element.tissue == Tissue::muscle) {
            sum += element.strength * element.volume_m3 *
                   muscle_pull_pa(loads.muscle_stress_pa[element.muscle], loads.earlier_strains[i]);
        }
    }
    return sum / inside_volume_m3_;
}

std::vector<Matrix3> StvkSolid::strains(const NodeVectors& positions_m) const {
    std::vector<Matrix3> all(elements_.size());
    std::ranges::transform(elements_, all.begin(),
                           [&](const Element& element) { return green_strain(deformation(element, positions_m)); });
    return all;
}

double StvkSolid::energy_j(const NodeVectors& positions_m) const {
    double energy = 0;
    for (const Element& element : elements_) {
        const Matrix3 gradient = deformation(element, positions_m);
        const Matrix3 strain = green_strain(gradient);
        energy += element.volume_m3 / 2 *
                  (element.material.stress_pa(strain).cwiseProduct(strain).sum() +
                   crush_stiffening * element.material.mu_pa * std::pow(crush_of(gradient), 2));
    }
    return energy;
}

double StvkSolid::least_volume_share(const NodeVectors& positions_m) const {
    double least = INFINITY;
    for (const Element& element : elements_) {
        least = std::min(least, deformation(element, positions_m).determinant());
    }
    return least;
}

NodeVectors StvkSolid::forces_n(const NodeVectors& positions_m, const InnerLoads& loads) const {
    NodeVectors forces = NodeVectors::Zero(3, positions_m.cols());
    for (std::size_t i = 0; i < elements_.size(); ++i) {
        const Element& element = elements_[i];
        const Matrix3 gradient = deformation(element, positions_m);
        Matrix3 pull = gradient * stress_pa(i, gradient, loads);
        if (const double crush = crush_of(gradient); crush > 0) {
            pull -= crush_stiffening * element.material.mu_pa * crush * cofactors(gradient);
        }
        pull *= element.volume_m3;
        for (int a = 0; a < 4; ++a) {
            forces.col(element.nodes[a]) -= pull * element.gradients.col(a);
        }
    }
    return forces;
}

void StvkSolid::add_crush_stiffness(const Element& element, const Matrix3& gradient, Stiffness kind,
                                    BlockMatrix& stiffness) {
    const double scale = element.volume_m3 * crush_stiffening * element.material.mu_pa;
    const Eigen::Matrix<double, 3, 4> swelling = cofactors(gradient) * element.gradients;
    for (int a = 0, pair = 0; a < 4; ++a) {
        for (int b = 0; b <= a; ++b) {
            Matrix3 block = swelling.col(a) * swelling.col(b).transpose();
            if (kind == Stiffness::exact) {
                const Vector3 axis = gradient * element.gradients.col(a).cross(element.gradients.col(b));
                block -= crush_of(gradient) * Matrix3::Identity().colwise().cross(axis);
            }
            stiffness[element.slots[pair++]] += scale * block;
        }
    }
}

NodeVectors StvkSolid::linearise(const NodeVectors& positions_m, Stiffness kind, BlockMatrix& stiffness,
                                 const InnerLoads& loads) const {
    stiffness.set_zero();
    for (std::size_t i = 0; i < elements_.size(); ++i) {
        const Element& element = elements_[i];
        const Matrix3 gradient = deformation(element, positions_m);
        const Matrix3 left_stretch = gradient * gradient.transpose();
        const Eigen::Matrix<double, 3, 4> moved = gradient * element.gradients;
        const Material material = element.material.scaled(element.volume_m3 * (1 + loads.viscous_share));
        const Matrix3 stress = kind == Stiffness::exact ? stress_pa(i, gradient, loads) : Matrix3::Zero();
        const double fibre_pa =
            element.muscle >= 0 ? -element.strength * loads.muscle_stress_pa[element.muscle] / slack_strain : 0;
        for (int a = 0, pair = 0; a < 4; ++a) {
            for (int b = 0; b <= a; ++b) {
                const auto gradient_a = element.gradients.col(a);
                const auto gradient_b = element.gradients.col(b);
                Matrix3& block = stiffness[element.slots[pair++]];
                block += material.stiffness(moved.col(a), moved.col(b), gradient_a.dot(gradient_b), left_stretch);
                if (fibre_pa > 0) {
                    block += element.volume_m3 * fibre_pa * gradient_a.x() * gradient_b.x() * gradient.col(0) *
                             gradient.col(0).transpose();
                }
                if (kind == Stiffness::exact) {
                    block.diagonal().array() += element.volume_m3 * gradient_a.dot(stress * gradient_b);
                }
            }
        }
        if (crush_of(gradient) > 0) {
            add_crush_stiffness(element, gradient, kind, stiffness);
        }
    }
    return forces_n(positions_m, loads);
}

}  // namespace wormgait
