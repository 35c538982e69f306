#include "common/compare/comparison_page.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "common/compare/caveats.hpp"
#include "common/compare/figures.hpp"
#include "common/compare/findings.hpp"
#include "common/compare/gallery.hpp"
#include "common/compare/left_out.hpp"
#include "common/report/wording.hpp"

namespace wormgait {

namespace assets {
extern const std::string_view comparison_html;
extern const std::string_view methods_html;
extern const std::string_view verdict_key_html;
}  // namespace assets

namespace {

using Rows = std::vector<std::vector<Html>>;

constexpr std::size_t most_listed_animals = 500;

Html side_name(const Comparison& comparison, std::size_t side) {
    return element(fmt::format("span.group-{}", side), comparison.side(side).label);
}

Html gait_card(const Comparison& comparison, const StateComparison& gait) {
    Html bar;
    for (const Verdict verdict : {Verdict::different, Verdict::undecided, Verdict::equivalent}) {
        if (gait.tally(verdict) > 0) {
            bar += Html::trusted(
                fmt::format(R"(<span class="{}" style="flex:{}"></span>)", to_string(verdict), gait.tally(verdict)));
        }
    }
    Html list;
    for (const Finding& finding : findings(gait)) {
        list += badge(finding.verdict) + element("div", finding.claim + " " + element("small", finding.evidence));
    }
    const std::string counts = fmt::format(" {} against {}", counted(gait.animals(1), comparison.side(1).noun()),
                                           counted(gait.animals(0), comparison.side(0).noun()));
    const std::string typical = typicality(comparison, gait);
    return element("div", element("h3", state_title(gait.state) + element("small", counts)) +
                              element("div.tally", bar) + element("p.quiet", tally_text(gait)) +
                              element("div.findings", list) + (typical.empty() ? Html() : element("p", typical)));
}

std::string stated_values(const Side& side, std::string Animal::*field) {
    std::vector<std::string> values = side.distinct(field);
    std::ranges::replace(values, std::string(), std::string("not stated"));
    return listed(values);
}

double total_seconds(const Side& side, State state) {
    double seconds = 0;
    for (const Animal& animal : side.animals) {
        seconds += animal.seconds_in(state);
    }
    return seconds;
}

std::string frame_rate(const Animal& animal) {
    return animal.frame_interval_s > 0 ? fmt::format("{:.3g}", 1 / animal.frame_interval_s) : show_number(NAN);
}

Html mean_cell(const Sample& sample, int decimals) {
    const Html mean = show_fixed(sample.estimate.mean, decimals);
    return sample.values.size() > 1 ? mean + element("small", " ± " + show_fixed(sample.estimate.sd, decimals)) : mean;
}

bool is_shown(const Comparison& comparison, const FeatureComparison& row) {
    return row.verdict != Verdict::not_compared && (row.is_gait() || comparison.has_habits());
}

/// The rows of a state that are shown, and that do or do not belong to a joint.
Html feature_table(const Comparison& comparison, const StateComparison& state, bool joints) {
    std::vector<const FeatureComparison*> chosen;
    for (const FeatureComparison& row : state.features) {
        if (is_shown(comparison, row) && (joint_of(row.id) > 0) == joints) {
            chosen.push_back(&row);
        }
    }
    std::ranges::stable_sort(chosen, {}, [&](const FeatureComparison* row) {
        return std::pair{joints && row->id != feature::angle(joint_of(row->id)), joint_of(row->id)};
    });
    Rows rows;
    for (const FeatureComparison* row : chosen) {
        const int decimals = decimals_of(std::max(row->sample[0].estimate.mean, row->sample[1].estimate.mean));
        const std::string unit = row->unit.starts_with("bl") ? row->unit : show_unit(row->unit);
        const std::string interval =
            fmt::format("{} to {}", show_fixed(row->interval.low, decimals), show_fixed(row->interval.high, decimals));
        rows.push_back({feature_title(*row) + element("small", " (" + unit + ")"), mean_cell(row->sample[0], decimals),
                        mean_cell(row->sample[1], decimals),
                        fmt::format("{}, {}", row->sample[0].values.size(), row->sample[1].values.size()),
                        show_percent_change(row->percent(row->change.mean)),
                        row->change.has_error() ? interval : "not tested", show_fixed(row->effect_size, 1),
                        show_p_value(row->p_adjusted), show_p_value(row->p_equivalence), badge(row->verdict)});
    }
    const std::array<std::string, 10> headings{"Feature",
                                               ">" + shortened(comparison.side(0).label, 18),
                                               ">" + shortened(comparison.side(1).label, 18),
                                               ">n",
                                               ">Change",
                                               ">Difference, 95% interval",
                                               ">Effect size",
                                               ">p, corrected",
                                               ">p, equivalence",
                                               "Verdict"};
    return rows.empty() ? Html() : table(headings, rows);
}

Html section(Report& report, std::string_view heading,
             std::initializer_list<std::pair<const char*, std::optional<Figure>>> figures) {
    Html body;
    for (const auto& [name, figure] : figures) {
        body += report.add(name, figure);
    }
    return body.empty() ? body : element("h2", heading) + body;
}

}  // namespace

Html badge(Verdict verdict) {
    return verdict == Verdict::not_compared
               ? element("span.badge undecided", "no verdict")
               : element(fmt::format("span.badge {}", to_string(verdict)), to_string(verdict));
}

Html gait_cards(const Comparison& comparison) {
    Html cards;
    for (const StateComparison* gait : comparison.shared_gaits()) {
        cards += gait_card(comparison, *gait);
    }
    return element("div.columns", cards) + bullet_list(habit_findings(comparison));
}

Html caveat_box(std::span<const Caveat> caveats) {
    Html list;
    for (const Caveat& caveat : caveats) {
        list += element("li", element("b", caveat.fact) + " " + caveat.consequence);
    }
    return list.empty() ? list : element("div.caution", element("ul", list));
}

Html sides_table(const Comparison& comparison) {
    Rows rows;
    const auto add = [&](const std::string& name, const auto& describe) {
        rows.push_back({name, describe(comparison.side(0)), describe(comparison.side(1))});
    };
    add("Input", [](const Side& side) { return element("code", side.input_name); });
    add("Replicates",
        [](const Side& side) { return counted(side.animals.size(), side.simulated() ? "simulated run" : "animal"); });
    add("Strain", [](const Side& side) { return stated_values(side, &Animal::strain); });
    add("Condition", [](const Side& side) { return stated_values(side, &Animal::condition); });
    add("Frames a second", [](const Side& side) {
        const auto [fastest, slowest] = std::ranges::minmax_element(side.animals, {}, &Animal::frame_interval_s);
        const std::string high = frame_rate(*fastest);
        return frame_rate(*slowest) == high ? high : frame_rate(*slowest) + " to " + high;
    });
    add("Time with a midline", [](const Side& side) { return show_duration(total_seconds(side, State::all)); });
    for (const StateComparison& gait : comparison.gaits) {
        add(state_title(gait.state), [&](const Side& side) { return show_duration(total_seconds(side, gait.state)); });
    }
    return table(std::array<std::string, 3>{"", comparison.side(0).label + " (reference)", comparison.side(1).label},
                 rows);
}

Html animals_table(const Comparison& comparison, const Side& side) {
    std::vector<std::string> headings{"Recording", "Strain", ">Frames", ">With a midline"};
    for (const StateComparison& gait : comparison.gaits) {
        headings.insert(headings.end(), {">" + state_title(gait.state), ">Frequency (Hz)"});
    }
    Rows rows;
    for (const Animal& animal : std::span(side.animals).first(std::min(side.animals.size(), most_listed_animals))) {
        auto& row = rows.emplace_back(std::vector<Html>{animal.name, animal.strain, std::to_string(animal.frames),
                                                        show_duration(animal.seconds_in(State::all))});
        for (const StateComparison& gait : comparison.gaits) {
            const StateDigest& digest = animal.states.at(gait.state);
            row.insert(row.end(),
                       {show_duration(digest.seconds), show_number(digest.features[feature::frequency].mean)});
        }
    }
    const std::string part = rows.size() < side.animals.size() ? fmt::format(" (the first {})", rows.size()) : "";
    return folded(fmt::format("Each {} of {}{}", side.noun(), side.label, part), table(headings, rows));
}

Html feature_tables(const Comparison& comparison) {
    Html tables;
    for (const StateComparison* gait : comparison.shared_gaits()) {
        tables += element("h3", state_title(gait->state)) + feature_table(comparison, *gait, false);
        if (const Html joints = feature_table(comparison, *gait, true); !joints.empty()) {
            tables += folded("Joint by joint", joints);
        }
    }
    return tables;
}

Html glossary(const Comparison& comparison) {
    std::vector<std::string> items;
    for (FeatureId id = 0; id < feature::count; ++id) {
        const auto shows = [&](const StateComparison& state) {
            return std::ranges::any_of(state.features, [&](const FeatureComparison& row) {
                return row.id == id && is_shown(comparison, row);
            });
        };
        if (joint_of(id) == 0 && (shows(comparison.whole) || std::ranges::any_of(comparison.gaits, shows))) {
            items.push_back(fmt::format("{}: {}.", feature_title(id), feature_catalogue()[id].description));
        }
    }
    return bullet_list(items);
}

Html whole_table(const Comparison& comparison) { return feature_table(comparison, comparison.whole, false); }

Html left_out_list(const Comparison& comparison, std::size_t side) {
    constexpr std::size_t most_items = 30;
    std::vector<std::string> items = left_out(comparison, side);
    if (items.size() > most_items) {
        const std::size_t more = items.size() - most_items;
        items.resize(most_items);
        items.push_back(fmt::format("And {} more.", more));
    }
    const Html values = bullet_list(values_left_out(comparison.side(side)));
    return (items.empty() ? element("p", "Every frame is used.") : bullet_list(items)) +
           (values.empty() ? values : folded("Values missing from single frames", values));
}

Html verdict_key(const Comparison& comparison) {
    return fill(assets::verdict_key_html, {{"a", side_name(comparison, 0)},
                                           {"margin", comparison.margins.describe(comparison.sides.length_unit())}});
}

Html methods(const Comparison& comparison) {
    return fill(assets::methods_html,
                {{"margin", comparison.margins.describe(comparison.sides.length_unit())},
                 {"window", fmt::format("{:.3g} s", comparison.sides.options.window_s)},
                 {"lengths", comparison.sides.options.body_lengths ? "body lengths" : "micrometres"},
                 {"shortest", fmt::format("{} s or {} undulations", shortest_state_s, shortest_state_cycles)}});
}

Path write_comparison_page(const Comparison& comparison, std::string_view note, const Path& folder) {
    Report report;
    Html figures = section(report, "The gait",
                           {{"speed-and-amplitude", speed_and_amplitude_figure(comparison)},
                            {"bend-angle", bend_angle_figure(comparison)},
                            {"bend-velocity", bend_velocity_figure(comparison)},
                            {"differences", differences_figure(comparison)}});
    const Gallery gallery = draw_gallery(comparison);
    figures += section(report, "The worms",
                       {{"kymographs", gallery.kymographs}, {"postures", gallery.postures}, {"paths", gallery.paths}});
    Html unused;
    for (const std::size_t side : {0, 1}) {
        unused += element("div", element("h3", side_name(comparison, side)) + left_out_list(comparison, side));
    }
    const auto [verdict, detail] = headline(comparison);
    const Html body = fill(
        assets::comparison_html,
        {{"a", side_name(comparison, 0)},
         {"b", side_name(comparison, 1)},
         {"note", note.empty() ? Html() : element("p.note", note)},
         {"verdict", verdict},
         {"detail", detail},
         {"cards", gait_cards(comparison)},
         {"key", verdict_key(comparison)},
         {"caveats", caveat_box(caveats(comparison))},
         {"figures", figures},
         {"features", feature_tables(comparison)},
         {"glossary", glossary(comparison)},
         {"whole", whole_table(comparison)},
         {"sides", sides_table(comparison)},
         {"animals", animals_table(comparison, comparison.side(0)) + animals_table(comparison, comparison.side(1))},
         {"left_out", bullet_list(features_left_out(comparison)) + element("div.columns", unused)},
         {"methods", methods(comparison)}});
    return report.write(folder, fmt::format("{} against {}", comparison.side(1).label, comparison.side(0).label), body);
}

}  // namespace wormgait
