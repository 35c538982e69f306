#pragma once

#include <functional>
#include <vector>

#include "common/statistics/inference.hpp"

namespace wormgait {

using Vector = std::vector<double>;

/// The residuals at each of many points, so that a whole Jacobian is one batch. NaN marks one that does not exist
/// there.
using ResidualBatch = std::function<std::vector<Vector>(const std::vector<Vector>& points)>;

/// The sum of squares, in which a residual that does not exist counts as a large one.
double misfit(const Vector& residuals);

struct Minimum {
    Vector point;
    std::vector<Vector> covariance;  ///< The inverse of J'J.
    bool converged = false;
};

/// Central differences take twice as many runs, and are exact enough to follow a long, flat valley.
enum class Differences { forward, central };

/// Ceres's Levenberg-Marquardt within bounds, on finite differences. Each coordinate should be of the order of 1, and
/// be held by at least one residual.
Minimum minimise(const ResidualBatch& residuals, Vector start, const std::vector<Interval>& bounds,
                 Differences differences = Differences::forward);

}  // namespace wormgait
