#include "common/compare/comparison.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cassert>

#include "common/compare/families.hpp"
#include "common/support/text.hpp"

namespace wormgait {
namespace {

bool is_compared_in(State state, FeatureId id) {
    if (id == feature::reversal_rate || id == feature::omega_turn_rate) {
        return state == State::all;
    }
    if (id == feature::time_fraction || id == feature::bout_duration) {
        return state != State::all;
    }
    return id != feature::bout_count;  // It would compare how long the recordings are.
}

bool is_directed(State state) { return state == State::forward || state == State::reverse; }

Sample sample_of(const Side& side, State state, FeatureId id) {
    Sample sample;
    for (const Animal& animal : side.animals) {
        const Estimate& own = animal.states.at(state).features[id];
        if (std::isfinite(own.mean) && (animal.head_known || !is_directed(state))) {
            sample.values.push_back(own.mean);
            sample.estimate = own;
        }
    }
    if (!sample.single()) {
        sample.estimate = estimate_mean(sample.values);
    }
    return sample;
}

std::string why_missing(const Side& side, State state, FeatureId id) {
    const FeatureInfo& info = feature_catalogue()[id];
    if (std::ranges::none_of(side.animals, [&](const Animal& one) { return one.shows(state); })) {
        return side.label + " shows too little of this state";
    }
    if (info.needs_path && side.count_with(&Animal::path_known) == 0) {
        return side.label + " has no path";
    }
    if (info.needs_head && side.count_with(&Animal::head_known) == 0) {
        return side.label + " has no known head";
    }
    return "it could not be measured in " + side.label;
}

/// Frames stand in for animals only when neither side has more than one.
double effect_size_of(const std::array<Sample, 2>& sample) {
    if (sample[0].single() && sample[1].single()) {
        const auto& [a, b] = std::tie(sample[0].estimate, sample[1].estimate);
        const double spread = std::hypot(a.sd, b.sd) / std::sqrt(2.0);  // Unweighted, so frame rates do not count.
        return spread > 0 ? (b.mean - a.mean) / spread : NAN;
    }
    return hedges_g(estimate_mean(sample[0].values), estimate_mean(sample[1].values));
}

FeatureComparison compare_feature(const Sides& sides, State state, FeatureId id, Margin margin) {
    FeatureComparison row{.id = id, .unit = feature_unit(id, sides.length_unit())};
    if (feature_catalogue()[id].needs_scale && sides.options.body_lengths) {
        row.note = "it needs a scale on both sides";
        return row;
    }
    if (id == feature::max_amplitude && sides.options.body_lengths) {
        row.note = "in body lengths it only repeats the amplitude";
        return row;
    }
    row.modelled = feature_catalogue()[id].needs_path && std::ranges::any_of(sides.side, [](const Side& side) {
                       return side.count_with(&Animal::path_modelled) > 0;
                   });
    row.sample = {sample_of(sides.side[0], state, id), sample_of(sides.side[1], state, id)};
    for (const std::size_t side : {0, 1}) {
        if (row.sample[side].values.empty()) {
            row.note = why_missing(sides.side[side], state, id);
            return row;
        }
    }
    const auto& [a, b] = std::tie(row.sample[0].estimate, row.sample[1].estimate);
    row.verdict = Verdict::undecided;
    row.change = difference(a, b);
    row.interval = confidence_interval(row.change);
    row.effect_size = effect_size_of(row.sample);
    row.p_value = p_value(row.change);
    row.margin = margin.relative ? margin.size * a.mean : margin.size;
    row.p_equivalence =
        margin.relative ? relative_equivalence_p_value(a, b, margin.size) : equivalence_p_value(row.change, row.margin);
    for (const std::size_t side : {0, 1}) {
        const Sample& own = row.sample[side];
        const Sample& other = row.sample[1 - side];
        if (own.single() && other.values.size() >= 3) {
            row.typical = prediction_interval(other.estimate).contains(own.estimate.mean);
        }
        if (!own.estimate.has_error()) {
            row.note = fmt::format("not tested: {} has {}", sides.side[side].label,
                                   row.is_gait() ? "too few undulations to resample" : "only one value");
        }
    }
    return row;
}

void decide(FeatureComparison& row) {
    const bool significant = row.p_adjusted < significance_level;
    if (row.p_equivalence < significance_level) {
        row.verdict = Verdict::equivalent;
    } else if (significant && std::abs(row.change.mean) >= row.margin) {
        row.verdict = Verdict::different;
    } else if (significant) {
        row.note = "a real difference, but perhaps within the margin";
    }
}

StateComparison compare_state(const Sides& sides, State state, const Margins& margins) {
    StateComparison result{state};
    for (FeatureId id = 0; id < feature::count; ++id) {
        if (is_compared_in(state, id)) {
            result.features.push_back(compare_feature(sides, state, id, margins[id]));
        }
    }
    return result;
}

/// Without corrected p-values, and so without verdicts.
Comparison test_sides(Sides sides, const Margins& margins) {
    Comparison comparison{std::move(sides), margins};
    const bool directed = std::ranges::all_of(
        comparison.sides.side, [](const Side& side) { return side.count_with(&Animal::head_known) > 0; });
    for (const State state : {State::forward, State::reverse, State::moving}) {
        if (is_directed(state) == directed) {
            comparison.gaits.push_back(compare_state(comparison.sides, state, margins));
        }
    }
    comparison.whole = compare_state(comparison.sides, State::all, margins);
    return comparison;
}

/// Each state is corrected on its own, with a family of tests for each comparison.
void correct_and_decide(std::span<Comparison> comparisons) {
    std::map<State, std::vector<StateComparison*>> by_state;
    for (Comparison& comparison : comparisons) {
        for (StateComparison& gait : comparison.gaits) {
            by_state[gait.state].push_back(&gait);
        }
        by_state[State::all].push_back(&comparison.whole);
    }
    for (const auto& [state, members] : by_state) {
        std::vector<std::vector<double>> families;
        for (const StateComparison* member : members) {
            std::ranges::transform(member->features, std::back_inserter(families.emplace_back()),
                                   &FeatureComparison::p_value);
        }
        families = adjust_families(std::move(families));
        for (std::size_t family = 0; family < members.size(); ++family) {
            for (std::size_t index = 0; index < families[family].size(); ++index) {
                members[family]->features[index].p_adjusted = families[family][index];
                decide(members[family]->features[index]);
            }
        }
    }
}

std::string_view method_of(const Sample& sample) {
    return !sample.estimate.has_error() ? "" : sample.single() ? "block_bootstrap" : "replicates";
}

std::string table_row(State state, const FeatureComparison& row) {
    const auto& [a, b] = row.sample;
    const auto between_animals = [](const Sample& sample) { return sample.single() ? NAN : sample.estimate.sd; };
    std::string text = fmt::format("{},{},{}", to_string(state), feature_catalogue()[row.id].name, csv_text(row.unit));
    for (const double number :
         {a.estimate.mean, b.estimate.mean, between_animals(a), between_animals(b), 1.0 * a.values.size(),
          1.0 * b.values.size(), row.change.mean, row.interval.low, row.interval.high, row.percent(row.change.mean),
          row.effect_size, row.p_value, row.p_adjusted, row.margin, row.p_equivalence}) {
        text += "," + csv_number(std::isfinite(number) ? number : NAN);
    }
    const char* typical = !row.typical ? "" : *row.typical ? "yes" : "no";
    const std::string note =
        !row.modelled ? row.note
                      : "a model's estimate from replayed postures" + (row.note.empty() ? "" : "; " + row.note);
    return fmt::format("{},{},{},{},{},{}", text, to_string(row.verdict), method_of(a), method_of(b), typical,
                       csv_text(note));
}

constexpr std::string_view table_columns =
    "state,feature,unit,mean_a,mean_b,sd_a,sd_b,n_a,n_b,difference,ci_low,ci_high,difference_percent,effect_size,"
    "p_value,p_adjusted,margin,p_equivalence,verdict,method_a,method_b,typical,note";

std::string table_rows(const Comparison& comparison, const std::string& ending) {
    std::string text;
    const auto add = [&](const StateComparison& state) {
        for (const FeatureComparison& row : state.features) {
            text += table_row(state.state, row) + ending;
        }
    };
    std::ranges::for_each(comparison.gaits, add);
    add(comparison.whole);
    return text;
}

}  // namespace

std::string_view to_string(Verdict verdict) {
    constexpr std::array<std::string_view, 4> words{"equivalent", "different", "undecided", "not_compared"};
    return words[static_cast<std::size_t>(verdict)];
}

const FeatureComparison& StateComparison::operator[](FeatureId id) const {
    const auto row = std::ranges::find(features, id, &FeatureComparison::id);
    assert(row != features.end());
    return *row;
}

std::size_t StateComparison::tally(Verdict verdict) const {
    return std::ranges::count_if(features,
                                 [&](const FeatureComparison& row) { return row.is_gait() && row.verdict == verdict; });
}

std::vector<const StateComparison*> Comparison::shared_gaits() const {
    std::vector<const StateComparison*> shared;
    for (const StateComparison& gait : gaits) {
        if (gait.compared() > 0) {
            shared.push_back(&gait);
        }
    }
    return shared;
}

const StateComparison* Comparison::shared_gait(State state) const {
    const auto found = std::ranges::find(gaits, state, &StateComparison::state);
    return found != gaits.end() && found->compared() > 0 ? &*found : nullptr;
}

Verdict Comparison::verdict() const {
    const auto shared = shared_gaits();
    if (shared.empty()) {
        return Verdict::not_compared;
    }
    if (std::ranges::any_of(shared, [](const StateComparison* gait) { return gait->tally(Verdict::different) > 0; })) {
        return Verdict::different;
    }
    return std::ranges::any_of(shared, [](const StateComparison* gait) { return gait->tally(Verdict::undecided) > 0; })
               ? Verdict::undecided
               : Verdict::equivalent;
}

Comparison compare_sides(Sides sides, const Margins& margins) {
    Comparison comparison = test_sides(std::move(sides), margins);
    correct_and_decide({&comparison, 1});
    return comparison;
}

std::vector<Comparison> compare_with_first(ManySides measured, const Margins& margins) {
    std::vector<Comparison> comparisons;
    for (Side& side : std::span(measured.sides).subspan(1)) {
        comparisons.push_back(test_sides({{measured.sides[0], std::move(side)}, measured.options}, margins));
    }
    correct_and_decide(comparisons);
    return comparisons;
}

std::string comparison_table(const Comparison& comparison) {
    return fmt::format("{}\n{}", table_columns, table_rows(comparison, "\n"));
}

std::string groups_table(std::span<const Comparison> comparisons) {
    std::string text = fmt::format("{},group\n", table_columns);
    for (const Comparison& comparison : comparisons) {
        text += table_rows(comparison, fmt::format(",{}\n", csv_text(comparison.side(1).label)));
    }
    return text;
}

}  // namespace wormgait
