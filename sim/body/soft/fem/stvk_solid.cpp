#include "sim/body/soft/fem/stvk_solid.hpp"

#include <Eigen/LU>
#include <algorithm>
#include <cmath>
#include <numeric>

namespace wormgait {
namespace {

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
                        .muscle = tetrahedron.muscle};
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
        if (element.tissue == Tissue::muscle) {
            muscle_volumes_m3_[element.muscle] += element.volume_m3;
        } else if (element.tissue == Tissue::inside) {
            inside_volume_m3_ += element.volume_m3;
        }
        elements_.push_back(element);
    }
}

Matrix3 StvkSolid::deformation(const Element& element, const NodeVectors& positions_m) {
    return edges_of(element.nodes, positions_m) * element.gradients.rightCols<3>().transpose();
}

Matrix3 StvkSolid::stress_pa(std::size_t index, const Matrix3& gradient, const InnerLoads& loads) const {
    const Element& element = elements_[index];
    Matrix3 strain = green_strain(gradient);
    if (loads.viscous_share > 0) {
        strain += loads.viscous_share * (strain - loads.earlier_strains[index]);
    }
    Matrix3 stress = element.material.stress_pa(strain);
    if (element.tissue == Tissue::muscle) {
        stress(0, 0) += loads.muscle_stress_pa[element.muscle];
    } else if (element.tissue == Tissue::inside) {
        stress(0, 0) -= loads.turgor_pa;
    }
    return stress;
}

double StvkSolid::balancing_turgor_pa(const std::array<double, muscle_count>& muscle_stress_pa) const {
    return std::inner_product(muscle_stress_pa.begin(), muscle_stress_pa.end(), muscle_volumes_m3_.begin(), 0.0) /
           inside_volume_m3_;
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
        const Matrix3 strain = green_strain(deformation(element, positions_m));
        energy += element.volume_m3 * element.material.stress_pa(strain).cwiseProduct(strain).sum() / 2;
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
        const Matrix3 pull = element.volume_m3 * gradient * stress_pa(i, gradient, loads);
        for (int a = 0; a < 4; ++a) {
            forces.col(element.nodes[a]) -= pull * element.gradients.col(a);
        }
    }
    return forces;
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
        for (int a = 0, pair = 0; a < 4; ++a) {
            for (int b = 0; b <= a; ++b) {
                const auto gradient_a = element.gradients.col(a);
                const auto gradient_b = element.gradients.col(b);
                Matrix3& block = stiffness[element.slots[pair++]];
                block += material.stiffness(moved.col(a), moved.col(b), gradient_a.dot(gradient_b), left_stretch);
                if (kind == Stiffness::exact) {
                    block.diagonal().array() += element.volume_m3 * gradient_a.dot(stress * gradient_b);
                }
            }
        }
    }
    return forces_n(positions_m, loads);
}

}  // namespace wormgait
