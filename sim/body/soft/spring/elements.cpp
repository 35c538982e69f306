#include "sim/body/soft/spring/elements.hpp"

#include <Eigen/Geometry>
#include <Eigen/LU>
#include <algorithm>
#include <cmath>
#include <numbers>

namespace wormgait {
namespace {

constexpr int corner_count = Hexahedron::corner_count;
constexpr std::array<std::array<double, 3>, corner_count> unit_cube{
    {{-1, -1, -1}, {1, -1, -1}, {1, 1, -1}, {-1, 1, -1}, {-1, -1, 1}, {1, -1, 1}, {1, 1, 1}, {-1, 1, 1}}};

/// R of F = R S, by Newton's iteration (Higham 1986). The error after a step is half the square of that step.
Matrix3 rotation_of(Matrix3 deformation) {
    constexpr int max_iterations = 40;
    constexpr double squared_tolerance = 1e-12;
    for (int i = 0; i < max_iterations; ++i) {
        const Matrix3 change = (deformation.inverse().transpose() - deformation) / 2;
        deformation += change;
        if (change.squaredNorm() < squared_tolerance) {
            break;
        }
    }
    return deformation;
}

/// The matrix that takes x to `v` x x.
Matrix3 cross_matrix(const Vector3& v) {
    Matrix3 matrix;
    matrix << 0, -v.z(), v.y(), v.z(), 0, -v.x(), -v.y(), v.x(), 0;
    return matrix;
}

/// What stress adds to the resistance against turning, per volume. It follows from dR = R [w]x with
/// w = (tr S - S)^-1 axial(R^T dF - dF^T R), and is zero at S = I.
Matrix3 turning_stiffness_pa(const Material& material, const Matrix3& rotation, const Matrix3& stretch) {
    const Matrix3 compliance = (stretch.trace() * Matrix3::Identity() - stretch).inverse();
    return (material.lambda_pa * (stretch.trace() - 3) - 2 * material.mu_pa) * rotation * compliance *
               rotation.transpose() +
           material.mu_pa * Matrix3::Identity();
}

}  // namespace

double Spring::add_to(Linearisation& body, const NodeVectors& positions_m, const Step& step) const {
    const Vector3 span = span_m(positions_m);
    const double length = span.norm();
    const Vector3 axis = span / length;
    const Vector3 rates(stiffness_n_per_m, length > limit_m ? extra_stiffness_n_per_m : 0,
                        damping_kg_per_s / step.step_s);
    const Vector3 extensions(length - step.rest_length_m, length - limit_m, length - step.earlier_length_m);
    const double tension = rates.dot(extensions);
    body.forces_n.col(nodes[0]) += tension * axis;
    body.forces_n.col(nodes[1]) -= tension * axis;

    const double sideways = body.tangent == Tangent::exact ? tension / length : 0;
    const Matrix3 block = (rates.sum() - sideways) * axis * axis.transpose() + sideways * Matrix3::Identity();
    body.stiffness.diagonal(nodes[0]) += block;
    body.stiffness.diagonal(nodes[1]) += block;
    body.stiffness.add(nodes[0], nodes[1], -block);
    return rates.dot(extensions.cwiseAbs2()) / 2;
}

Hexahedron::Hexahedron(const Corners& nodes, const NodeVectors& rest_m, const Material& material)
    : nodes_(nodes), material_(material) {
    const CornerVectors rest = rest_m(Eigen::all, nodes_);
    for (int point = 0; point < corner_count; ++point) {
        CornerVectors slopes;
        for (int corner = 0; corner < corner_count; ++corner) {
            const Eigen::Array3d signs(unit_cube[corner].data());
            const Eigen::Array3d factors = 1 + signs * Eigen::Array3d(unit_cube[point].data()) / std::numbers::sqrt3;
            slopes.col(corner) = signs * factors.prod() / factors / corner_count;
        }
        const Matrix3 jacobian = rest * slopes.transpose();
        points_[point] = {jacobian.inverse().transpose() * slopes, jacobian.determinant()};
    }
}

double Hexahedron::add_to(Linearisation& body, const NodeVectors& positions_m) const {
    const CornerVectors corners = positions_m(Eigen::all, nodes_);
    std::array<Matrix3, corner_count*(corner_count + 1) / 2> blocks;
    blocks.fill(Matrix3::Zero());
    CornerVectors forces = CornerVectors::Zero();
    double energy_j = 0;
    for (const auto& [gradients, volume] : points_) {
        const Material material = material_.scaled(volume);
        const Matrix3 deformation = corners.lazyProduct(gradients.transpose());
        const Matrix3 rotation = rotation_of(deformation);
        const Matrix3 stretch = rotation.transpose() * deformation;
        const Matrix3 strain = stretch - Matrix3::Identity();
        const Matrix3 stress = material.stress_pa(strain);
        energy_j += stress.cwiseProduct(strain).sum() / 2;
        forces -= (rotation * stress).eval().lazyProduct(gradients);

        const CornerVectors turned = rotation.lazyProduct(gradients);
        const Matrix3 turning =
            body.tangent == Tangent::exact ? turning_stiffness_pa(material, rotation, stretch) : Matrix3::Zero();
        for (int a = 0, slot = 0; a < corner_count; ++a) {
            const Matrix3 lever = cross_matrix(turned.col(a)) * turning;
            for (int b = 0; b <= a; ++b, ++slot) {
                const Vector3 other = turned.col(b);
                blocks[slot] +=
                    material.stiffness(turned.col(a), other, turned.col(a).dot(other), Matrix3::Identity()) -
                    lever.rowwise().cross(other);
            }
        }
    }
    for (int a = 0, slot = 0; a < corner_count; ++a) {
        body.forces_n.col(nodes_[a]) += forces.col(a);
        for (int b = 0; b <= a; ++b, ++slot) {
            body.stiffness.add(nodes_[a], nodes_[b], blocks[slot]);
        }
    }
    return energy_j;
}

double Hexahedron::volume_m3() const {
    double volume = 0;
    for (const GaussPoint& point : points_) {
        volume += point.volume_m3;
    }
    return volume;
}

double Hexahedron::least_volume_share(const NodeVectors& positions_m) const {
    const CornerVectors corners = positions_m(Eigen::all, nodes_);
    double least = INFINITY;
    for (const GaussPoint& point : points_) {
        least = std::min(least, corners.lazyProduct(point.gradients_per_m.transpose()).eval().determinant());
    }
    return least;
}

}  // namespace wormgait
