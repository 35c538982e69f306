#include "sim/body/soft/modal/free_vibration.hpp"

#include <Spectra/SymEigsSolver.h>

#include <Eigen/Geometry>
#include <algorithm>
#include <functional>

namespace wormgait {
namespace {

/// A free body's K is singular, so K + shift M is factored. As a share of the stiffest node's w^2, the shift is far
/// above rounding and far below the first bend.
constexpr double shift_share = 1e-13;
/// Brings the operator's largest eigenvalues near 1, since some of Spectra's thresholds are absolute.
constexpr double operator_gain = 1e6;

/// A matrix as Spectra wants it.
struct Operator {
    using Scalar = double;

    Eigen::Index size = 0;
    std::function<Eigen::VectorXd(const Eigen::VectorXd&)> times;

    [[nodiscard]] Eigen::Index rows() const { return size; }
    [[nodiscard]] Eigen::Index cols() const { return size; }
    void perform_op(const double* in, double* out) const {
        Eigen::VectorXd::Map(out, size) = times(Eigen::VectorXd::Map(in, size));
    }
};

NodeVectors by_node(const Eigen::VectorXd& flat) { return NodeVectors::Map(flat.data(), 3, flat.size() / 3); }
Eigen::VectorXd flattened(const NodeVectors& nodes) { return Eigen::VectorXd::Map(nodes.data(), nodes.size()); }

Eigen::MatrixXd rigid_motions(const NodeVectors& rest_m, const Eigen::VectorXd& root_masses) {
    Eigen::MatrixXd motions(rest_m.size(), rigid_mode_count);
    for (int i = 0; i < rigid_mode_count; ++i) {
        const Vector3 axis = Vector3::Unit(i % 3);
        Eigen::VectorXd motion(rest_m.size());
        for (Eigen::Index node = 0; node < rest_m.cols(); ++node) {
            motion.segment<3>(3 * node) = root_masses[3 * node] * (i < 3 ? axis : axis.cross(rest_m.col(node)));
        }
        for (int earlier = 0; earlier < i; ++earlier) {
            motion -= motions.col(earlier).dot(motion) * motions.col(earlier);
        }
        motions.col(i) = motion.normalized();
    }
    return motions;
}

}  // namespace

FreeVibration::FreeVibration(const FemModel& model)
    : model_(model),
      root_masses_(flattened(model.masses_kg.cwiseSqrt().transpose().replicate<3, 1>())),
      rigid_(rigid_motions(model.mesh.rest_m, root_masses_)),
      solver_(model.solid.empty_matrix()) {
    BlockMatrix matrix = model.solid.empty_matrix();
    model.solid.linearise(model.mesh.rest_m, StvkSolid::Stiffness::material, matrix);
    for (int node = 0; node < matrix.node_count(); ++node) {
        shift_per_s2_ = std::max(shift_per_s2_, shift_share * matrix.diagonal(node).trace() / model.masses_kg[node]);
    }
    for (int node = 0; node < matrix.node_count(); ++node) {
        matrix.diagonal(node).diagonal().array() += shift_per_s2_ * model.masses_kg[node];
    }
    if (!solver_.factor(matrix)) {
        throw SimulationError("the body's modes cannot be found. Bring its size and its moduli nearer a preset's.");
    }
}

Eigen::VectorXd FreeVibration::comply(const Eigen::VectorXd& x) const {
    const auto without_rigid = [&](Eigen::VectorXd motion) {
        for (int i = 0; i < rigid_mode_count; ++i) {
            motion -= rigid_.col(i).dot(motion) * rigid_.col(i);
        }
        return motion;
    };
    const NodeVectors moved = solver_.solve(by_node(root_masses_.cwiseProduct(without_rigid(x))));
    return without_rigid(root_masses_.cwiseProduct(flattened(moved)));
}

std::vector<Vibration> FreeVibration::lowest(int count) const {
    const double gain = operator_gain * shift_per_s2_;
    Operator inverse{root_masses_.size(), [&](const Eigen::VectorXd& x) { return comply(gain * x); }};
    Spectra::SymEigsSolver<Operator> lanczos(inverse, count, 2 * count + 12);
    lanczos.init();  // From the same pseudo-random vector every time.
    lanczos.compute(Spectra::SortRule::LargestAlge, 100, 1e-8);
    if (lanczos.info() != Spectra::CompInfo::Successful) {
        throw SimulationError("the body's modes did not converge. Bring its size and its moduli nearer a preset's.");
    }
    const Eigen::VectorXd values = lanczos.eigenvalues();
    const Eigen::MatrixXd vectors = lanczos.eigenvectors();
    std::vector<Vibration> vibrations(count);
    for (int i = 0; i < count; ++i) {
        vibrations[i] = {gain / values[i] - shift_per_s2_, by_node(vectors.col(i).cwiseQuotient(root_masses_))};
    }
    return vibrations;
}

NodeVectors FreeVibration::derivative_m(const NodeVectors& a_m, const NodeVectors& b_m) const {
    // StVK's force is a cubic, so this difference is exact. The probe is small so that no element resists crushing.
    constexpr double probe = 0.01;
    const auto even_force = [&](const NodeVectors& move_m) -> NodeVectors {
        return model_.solid.forces_n(model_.mesh.rest_m + move_m) + model_.solid.forces_n(model_.mesh.rest_m - move_m);
    };
    const NodeVectors load_n =
        (even_force(probe / 2 * (a_m + b_m)) - even_force(probe / 2 * (a_m - b_m))) / (probe * probe);
    return by_node(comply(flattened(load_n).cwiseQuotient(root_masses_)).cwiseQuotient(root_masses_));
}

}  // namespace wormgait
