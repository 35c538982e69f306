#pragma once

#include <array>
#include <span>
#include <string>
#include <vector>

#include "common/compare/optics.hpp"
#include "common/features/features.hpp"
#include "common/support/files.hpp"

namespace wormgait {

/// The mean of each feature of a gait, by FeatureId; NaN where there is none.
struct Gait : std::array<double, feature::per_frame_count> {
    Gait() { fill(NAN); }
    [[nodiscard]] bool has(FeatureId id) const { return std::isfinite((*this)[id]); }
};

struct TargetAnimal {
    std::string name;
    Gait gait;
    Optics optics;
    double seconds = 0;  ///< In the state.
};

/// Fewer animals than this cannot tell how animals vary.
inline constexpr std::size_t fewest_for_sd = 3;

/// Where no SD is known, a feature's tolerance is this share of its mean.
inline constexpr double assumed_tolerance = 0.05;

/// What a fit aims at.
struct Target {
    State state = State::forward;
    FeatureOptions options;
    std::vector<TargetAnimal> animals;  ///< None for a table.
    std::string table_name;
    Gait mean;
    Gait sd;  ///< Between animals.
    Optics optics;
    std::vector<std::string> failures;  ///< Why each file that could not be read could not.
    std::vector<std::string> left_out;

    [[nodiscard]] double tolerance(FeatureId id) const { return sd[id] > 0 ? sd[id] : assumed_tolerance * mean[id]; }
    [[nodiscard]] std::string unit(FeatureId id) const {
        return feature_unit(id, options.body_lengths ? Unit::bl : Unit::um);
    }

    /// The same target from only these animals.
    [[nodiscard]] Target of(std::vector<TargetAnimal> chosen) const;

    /// Whether two gaits have a feature and differ in it by at most two tolerances.
    [[nodiscard]] bool agree(const Gait& a, const Gait& b, FeatureId id) const {
        return std::abs(a[id] - b[id]) <= 2 * tolerance(id);
    }
};

/// Skeleton files and folders of them, or else one table. Throws an InputError if nothing in them can be fitted.
Target read_target(const std::vector<Path>& inputs, State state, int jobs);

/// A CSV table with the columns feature, mean and unit, and perhaps sd and state. `origin` names it in errors.
Target parse_target_table(std::string text, const std::string& origin, State state);

/// The feature of a gait that has this name. Throws a UsageError that suggests the nearest.
FeatureId gait_feature(std::string_view name);

}  // namespace wormgait
