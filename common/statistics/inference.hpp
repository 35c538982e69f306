#pragma once

#include <span>
#include <vector>

#include "common/statistics/estimate.hpp"

namespace wormgait {

struct Interval {
    double low = NAN;
    double high = NAN;

    [[nodiscard]] bool contains(double value) const { return low <= value && value <= high; }
};

/// `b - a` for independent estimates, with Welch and Satterthwaite's degrees of freedom: the sides need not have the
/// same variance, and either may come from a bootstrap. It has an error only if both of them do.
Estimate difference(const Estimate& a, const Estimate& b);

/// Student's interval for the mean.
Interval confidence_interval(const Estimate& estimate, double level = 0.95);

/// Where one more independent value is expected to fall.
Interval prediction_interval(const Estimate& estimate, double level = 0.95);

/// Two-sided, against a mean of zero.
double p_value(const Estimate& estimate);

/// Schuirmann's two one-sided tests: small if the mean lies within `margin` of zero.
double equivalence_p_value(const Estimate& estimate, double margin);

/// The same for a margin that is a `fraction` of the positive mean `a`, allowing for the error of that margin
/// (Sasabuchi): small if `b` lies between `(1 - fraction) a` and `(1 + fraction) a`.
double relative_equivalence_p_value(const Estimate& a, const Estimate& b, double fraction);

/// `b - a` in pooled standard deviations, with Hedges' exact correction for small samples. A sample of one adds no
/// spread, which leaves the other's. NaN where there is no spread, or under two degrees of freedom.
double hedges_g(const Estimate& a, const Estimate& b);

/// Benjamini and Hochberg's p-values, which bound the false discovery rate. NaN stays NaN and is not counted.
std::vector<double> adjust_p_values(std::span<const double> p_values);

}  // namespace wormgait
