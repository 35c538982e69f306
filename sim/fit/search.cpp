#include "sim/fit/search.hpp"

#include <algorithm>

#include "common/compare/findings.hpp"
#include "common/support/error.hpp"
#include "common/support/quantile.hpp"
#include "common/support/text.hpp"

namespace wormgait {
namespace {

/// Six eigenworms describe a posture, so the 47 joint features say about as much as 12 would: each counts a quarter.
constexpr double joint_feature_weight = 0.5;
constexpr double out_of_state_weight = 30;
/// Animals that happen to agree in one feature, or copies of one run, must not let it rule the fit.
constexpr double least_animal_tolerance = 0.03;

// The changes of a logarithm that cost as much as one tolerance of a feature. The first two are so wide that they
// only hold what the target leaves open.
constexpr double free_change = 2;
constexpr double free_weight_change = 4;
constexpr double profile_kink = 0.3;  ///< In the second difference of the weights.
constexpr double change_kink = 0.05;  ///< In that of their change, where the target has no angles to shape them.

constexpr double close_error = 0.6;
constexpr double sd_per_median_size = 1.48;
constexpr double least_restraint = 0.1;

constexpr int torque_guesses = 8;
constexpr int guess_rounds = 4;
/// Between the joints of the midbody.
constexpr double joint_spacing_bl = 0.044;

/// The share by which the tracker may misread a feature even after its smoothing is allowed for: the tips jitter from
/// frame to frame, which adds to the angular velocities there. Measured on rendered worms of 200 and 400 pixels.
double tracking_doubt(FeatureId id) {
    const int joint = joint_of(id);
    const bool at_tip = joint == 1 || joint == 2 || joint == joint_count;
    const bool near_tip = joint == 3 || joint == 4 || joint == joint_count - 1;
    if (joint > 0 && id == feature::angular_velocity(joint)) {
        return at_tip ? 0.25 : near_tip ? 0.08 : 0.03;
    }
    return joint == joint_count ? 0.06 : at_tip ? 0.03 : id == feature::frequency ? 0 : 0.01;
}

double clamped(double value, const Interval& bounds) { return std::clamp(value, bounds.low, bounds.high); }

}  // namespace

Search::Search(Config start, Target target, const FitChoices& choices, int jobs)
    : start_(std::move(start)), target_(std::move(target)), jobs_(jobs) {
    std::vector<FeatureId> predicted(choices.predicted.size());
    std::ranges::transform(choices.predicted, predicted.begin(), gait_feature);
    for (const FeatureId id : predicted) {
        target_.mean[id] = NAN;
    }
    parameters_ = choose_parameters(start_, target_, choices);
    for (const Parameter& parameter : parameters_) {
        bounds_.push_back({std::log(parameter.bounds.low), std::log(parameter.bounds.high)});
        origin_.push_back(std::log(clamped(parameter.value_in(start_), parameter.bounds)));
    }
    const bool sized = std::ranges::count(parameters_, "length", &Parameter::name) > 0;
    for (FeatureId id = 0; id < feature::per_frame_count; ++id) {
        const bool usual = id < feature::core_count || id == feature::frequency || id == feature::wavelength ||
                           (id == feature::length && sized);
        if (target_.mean[id] > 0 && (usual || target_.animals.empty())) {
            features_.push_back(id);
            has_angles_ = has_angles_ || (joint_of(id) > 0 && id == feature::angle(joint_of(id)));
        }
    }
    if (features_.empty()) {
        throw UsageError("--predict leaves no feature to fit. Name fewer.");
    }
}

Config Search::config_at(const Vector& point) const {
    Vector values;
    for (const double logarithm : point) {
        values.push_back(parse_number(fmt::format("{:.4g}", std::exp(logarithm))).value_or(NAN));
    }
    return with_values(start_, parameters_, values);
}

std::vector<Trial> Search::try_points(const std::vector<Vector>& points, const Gait& shift) const {
    std::vector<Config> configs;
    for (Vector values : points) {
        std::ranges::transform(values, values.begin(), [](double logarithm) { return std::exp(logarithm); });
        configs.push_back(with_values(start_, parameters_, values));
    }
    std::vector<Trial> trials = run_trials(configs, "planar", Purpose::search, target_, jobs_);
    for (Trial& trial : trials) {
        for (const FeatureId id : features_) {
            trial.gait[id] += shift.has(id) ? shift[id] : 0;
        }
    }
    return trials;
}

double Search::tolerance(FeatureId id) const {
    return std::max(target_.tolerance(id), target_.animals.empty() ? 0 : least_animal_tolerance * target_.mean[id]);
}

Vector Search::errors(const Gait& gait) const {
    Vector errors;
    for (const FeatureId id : features_) {
        errors.push_back((gait[id] - target_.mean[id]) / tolerance(id));
    }
    return errors;
}

Vector Search::residuals(const Vector& point, const Trial& trial, const Restraint& restraint) const {
    Vector residuals = errors(trial.gait);
    for (std::size_t i = 0; i < features_.size(); ++i) {
        const FeatureId id = features_[i];
        const double doubt = target_.optics.smoothing_bl > 0 ? tracking_doubt(id) * target_.mean[id] : 0;
        residuals[i] /= std::hypot(1, doubt / (restraint.strength * tolerance(id)));
        residuals[i] *= joint_of(id) > 0 ? joint_feature_weight : 1;
    }
    // A worm that coils or stalls can have the right means by chance.
    residuals.push_back(out_of_state_weight * std::max(0.0, least_share_in_state - trial.share_in_state));
    const auto kink = [](const Vector& values, std::size_t i) { return values[i] - 2 * values[i - 1] + values[i - 2]; };
    for (std::size_t i = 0; i < point.size(); ++i) {
        const int joint = parameters_[i].joint;
        const double change = (point[i] - restraint.anchor[i]) / (joint > 0 ? free_weight_change : free_change);
        residuals.push_back(restraint.strength * change);
        if (joint > 2) {
            residuals.push_back(has_angles_ ? restraint.strength * kink(point, i) / profile_kink
                                            : (kink(point, i) - kink(origin_, i)) / change_kink);
        }
    }
    return residuals;
}

Vector Search::wave_of_target() const {
    Vector point = origin_;
    for (std::size_t i = 0; i < point.size(); ++i) {
        const Parameter& parameter = parameters_[i];
        const bool unused = parameter.value_in(start_) < parameter.bounds.low;
        const double guess = parameter.name == "frequency" ? target_.mean[feature::frequency]
                             : parameter.name == "length"  ? target_.mean[feature::length]
                             : parameter.name == "wavelength"
                                 ? target_.mean[feature::wavelength] / (is_stepped(start_) ? joint_spacing_bl : 1)
                             : parameter.name == "max_bend" && !parameter.reason.empty() ? 0.9 * parameter.bounds.high
                             : parameter.name == "swing_share" && unused                 ? 0.5
                                                                                         : NAN;
        point[i] = guess > 0 ? clamped(std::log(guess), bounds_[i]) : point[i];
    }
    return point;
}

void Search::rescale(Vector& point, const Gait& gait) const {
    for (std::size_t i = 0; i < point.size(); ++i) {
        if (const int joint = parameters_[i].joint; joint > 0) {
            const FeatureId id = target_.mean.has(feature::angle(joint)) ? feature::angle(joint) : feature::amplitude;
            const double change = std::log(target_.mean[id] / gait[id]);
            point[i] = std::isnan(change) ? point[i] : clamped(point[i] + std::clamp(change, -1.0, 1.0), bounds_[i]);
        }
    }
}

Vector Search::first_guess() const {
    const std::size_t torque = std::ranges::find(parameters_, "torque_factor", &Parameter::name) - parameters_.begin();
    std::vector<Vector> points(torque < parameters_.size() ? torque_guesses : 1, wave_of_target());
    for (std::size_t i = 1; i < points.size(); ++i) {
        points[i][torque] = std::lerp(bounds_[torque].low, bounds_[torque].high, 1.0 * i / torque_guesses);
    }
    // Amplitude falls again once a worm curls up, so scaling from weights that are too high can lead the wrong way.
    for (std::size_t i = 0, count = points.size(); i < count && !has_angles_; ++i) {
        Vector weaker = points[i];
        for (std::size_t k = 0; k < weaker.size(); ++k) {
            weaker[k] = clamped(weaker[k] - (parameters_[k].joint > 0 ? 1 : 0), bounds_[k]);
        }
        points.push_back(std::move(weaker));
    }
    Vector best = points[0];
    double least = INFINITY;
    for (int round = 0; round < guess_rounds; ++round) {
        const std::vector<Trial> trials = try_points(points);
        for (std::size_t i = 0; i < points.size(); ++i) {
            if (const double cost = misfit(residuals(points[i], trials[i], {points[i]})); cost < least) {
                least = cost;
                best = points[i];
            }
            rescale(points[i], trials[i].gait);
        }
    }
    return best;
}

Minimum Search::descend(const Vector& from, const Gait& shift) const {
    Restraint restraint{from};
    const auto batch = [&](const std::vector<Vector>& points) {
        const std::vector<Trial> trials = try_points(points, shift);
        std::vector<Vector> rows;
        for (std::size_t i = 0; i < points.size(); ++i) {
            rows.push_back(residuals(points[i], trials[i], restraint));
        }
        return rows;
    };
    Minimum minimum = minimise(batch, from, bounds_);
    // The restraints are sized for errors of one tolerance. Where that tolerance is only assumed and the target is met
    // far more closely, they would bias the result, so they are eased in proportion.
    Vector sizes = errors(try_points({minimum.point}, shift)[0].gait);
    std::ranges::transform(sizes, sizes.begin(),
                           [](double error) { return std::isnan(error) ? INFINITY : std::abs(error); });
    const double spread = std::max(sd_per_median_size * median(sizes), least_restraint);
    if (has_angles_ && target_.animals.size() < fewest_for_sd && spread < close_error) {
        restraint = {minimum.point, spread};
        minimum.point = minimise(batch, minimum.point, bounds_, Differences::central).point;
    }
    return minimum;
}

double Search::rms_error(const Gait& gait) const { return std::sqrt(misfit(errors(gait)) / features_.size()); }

}  // namespace wormgait
