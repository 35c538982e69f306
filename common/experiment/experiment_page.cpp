#include "common/experiment/experiment_page.hpp"

#include <algorithm>

#include "common/compare/comparison_page.hpp"
#include "common/compare/findings.hpp"
#include "common/compare/left_out.hpp"
#include "common/experiment/group_figures.hpp"
#include "common/report/wording.hpp"
#include "common/support/text.hpp"

namespace wormgait {

namespace assets {
extern const std::string_view experiment_html;
}  // namespace assets

namespace {

constexpr std::array verdict_order{Verdict::different, Verdict::undecided, Verdict::equivalent, Verdict::not_compared};
constexpr std::size_t most_named = 4;

std::string size_of(const Side& side) { return counted(side.animals.size(), side.noun()); }

/// The numbers of the comparisons, those that differ first.
std::vector<std::size_t> by_verdict(const Experiment& experiment) {
    std::vector<std::size_t> order;
    for (const Verdict verdict : verdict_order) {
        for (std::size_t index = 0; index < experiment.comparisons.size(); ++index) {
            if (experiment.comparisons[index].verdict() == verdict) {
                order.push_back(index);
            }
        }
    }
    return order;
}

std::string summary(const Experiment& experiment) {
    const std::string control = subject_of(experiment.control());
    std::string text;
    for (const Verdict verdict : verdict_order) {
        std::vector<std::string> names;
        for (const Comparison& comparison : experiment.comparisons) {
            if (comparison.verdict() == verdict) {
                names.push_back(subject_of(comparison.side(1)));
            }
        }
        for (const Side& side : verdict == Verdict::not_compared ? experiment.lost : std::vector<Side>()) {
            names.push_back(side.label);
        }
        if (names.empty()) {
            continue;
        }
        const bool one = names.size() == 1;
        const std::string claim =
            verdict == Verdict::different    ? fmt::format("{} differently from {}", one ? "moves" : "move", control)
            : verdict == Verdict::equivalent ? fmt::format("{} like {}", one ? "moves" : "move", control)
            : verdict == Verdict::undecided  ? fmt::format("{} undecided", one ? "is" : "are")
                                             : "could not be compared";
        text += fmt::format("{}{} {}.", text.empty() ? "" : " ",
                            names.size() > most_named ? counted(names.size(), "group") : listed(names), claim);
    }
    return text;
}

std::string correction(const Experiment& experiment) {
    const std::size_t count = experiment.comparisons.size();
    return count == 1 ? "The p-values are corrected across features."
                      : fmt::format("The p-values are corrected across the {} groups as well as features.", count);
}

/// Those of all the groups, each kind once.
std::vector<Caveat> shared_caveats(const Experiment& experiment) {
    std::vector<Caveat> list;
    for (const Comparison& comparison : experiment.comparisons) {
        for (Caveat& caveat : caveats(comparison)) {
            if (caveat.topic.empty()) {
                caveat.subjects = {caveat.fact};
            }
            const auto kind = std::ranges::find_if(list, [&](const Caveat& known) {
                return known.topic == caveat.topic && known.consequence == caveat.consequence;
            });
            if (kind == list.end()) {
                list.push_back(caveat);
                continue;
            }
            std::ranges::copy_if(caveat.subjects, std::back_inserter(kind->subjects), [&](const std::string& subject) {
                return std::ranges::count(kind->subjects, subject) == 0;
            });
        }
    }
    for (Caveat& caveat : list) {
        if (!caveat.topic.empty()) {
            caveat.fact = fmt::format("{}: {}.", caveat.topic, listed(caveat.subjects, 2 * most_named));
        } else if (caveat.subjects.size() > 1) {
            caveat.fact += fmt::format(" The groups’ details have {} more like this.", caveat.subjects.size() - 1);
        }
    }
    return list;
}

/// The headline's detail. Where that is only a count, the features that differ follow.
std::string finding_of(const Comparison& comparison) {
    std::string text = headline(comparison).detail;
    if (comparison.verdict() != Verdict::different || !text.ends_with("equivalent.")) {
        return text;
    }
    for (const StateComparison* gait : comparison.shared_gaits()) {
        for (const Finding& finding : findings(*gait)) {
            if (finding.verdict == Verdict::different) {
                text +=
                    fmt::format(" {}, {}: {}.", finding.claim, lower_case(state_title(gait->state)), finding.evidence);
            }
        }
    }
    return text;
}

constexpr const char* lost_text = "None of its recordings could be used.";

Html verdicts_table(const Experiment& experiment) {
    std::vector<std::vector<Html>> rows;
    for (const std::size_t index : by_verdict(experiment)) {
        const Comparison& comparison = experiment.comparisons[index];
        rows.push_back({link_to(index, comparison.side(1).label), size_of(comparison.side(1)),
                        badge(comparison.verdict()), finding_of(comparison)});
    }
    for (const Side& side : experiment.lost) {
        rows.push_back({side.label, "none", badge(Verdict::not_compared), lost_text});
    }
    return table(std::array<std::string, 4>{"Group", ">Size", "Verdict", "Finding"}, rows);
}

Html group_details(const Comparison& comparison, bool brief) {
    const auto [verdict, detail] = headline(comparison);
    const Html cards = gait_cards(comparison);
    const Html tables = caveat_box(caveats(comparison)) + feature_tables(comparison) +
                        element("h3", "Whole recordings" + element("small", " no part of the verdict")) +
                        whole_table(comparison) + element("h3", "What was compared") + sides_table(comparison) +
                        animals_table(comparison, comparison.side(1));
    const Html title = element("h3", comparison.side(1).label + " " + badge(comparison.verdict()));
    const Html more = folded("Every feature and recording", brief ? cards + tables : tables);
    return element("section.group", title + element("p", verdict + " " + detail) + (brief ? more : cards + more));
}

Html left_out_lists(const Experiment& experiment) {
    Html lists;
    for (const Side& side : experiment.lost) {
        std::vector<std::string> items = side.failures;
        if (!side.empty.empty()) {
            items.push_back(fmt::format("No frame has a midline in {}.", listed(side.empty)));
        }
        lists += element("h3", side.label + element("small", " the whole group")) + bullet_list(items);
    }
    // The control's list names the states that it is compared in, so it comes from a group that shows the most.
    const Comparison& widest = *std::ranges::max_element(
        experiment.comparisons, {}, [](const Comparison& one) { return one.shared_gaits().size(); });
    lists += element("h3", experiment.control().label + element("small", " the control")) + left_out_list(widest, 0) +
             animals_table(widest, experiment.control());
    for (const Comparison& comparison : experiment.comparisons) {
        const Side& side = comparison.side(1);
        const Html list = bullet_list(features_left_out(comparison)) + left_out_list(comparison, 1);
        const bool open = experiment.comparisons.size() <= most_named || !side.failures.empty();
        lists += open ? element("h3", side.label) + list : folded(side.label, list);
    }
    return lists;
}

/// A figure for each state. Those of reversals are folded away if they are tall.
template <typename Draw>
Html figures_by_state(Report& report, const Experiment& experiment, std::string_view name, const Draw& draw) {
    Html figures;
    for (const State state : {State::forward, State::moving, State::reverse}) {
        const std::optional<Figure> figure = draw(experiment, state);
        const Html shown = report.add(fmt::format("{}-{}", name, to_string(state)), figure);
        const bool fold = figure && state == State::reverse && !figures.empty() && experiment.comparisons.size() > 8;
        figures += fold ? folded(figure->title, shown) : shown;
    }
    return figures;
}

Html titled(std::string_view heading, const Html& body) { return body.empty() ? body : element("h2", heading) + body; }

}  // namespace

Path write_experiment_page(const Experiment& experiment, std::string_view note, const Path& folder) {
    Report report;
    const Html overview = figures_by_state(report, experiment, "overview", overview_figure);
    Html gait = figures_by_state(report, experiment, "speed-and-amplitude", group_gait_figure);
    gait += figures_by_state(report, experiment, "bend-angle", group_angle_figure);
    gait += figures_by_state(report, experiment, "bend-velocity", group_velocity_figure);
    const std::size_t count = experiment.comparisons.size();
    Html details;
    for (std::size_t index = 0; index < count; ++index) {
        details += anchor(index, group_details(experiment.comparisons[index], count > most_named));
    }
    const Comparison& first = experiment.comparisons[0];
    const std::string groups =
        count + experiment.lost.size() == 1 ? first.side(1).label : counted(count + experiment.lost.size(), "group");
    const Html body = fill(assets::experiment_html, {{"groups", groups},
                                                     {"control", element("span.group-0", experiment.control().label)},
                                                     {"note", note.empty() ? Html() : element("p.note", note)},
                                                     {"headline", summary(experiment)},
                                                     {"control_size", size_of(experiment.control())},
                                                     {"correction", correction(experiment)},
                                                     {"verdicts", verdicts_table(experiment)},
                                                     {"key", verdict_key(first)},
                                                     {"caveats", caveat_box(shared_caveats(experiment))},
                                                     {"overview", titled("Groups against features", overview)},
                                                     {"gait", titled("The gait", gait)},
                                                     {"glossary", glossary(first)},
                                                     {"details", details},
                                                     {"left_out", left_out_lists(experiment)},
                                                     {"methods", methods(first)}});
    return report.write(folder, fmt::format("{} against {}", groups, experiment.control().label), body);
}

std::string verdicts_text(const Experiment& experiment) {
    std::string text = summary(experiment) + "\n\n";
    for (const std::size_t index : by_verdict(experiment)) {
        const Comparison& comparison = experiment.comparisons[index];
        text += fmt::format("  {:<12} {}, {}: {}\n", to_string(comparison.verdict()), comparison.side(1).label,
                            size_of(comparison.side(1)), finding_of(comparison));
    }
    for (const Side& side : experiment.lost) {
        text += fmt::format("  {:<12} {}: {}\n", to_string(Verdict::not_compared), side.label, lost_text);
    }
    const Comparison& first = experiment.comparisons[0];
    text += fmt::format("\nEquivalent means within {} of {}. {}\n", first.margins.describe(first.sides.length_unit()),
                        experiment.control().label, correction(experiment));
    for (const Caveat& caveat : shared_caveats(experiment)) {
        text += fmt::format("Note: {}\n", caveat.fact);
    }
    return without_controls(text);
}

}  // namespace wormgait
