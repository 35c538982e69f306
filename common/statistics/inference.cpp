#include "common/statistics/inference.hpp"

#include <algorithm>
#include <boost/math/distributions/students_t.hpp>

namespace wormgait {
namespace {

// Working in long double would make the last digits depend on the processor.
using Student =
    boost::math::students_t_distribution<double,
                                         boost::math::policies::policy<boost::math::policies::promote_double<false>>>;

/// The chance of an error of `excess` or more.
double upper_tail(const Estimate& estimate, double excess) {
    if (estimate.standard_error == 0) {
        return excess > 0 ? 0 : 1;
    }
    return cdf(complement(Student(estimate.degrees_of_freedom), excess / estimate.standard_error));
}

Interval student_interval(const Estimate& estimate, double scale, double level) {
    if (!estimate.has_error()) {
        return {};
    }
    const double half = scale * boost::math::quantile(Student(estimate.degrees_of_freedom), (1 + level) / 2);
    return {estimate.mean - half, estimate.mean + half};
}

}  // namespace

Estimate difference(const Estimate& a, const Estimate& b) {
    Estimate result{.mean = b.mean - a.mean};
    if (!a.has_error() || !b.has_error()) {
        return result;
    }
    result.standard_error = std::hypot(a.standard_error, b.standard_error);
    const double share = result.standard_error > 0 ? std::pow(a.standard_error / result.standard_error, 2) : 0.5;
    result.degrees_of_freedom =
        1 / (share * share / a.degrees_of_freedom + (1 - share) * (1 - share) / b.degrees_of_freedom);
    return result;
}

Interval confidence_interval(const Estimate& estimate, double level) {
    return student_interval(estimate, estimate.standard_error, level);
}

Interval prediction_interval(const Estimate& estimate, double level) {
    return student_interval(estimate, std::hypot(estimate.sd, estimate.standard_error), level);
}

double p_value(const Estimate& estimate) {
    return estimate.has_error() ? std::min(1.0, 2 * upper_tail(estimate, std::abs(estimate.mean))) : NAN;
}

double equivalence_p_value(const Estimate& estimate, double margin) {
    // The test against the nearer bound has the larger p-value of the two.
    return estimate.has_error() ? upper_tail(estimate, margin - std::abs(estimate.mean)) : NAN;
}

double relative_equivalence_p_value(const Estimate& a, const Estimate& b, double fraction) {
    const auto against_bound = [&](double side) {
        Estimate bound = a;
        bound.mean *= 1 + side * fraction;
        bound.standard_error *= std::abs(1 + side * fraction);
        const Estimate beyond = difference(bound, b);
        return upper_tail(beyond, -side * beyond.mean);
    };
    return a.has_error() && b.has_error() ? std::max(against_bound(-1), against_bound(1)) : NAN;
}

double hedges_g(const Estimate& a, const Estimate& b) {
    double squares = 0;
    double freedom = 0;
    for (const Estimate* sample : {&a, &b}) {
        if (sample->count > 1) {
            squares += (sample->count - 1) * sample->sd * sample->sd;
            freedom += sample->count - 1;
        }
    }
    if (freedom < 2 || squares == 0) {
        return NAN;
    }
    // Gamma(f/2) / (sqrt(f/2) Gamma((f-1)/2))
    const double correction =
        1 / (boost::math::tgamma_delta_ratio((freedom - 1) / 2, 0.5, Student::policy_type()) * std::sqrt(freedom / 2));
    return correction * (b.mean - a.mean) / std::sqrt(squares / freedom);
}

std::vector<double> adjust_p_values(std::span<const double> p_values) {
    std::vector<std::size_t> order;
    for (std::size_t index = 0; index < p_values.size(); ++index) {
        if (!std::isnan(p_values[index])) {
            order.push_back(index);
        }
    }
    std::ranges::sort(order, {}, [&](std::size_t index) { return p_values[index]; });
    std::vector<double> adjusted(p_values.size(), NAN);
    double smallest = 1;
    for (std::size_t rank = order.size(); rank > 0; --rank) {
        smallest = std::min(smallest, p_values[order[rank - 1]] * order.size() / rank);
        adjusted[order[rank - 1]] = smallest;
    }
    return adjusted;
}

}  // namespace wormgait
