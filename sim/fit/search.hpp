#pragma once

#include <vector>

#include "sim/fit/least_squares.hpp"
#include "sim/fit/parameters.hpp"
#include "sim/fit/trial.hpp"

namespace wormgait {

/// The search for the config whose gait on the planar engine is nearest a target. A point is the logarithms of the
/// parameters.
class Search {
public:
    /// Throws a UsageError if the choices are wrong, or leave nothing to fit.
    Search(Config start, Target target, const FitChoices& choices, int jobs);

    [[nodiscard]] const std::vector<Parameter>& parameters() const { return parameters_; }
    [[nodiscard]] const std::vector<FeatureId>& features() const { return features_; }
    [[nodiscard]] bool has_angles() const { return has_angles_; }

    /// Takes the wave from the target, then tries the torque factor across its bounds, each time with the weights
    /// scaled to the target's bends. So the result hardly depends on the config's own values.
    [[nodiscard]] Vector first_guess() const;

    /// `shift` is added to each gait: what ODE was found to differ by.
    [[nodiscard]] Minimum descend(const Vector& from, const Gait& shift = {}) const;

    /// With the values rounded to four digits.
    [[nodiscard]] Config config_at(const Vector& point) const;

    /// For each fitted feature, the distance from the target in tolerances.
    [[nodiscard]] Vector errors(const Gait& gait) const;
    [[nodiscard]] double rms_error(const Gait& gait) const;

private:
    /// What holds a parameter where the target does not: a pull toward `anchor`, and a penalty on kinks in the weights.
    struct Restraint {
        Vector anchor;
        double strength = 1;
    };

    [[nodiscard]] std::vector<Trial> try_points(const std::vector<Vector>& points, const Gait& shift = {}) const;
    [[nodiscard]] Vector residuals(const Vector& point, const Trial& trial, const Restraint& restraint) const;
    [[nodiscard]] double tolerance(FeatureId id) const;
    [[nodiscard]] Vector wave_of_target() const;
    void rescale(Vector& point, const Gait& gait) const;

    Config start_;
    Target target_;
    int jobs_;
    std::vector<Parameter> parameters_;
    std::vector<Interval> bounds_;
    std::vector<FeatureId> features_;
    Vector origin_;  ///< The start, brought within the bounds.
    bool has_angles_ = false;
};

}  // namespace wormgait
