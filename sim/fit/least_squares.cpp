#include "sim/fit/least_squares.hpp"

#include <ceres/cost_function.h>
#include <ceres/problem.h>
#include <ceres/solver.h>

#include <algorithm>
#include <cmath>

#include "common/support/banded.hpp"

namespace wormgait {
namespace {

/// Wide enough to step over the roughness that sticking friction and a held wave give the residuals.
constexpr double forward_step = 0.02;
constexpr double central_step = 0.04;
constexpr double missing_residual = 30;

double or_missing(double residual) { return std::isfinite(residual) ? residual : missing_residual; }

class BatchCost final : public ceres::CostFunction {
public:
    BatchCost(const ResidualBatch& batch, const std::vector<Interval>& bounds, Differences differences,
              std::size_t rows)
        : batch_(batch), bounds_(bounds), differences_(differences), columns_(bounds.size(), Vector(rows)) {
        set_num_residuals(static_cast<int>(rows));
        mutable_parameter_block_sizes()->push_back(static_cast<int>(bounds.size()));
    }

    bool Evaluate(const double* const* parameters, double* residuals, double** jacobians) const override {
        const std::size_t count = bounds_.size();
        const bool differentiate = jacobians != nullptr && jacobians[0] != nullptr;
        const Vector centre(parameters[0], parameters[0] + count);
        std::vector<Vector> points{centre};
        std::vector<std::pair<std::size_t, std::size_t>> ends;  // Of each difference, as positions in `points`.
        for (std::size_t i = 0; differentiate && i < count; ++i) {
            const auto moved = [&](double step) {
                points.push_back(centre);
                points.back()[i] = std::clamp(centre[i] + step, bounds_[i].low, bounds_[i].high);
                return points.size() - 1;
            };
            const double inward = centre[i] < (bounds_[i].low + bounds_[i].high) / 2 ? 1 : -1;
            const bool central = differences_ == Differences::central;
            const std::size_t first = moved(inward * (central ? central_step : forward_step));
            ends.emplace_back(first, central ? moved(-inward * central_step) : 0);
        }
        const std::vector<Vector> values = batch_(points);
        std::ranges::transform(values[0], residuals, or_missing);
        for (std::size_t i = 0; i < ends.size(); ++i) {
            const auto [first, second] = ends[i];
            const double at = centre[i];
            double gradient = 0;
            for (int row = 0; row < num_residuals(); ++row) {
                const double slope =
                    (values[first][row] - values[second][row]) / (points[first][i] - points[second][i]);
                columns_[i][row] = std::isfinite(slope) ? slope : 0;
                gradient += columns_[i][row] * residuals[row];
            }
            // Ceres clips a step at the bounds, and stalls if the other coordinates counted on the clipped part.
            const bool held = (at <= bounds_[i].low && gradient > 0) || (at >= bounds_[i].high && gradient < 0);
            for (int row = 0; row < num_residuals(); ++row) {
                jacobians[0][row * count + i] = held ? 0 : columns_[i][row];
            }
        }
        return true;
    }

    /// From the latest Jacobian.
    [[nodiscard]] std::vector<Vector> covariance() const;

private:
    const ResidualBatch& batch_;
    const std::vector<Interval>& bounds_;
    Differences differences_;
    mutable std::vector<Vector> columns_;
};

std::vector<Vector> BatchCost::covariance() const {
    const int count = static_cast<int>(columns_.size());
    std::vector<Vector> inverse;
    // A band as wide as the matrix is a plain Cholesky solve, without the compile time of Eigen's.
    BandedSystem normal(count, count - 1);
    Vector coefficients(count);
    for (int row = 0; row < num_residuals(); ++row) {
        std::ranges::transform(columns_, coefficients.begin(), [&](const Vector& column) { return column[row]; });
        normal.add(0, coefficients, 0, 1);
    }
    for (int i = 0; i < count; ++i) {
        // A term of negligible weight puts the unit vector on the right-hand side.
        constexpr double negligible = 1e-12;
        BandedSystem system = normal;
        system.add(i, 1 / negligible, negligible);
        inverse.push_back(std::move(system).solve());
    }
    return inverse;
}

}  // namespace

double misfit(const Vector& residuals) {
    double sum = 0;
    for (const double residual : residuals) {
        sum += or_missing(residual) * or_missing(residual);
    }
    return sum;
}

Minimum minimise(const ResidualBatch& residuals, Vector start, const std::vector<Interval>& bounds,
                 Differences differences) {
    BatchCost cost(residuals, bounds, differences, residuals({start})[0].size());
    ceres::Problem::Options ownership;
    ownership.cost_function_ownership = ceres::DO_NOT_TAKE_OWNERSHIP;
    ceres::Problem problem(ownership);
    problem.AddResidualBlock(&cost, nullptr, start.data());
    for (int i = 0; i < static_cast<int>(bounds.size()); ++i) {
        problem.SetParameterLowerBound(start.data(), i, bounds[i].low);
        problem.SetParameterUpperBound(start.data(), i, bounds[i].high);
    }
    ceres::Solver::Options options;
    options.linear_solver_type = ceres::DENSE_QR;
    options.logging_type = ceres::SILENT;
    options.max_num_iterations = 60;
    options.max_num_consecutive_invalid_steps = options.max_num_iterations;
    options.initial_trust_region_radius = differences == Differences::central ? 1e4 : 100;
    options.function_tolerance = 0.002;
    options.parameter_tolerance = 1e-4;
    options.max_num_line_search_step_size_iterations = 0;  // Each would take another Jacobian.
    ceres::Solver::Summary summary;
    ceres::Solve(options, &problem, &summary);
    return {start, cost.covariance(), summary.termination_type == ceres::CONVERGENCE};
}

}  // namespace wormgait
