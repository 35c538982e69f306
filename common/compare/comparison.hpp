#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "common/compare/margins.hpp"
#include "common/compare/side.hpp"
#include "common/statistics/inference.hpp"

namespace wormgait {

inline constexpr double significance_level = 0.05;

enum class Verdict {
    equivalent,    ///< Shown to lie within the margin.
    different,     ///< Significant after correction, and estimated to lie beyond the margin.
    undecided,     ///< Neither is shown.
    not_compared,  ///< A side has no value.
};

std::string_view to_string(Verdict verdict);

/// One side's values of one feature in one state.
struct Sample {
    std::vector<double> values;  ///< One for each animal that has one.
    Estimate estimate;           ///< Over the animals; for a single one, over its frames.

    [[nodiscard]] bool single() const { return values.size() == 1; }
};

struct FeatureComparison {
    FeatureId id = 0;
    std::string unit;
    std::array<Sample, 2> sample;
    Estimate change;  ///< The second side minus the first.
    Interval interval;
    double effect_size = NAN;
    double p_value = NAN;
    double p_adjusted = NAN;
    double margin = NAN;  ///< In `unit`.
    double p_equivalence = NAN;
    /// For one animal against three or more: whether it lies in their 95 % prediction interval.
    std::optional<bool> typical;
    Verdict verdict = Verdict::not_compared;
    bool modelled = false;  ///< On some side, it comes from a replayed path.
    std::string note;       ///< Why there is no value or no test, or what the verdict alone would hide.

    /// `amount` as a percentage of the first side's mean.
    [[nodiscard]] double percent(double amount) const { return 100 * amount / sample[0].estimate.mean; }

    /// Measured frame by frame. The other features say how the time was spent, and are no part of a state's tally.
    [[nodiscard]] bool is_gait() const { return id < feature::per_frame_count; }
};

struct StateComparison {
    State state = State::all;
    std::vector<FeatureComparison> features;  ///< In the order of the catalogue.

    [[nodiscard]] const FeatureComparison& operator[](FeatureId id) const;

    /// The number of gait features with this verdict.
    [[nodiscard]] std::size_t tally(Verdict verdict) const;

    /// The number of gait features that both sides have.
    [[nodiscard]] std::size_t compared() const { return feature::per_frame_count - tally(Verdict::not_compared); }

    /// The number of a side's animals that spent long enough in the state.
    [[nodiscard]] std::size_t animals(std::size_t side) const {
        return (*this)[feature::amplitude].sample[side].values.size();
    }
};

struct Comparison {
    Sides sides;
    Margins margins;
    /// `forward` and `reverse`, or `moving` if a side has no known head.
    std::vector<StateComparison> gaits;
    StateComparison whole;  ///< The state `all`, which mixes the gaits and so is no part of the verdict.

    [[nodiscard]] const Side& side(std::size_t index) const { return sides.side[index]; }

    /// Whether it means anything how the sides spend their time. In a simulation, the config decides that.
    [[nodiscard]] bool has_habits() const { return !side(0).simulated() && !side(1).simulated(); }

    /// Those that both sides show.
    [[nodiscard]] std::vector<const StateComparison*> shared_gaits() const;

    /// Null unless both sides show it.
    [[nodiscard]] const StateComparison* shared_gait(State state) const;

    /// Different if any gait feature is, and equivalent only if all are.
    [[nodiscard]] Verdict verdict() const;
};

Comparison compare_sides(Sides sides, const Margins& margins);

/// Each further side against the first, with the p-values of a state corrected across sides as well as features.
std::vector<Comparison> compare_with_first(ManySides measured, const Margins& margins);

/// The text of comparison.csv.
std::string comparison_table(const Comparison& comparison);

/// The same for several, with each one's second side in a last column, `group`.
std::string groups_table(std::span<const Comparison> comparisons);

}  // namespace wormgait
