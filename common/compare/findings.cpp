#include "common/compare/findings.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "common/compare/caveats.hpp"
#include "common/report/wording.hpp"
#include "common/support/text.hpp"

namespace wormgait {
namespace {

struct Phrases {
    FeatureId id;
    const char* more;
    const char* less;
};

constexpr std::array main_features{
    Phrases{feature::speed, "travels faster", "travels more slowly"},
    Phrases{feature::frequency, "undulates faster", "undulates more slowly"},
    Phrases{feature::amplitude, "has a larger amplitude", "has a smaller amplitude"},
    Phrases{feature::wavelength, "has a longer wave", "has a shorter wave"},
};

const char* phrase_for(const Phrases& phrases, const FeatureComparison& row) {
    return row.change.mean > 0 ? phrases.more : phrases.less;
}

/// Beyond the margin, and significant until the number of features is allowed for.
bool is_suggestive(const FeatureComparison& row) {
    return row.verdict == Verdict::undecided && row.p_value < significance_level &&
           std::abs(row.change.mean) >= row.margin;
}

std::string percent_text(const FeatureComparison& row) {
    return show_percent_change(row.percent(row.change.mean)) + (row.modelled ? ", by a model's estimate" : "");
}

std::string values_text(const FeatureComparison& row) {
    const std::string unit = row.unit == "%" && row.is_gait() ? "% of length" : show_unit(row.unit);
    return fmt::format("{} against {}{}{}", show_number(row.sample[1].estimate.mean),
                       show_number(row.sample[0].estimate.mean), unit.starts_with('%') ? "" : " ", unit);
}

void add_joint_findings(std::vector<Finding>& list, const StateComparison& gait, FeatureId (*at_joint)(int),
                        const std::string& name) {
    std::vector<int> larger;
    std::vector<int> smaller;
    std::vector<int> equivalent;
    for (int joint = 1; joint <= joint_count; ++joint) {
        const FeatureComparison& row = gait[at_joint(joint)];
        if (row.verdict == Verdict::different) {
            (row.change.mean > 0 ? larger : smaller).push_back(joint);
        } else if (row.verdict == Verdict::equivalent) {
            equivalent.push_back(joint);
        } else if (row.verdict == Verdict::not_compared) {
            return;
        }
    }
    std::string text;
    for (const auto& [joints, word] : {std::pair{&larger, "higher"}, {&smaller, "lower"}}) {
        if (!joints->empty()) {
            text += fmt::format("{}{} at joint{} {}", text.empty() ? "" : "; ", word, joints->size() > 1 ? "s" : "",
                                listed_ranges(*joints));
        }
    }
    if (!text.empty()) {
        list.push_back({Verdict::different, name, text});
    } else if (equivalent.size() == joint_count) {
        list.push_back({Verdict::equivalent, name, "alike at every joint"});
    } else {
        list.push_back({Verdict::undecided, name,
                        fmt::format("undecided at {}, equivalent at {}",
                                    counted(joint_count - equivalent.size(), "joint"), equivalent.size())});
    }
}

using Filter = bool (*)(const FeatureComparison&);

/// What the main features of the `wanted` kind say; failing those, what most of the joints say.
std::vector<std::string> lead_phrases(const StateComparison& gait, Filter wanted) {
    std::vector<std::string> phrases;
    for (const Phrases& main : main_features) {
        if (const FeatureComparison& row = gait[main.id]; wanted(row)) {
            phrases.push_back(fmt::format("{} ({})", phrase_for(main, row), percent_text(row)));
        }
    }
    if (!phrases.empty()) {
        return phrases;
    }
    for (const auto& [at_joint, words] :
         {std::pair{&feature::angle, Phrases{0, "bends more deeply", "bends less deeply"}},
          {&feature::angular_velocity, {0, "bends faster", "bends more slowly"}}}) {
        std::map<std::string, int> votes;
        for (int joint = 1; joint <= joint_count; ++joint) {
            const FeatureComparison& row = gait[at_joint(joint)];
            if (wanted(row) && ++votes[phrase_for(words, row)] == joint_count / 2 + 1) {
                phrases.emplace_back(phrase_for(words, row));
            }
        }
    }
    if (!phrases.empty()) {
        phrases.back() += " at most joints";
    }
    return phrases;
}

/// "going forward it undulates faster (+60%); in reverse it ...", or nothing.
std::string lead_sentence(const Comparison& comparison, Filter wanted) {
    std::string text;
    for (const StateComparison* gait : comparison.shared_gaits()) {
        if (const std::vector<std::string> phrases = lead_phrases(*gait, wanted); !phrases.empty()) {
            const char* when = gait->state == State::forward   ? "going forward "
                               : gait->state == State::reverse ? "in reverse "
                                                               : "";
            text += fmt::format("{}{}it {}", text.empty() ? "" : "; ", when, listed(phrases));
        }
    }
    return text;
}

}  // namespace

std::string subject_of(const Side& side) {
    return side.animals.size() == 1 && !side.simulated() ? side.label + " (one animal)" : side.label;
}

std::string state_title(State state) {
    return state == State::all      ? "Whole recordings"
           : state == State::moving ? "Either direction"
                                    : capitalised(to_string(state));
}

int joint_of(FeatureId id) {
    for (int joint = 1; joint <= joint_count; ++joint) {
        if (id == feature::angle(joint) || id == feature::angular_velocity(joint)) {
            return joint;
        }
    }
    return 0;
}

std::string feature_title(FeatureId id) {
    if (const int joint = joint_of(id)) {
        return fmt::format("Bend {}, joint {}", id == feature::angle(joint) ? "angle" : "velocity", joint);
    }
    std::string title = capitalised(feature_catalogue()[id].name);
    std::ranges::replace(title, '_', ' ');
    return title;
}

std::string feature_title(const FeatureComparison& row) {
    return feature_title(row.id) + (row.modelled ? " (model)" : "");
}

Headline headline(const Comparison& comparison) {
    const std::string a = subject_of(comparison.side(0));
    const std::string b = subject_of(comparison.side(1));
    std::size_t compared = 0;
    std::size_t different = 0;
    std::size_t equivalent = 0;
    bool all_close = true;
    for (const StateComparison& gait : comparison.gaits) {
        all_close = all_close && std::ranges::none_of(gait.features, [](const FeatureComparison& row) {
                        return row.is_gait() && std::abs(row.change.mean) >= row.margin;
                    });
        compared += gait.compared();
        different += gait.tally(Verdict::different);
        equivalent += gait.tally(Verdict::equivalent);
    }
    const Verdict verdict = comparison.verdict();
    if (verdict == Verdict::not_compared) {
        return {"No verdict.",
                fmt::format("{} and {} have no direction of travel in which both are seen for long enough.", b, a)};
    }
    if (verdict == Verdict::equivalent) {
        return {fmt::format("{} moves like {}.", b, a),
                fmt::format("All {} measures are equivalent, within {}.", compared,
                            comparison.margins.describe(comparison.sides.length_unit()))};
    }
    const std::string counts =
        fmt::format("{} of {} measures differ, and {} are equivalent.", different, compared, equivalent);
    if (verdict == Verdict::different) {
        const std::string lead =
            lead_sentence(comparison, [](const FeatureComparison& row) { return row.verdict == Verdict::different; });
        return {fmt::format("{} moves differently from {}.", b, a), lead.empty() ? counts : capitalised(lead) + "."};
    }
    if (all_close && 2 * equivalent > compared) {
        return {
            fmt::format("{} is close to {}, but a full match is not shown.", b, a),
            fmt::format(
                "{} of {} measures are equivalent. The rest lie within the margin too, but too uncertainly to tell.",
                equivalent, compared)};
    }
    const std::string hint = lead_sentence(comparison, is_suggestive);
    return {fmt::format("Undecided: {} is shown neither to differ from {} nor to match it.", b, a),
            hint.empty()
                ? fmt::format("{} of {} measures are equivalent; the rest need more data.", equivalent, compared)
                : fmt::format("{}, but with so many features tested that could be chance.", capitalised(hint))};
}

std::string tally_text(const StateComparison& gait) {
    return fmt::format("{} different, {} undecided and {} equivalent, of {} features", gait.tally(Verdict::different),
                       gait.tally(Verdict::undecided), gait.tally(Verdict::equivalent), gait.compared());
}

std::vector<Finding> findings(const StateComparison& gait) {
    std::vector<Finding> list;
    for (const Phrases& main : main_features) {
        const FeatureComparison& row = gait[main.id];
        if (row.verdict != Verdict::not_compared) {
            std::string name = feature_title(main.id);
            if (row.verdict != Verdict::equivalent && std::abs(row.change.mean) >= row.margin) {
                name =
                    capitalised(phrase_for(main, row)) + (row.verdict == Verdict::different ? "" : " in this sample");
            }
            list.push_back({row.verdict, name, fmt::format("{} ({})", values_text(row), percent_text(row))});
        }
    }
    add_joint_findings(list, gait, feature::angle, "Bend angle");
    add_joint_findings(list, gait, feature::angular_velocity, "Bend velocity");
    std::vector<std::string> others;
    for (const FeatureComparison& row : gait.features) {
        if (row.is_gait() && row.verdict == Verdict::different && joint_of(row.id) == 0 &&
            std::ranges::find(main_features, row.id, &Phrases::id) == main_features.end()) {
            others.push_back(fmt::format("{} {}", feature_title(row.id), percent_text(row)));
        }
    }
    if (!others.empty()) {
        list.push_back({Verdict::different, "Other features", lower_case(listed(others))});
    }
    return list;
}

std::string typicality(const Comparison& comparison, const StateComparison& gait) {
    const std::size_t single = gait.animals(0) == 1 ? 0 : 1;
    std::size_t judged = 0;
    std::size_t typical = 0;
    for (const FeatureComparison& row : gait.features) {
        if (row.is_gait() && row.typical && row.sample[single].single()) {
            ++judged;
            typical += *row.typical ? 1 : 0;
        }
    }
    if (judged == 0 || comparison.side(1 - single).simulated() || gait.animals(single) != 1) {
        return "";
    }
    const Side& one = comparison.side(single);
    const Side& many = comparison.side(1 - single);
    return fmt::format("The one {} of {} lies within the range expected of a single {} of {} in {} of {} features.",
                       one.noun(), one.label, many.noun(), many.label, typical, judged);
}

std::vector<std::string> habit_findings(const Comparison& comparison) {
    std::vector<std::string> list;
    const auto add = [&](const StateComparison& state) {
        for (const FeatureComparison& row : state.features) {
            if (!row.is_gait() && row.verdict == Verdict::different) {
                const std::string when = state.state == State::all ? "" : fmt::format(" ({})", to_string(state.state));
                list.push_back(fmt::format("{}{} differs: {}.", feature_title(row.id), when, values_text(row)));
            }
        }
    };
    if (comparison.has_habits()) {
        std::ranges::for_each(comparison.gaits, add);
        add(comparison.whole);
    }
    return list;
}

std::string verdict_text(const Comparison& comparison) {
    const auto [verdict, detail] = headline(comparison);
    std::string text = fmt::format("{}\n{}\n", verdict, detail);
    for (const StateComparison* gait : comparison.shared_gaits()) {
        text += fmt::format("\n{}, {} against {}: {}\n", state_title(gait->state),
                            counted(gait->animals(1), comparison.side(1).noun()),
                            counted(gait->animals(0), comparison.side(0).noun()), tally_text(*gait));
        for (const Finding& finding : findings(*gait)) {
            text += fmt::format("  {:<11} {}: {}\n", to_string(finding.verdict), finding.claim, finding.evidence);
        }
    }
    for (const std::string& habit : habit_findings(comparison)) {
        text += habit + "\n";
    }
    text += fmt::format("\nEquivalent means within {} of {}.\n",
                        comparison.margins.describe(comparison.sides.length_unit()), comparison.side(0).label);
    for (const Caveat& caveat : caveats(comparison)) {
        text += fmt::format("Note: {}\n", caveat.fact);
    }
    return without_controls(text);
}

}  // namespace wormgait
