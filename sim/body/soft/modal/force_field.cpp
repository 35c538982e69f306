#include "sim/body/soft/modal/force_field.hpp"

#include <Eigen/Geometry>
#include <Eigen/LU>

namespace wormgait {
namespace {

/// How a ring has turned since rest, from where its y and z axes now point.
Matrix3 ring_rotation(const TetMesh& mesh, const NodeVectors& positions_m, int first_node) {
    const auto nodes = positions_m.middleCols(first_node, mesh.layout.nodes_per_ring);
    const Vector3 centre = nodes.rowwise().mean();
    Matrix3 moments = Matrix3::Zero();
    for (int i = 0; i < nodes.cols(); ++i) {
        moments += (nodes.col(i) - centre) * mesh.rest_m.col(first_node + i).transpose();
    }
    Matrix3 rotation;
    rotation.col(0) = moments.col(1).cross(moments.col(2)).normalized();
    rotation.col(1) = moments.col(1).normalized();
    rotation.col(2) = rotation.col(0).cross(rotation.col(1));
    return rotation;
}

enum class Axes { of_rings, of_plate };

NodeVectors turned_into(Axes axes, const TetMesh& mesh, NodeVectors vectors, const NodeVectors& positions_m) {
    const int per_ring = mesh.layout.nodes_per_ring;
    for (int first = 0; first < vectors.cols(); first += per_ring) {
        Matrix3 rotation = ring_rotation(mesh, positions_m, first);
        if (axes == Axes::of_rings) {
            rotation.transposeInPlace();
        }
        for (int node = first; node < first + per_ring; ++node) {
            vectors.col(node) = rotation * vectors.col(node);
        }
    }
    return vectors;
}

}  // namespace

NodeVectors holding_field_n(const FemModel& model, const NodeVectors& shape_m) {
    return turned_into(Axes::of_rings, model.mesh, -model.solid.forces_n(shape_m), shape_m);
}

NodeVectors carried_along(const TetMesh& mesh, const NodeVectors& field_n, const NodeVectors& positions_m) {
    return turned_into(Axes::of_plate, mesh, field_n, positions_m);
}

NodeVectors compensation_n(const NodeVectors& forces_n, const NodeVectors& positions_m) {
    // With arms r from the mean of the nodes, the paper's A is zero and its multipliers come apart:
    // f = -f0 / n + r x (J^-1 t0), where J = -B is the sum of |r|^2 I - r r^T.
    const NodeVectors arms_m = positions_m.colwise() - Vector3(positions_m.rowwise().mean());
    Vector3 torque_nm = Vector3::Zero();
    Matrix3 spread_m2 = Matrix3::Zero();
    for (Eigen::Index node = 0; node < arms_m.cols(); ++node) {
        const Vector3 arm = arms_m.col(node);
        torque_nm += arm.cross(forces_n.col(node));
        spread_m2 += arm.squaredNorm() * Matrix3::Identity() - arm * arm.transpose();
    }
    const Vector3 multiplier = spread_m2.inverse() * torque_nm;
    return arms_m.colwise().cross(multiplier).colwise() - Vector3(forces_n.rowwise().mean());
}

}  // namespace wormgait
