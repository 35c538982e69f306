#include "common/compare/figures.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "common/compare/findings.hpp"
#include "common/report/charts.hpp"
#include "common/report/wording.hpp"

namespace wormgait {
namespace {

constexpr double left_margin = 62;
constexpr std::size_t most_curves = 10;  ///< More animals than this hide one another, and the band says enough.

void draw_side_legend(Svg& svg, const Comparison& comparison) {
    draw_legend(svg, {left_margin, 14},
                std::array{LegendEntry{comparison.side(0).label, group_style(0)},
                           LegendEntry{comparison.side(1).label, group_style(1)}});
}

/// The place of one of `count` panels side by side, each with `gutter` to its left for labels.
Box panel(std::size_t index, std::size_t count, double gutter, double top, double height) {
    const double pitch = (figure_width - 12) / count;
    return {index * pitch + gutter, top, pitch - gutter, height};
}

std::string panel_title(const StateComparison& gait) {
    return fmt::format("{} (n = {} and {})", state_title(gait.state), gait.animals(0), gait.animals(1));
}

std::string spread_caption(const Comparison& comparison, std::string_view mark) {
    const auto gaits = comparison.shared_gaits();
    const auto any = [&](bool single) {
        return std::ranges::any_of(gaits, [&](const StateComparison* gait) {
            return (gait->animals(0) == 1) == single || (gait->animals(1) == 1) == single;
        });
    };
    if (!any(true)) {
        return fmt::format("{}: ±1 standard deviation between animals or runs.", mark);
    }
    return fmt::format("{}: {}for a single recording, the 95% bootstrap interval of its mean.", mark,
                       any(false) ? "±1 standard deviation between animals or runs or, " : "");
}

void draw_feature_dots(Svg& svg, const Box& area, const Comparison& comparison, FeatureId id) {
    const auto gaits = comparison.shared_gaits();
    Axis x{.high = 2.4 * gaits.size()};
    std::vector<DotGroup> groups;
    for (std::size_t place = 0; place < gaits.size(); ++place) {
        const double centre = 2.4 * place + 1.2;
        x.ticks.push_back({centre, state_title(gaits[place]->state)});
        for (const std::size_t side : {0, 1}) {
            const Sample& sample = (*gaits[place])[id].sample[side];
            const double mean = sample.estimate.mean;
            groups.push_back({centre + 1.1 * (side - 0.5),
                              group_style(side),
                              sample.single() ? std::vector<double>{} : sample.values,
                              mean,
                              {mean - spread_of(sample), mean + spread_of(sample)}});
        }
    }
    const std::string& unit = (*gaits[0])[id].unit;
    draw_dots(svg, area, feature_title((*gaits[0])[id]), std::move(x),
              unit == "%" ? "% of body length" : show_unit(unit), groups);
}

std::optional<Figure> joint_figure(const Comparison& comparison, FeatureId (*at_joint)(int), std::string title,
                                   std::string_view what, const std::string& y_label) {
    auto gaits = comparison.shared_gaits();
    std::erase_if(gaits,
                  [&](const StateComparison* gait) { return (*gait)[at_joint(1)].verdict == Verdict::not_compared; });
    if (gaits.empty()) {
        return std::nullopt;
    }
    std::vector<JointProfile> profiles;
    for (const StateComparison* gait : gaits) {
        profiles.insert(profiles.end(), {profile_of(*gait, 0, at_joint), profile_of(*gait, 1, at_joint)});
    }
    const Axis y = axis_from_zero(y_label, profile_heights(profiles));
    const Axis x = joint_axis();
    Svg svg(figure_width, 366);
    draw_side_legend(svg, comparison);
    for (std::size_t place = 0; place < gaits.size(); ++place) {
        const Box area = panel(place, gaits.size(), left_margin, 56, 230);
        draw_profiles(svg, area, panel_title(*gaits[place]), x, y, std::span(profiles).subspan(2 * place, 2));
        const Plot plot(svg, area, x, y);
        svg.text({area.left - 4, area.bottom() + 50}, "verdict", {11, Anchor::end, colour::muted});
        for (int joint = 1; joint <= joint_count; ++joint) {
            draw_key(svg, plot.at({1.0 * joint, 0}) + Point{0, 50},
                     verdict_mark((*gaits[place])[at_joint(joint)].verdict));
        }
    }
    draw_verdict_legend(svg, {left_margin + 4, 356});
    return Figure{std::move(title),
                  fmt::format("{} Thick lines are means; thin ones, if any, are single animals or runs. {}", what,
                              spread_caption(comparison, "Bands")),
                  std::move(svg)};
}

std::vector<ForestRow> forest_rows(const StateComparison& gait, std::span<const FeatureId> ids) {
    std::vector<ForestRow> rows;
    for (const FeatureId id : ids) {
        const FeatureComparison& row = gait[id];
        const LegendEntry key = verdict_mark(row.verdict);
        const Interval inner = confidence_interval(row.change, 1 - 2 * significance_level);
        rows.push_back({feature_title(row),
                        key.style,
                        key.hollow,
                        row.percent(row.change.mean),
                        {row.percent(row.interval.low), row.percent(row.interval.high)},
                        {row.percent(inner.low), row.percent(inner.high)},
                        {-row.percent(row.margin), row.percent(row.margin)}});
    }
    return rows;
}

bool compared_anywhere(const Comparison& comparison, FeatureId id) {
    return std::ranges::any_of(comparison.gaits,
                               [&](const StateComparison& gait) { return gait[id].verdict != Verdict::not_compared; });
}

}  // namespace

LegendEntry verdict_mark(Verdict verdict) {
    if (verdict == Verdict::undecided) {
        return {"undecided", {colour::muted, Shape::circle}, true};
    }
    return verdict == Verdict::different ? LegendEntry{"different", {0x7b2a82, Shape::diamond}}
                                         : LegendEntry{"equivalent", {0x009e73, Shape::square}};
}

void draw_verdict_legend(Svg& svg, Point start) {
    draw_legend(svg, start,
                std::array{verdict_mark(Verdict::different), verdict_mark(Verdict::undecided),
                           verdict_mark(Verdict::equivalent)},
                false);
}

/// One recording's frames swing with each undulation, so their SD would not be a spread of the same kind.
double spread_of(const Sample& sample) {
    return sample.single() ? confidence_interval(sample.estimate).high - sample.estimate.mean : sample.estimate.sd;
}

JointProfile profile_of(const StateComparison& gait, std::size_t side, FeatureId (*at_joint)(int)) {
    JointProfile profile{group_style(side)};
    const std::size_t animals = gait[at_joint(1)].sample[side].values.size();
    profile.individuals.resize(animals > 1 && animals <= most_curves ? animals : 0);
    for (int joint = 1; joint <= joint_count; ++joint) {
        const Sample& sample = gait[at_joint(joint)].sample[side];
        profile.mean.push_back({1.0 * joint, sample.estimate.mean});
        profile.spread.push_back(spread_of(sample));
        for (std::size_t animal = 0; animal < profile.individuals.size(); ++animal) {
            profile.individuals[animal].push_back(
                {1.0 * joint, sample.values.size() == animals ? sample.values[animal] : NAN});
        }
    }
    return profile;
}

Axis joint_axis() {
    Axis x{"Joint, from head to tail", 0.3, joint_count + 0.7};
    for (const int joint : {1, 4, 8, 12, 16, 20, 24}) {
        x.ticks.push_back({1.0 * joint, std::to_string(joint)});
    }
    return x;
}

std::optional<Figure> speed_and_amplitude_figure(const Comparison& comparison) {
    std::vector<FeatureId> ids{feature::speed, feature::amplitude, feature::frequency, feature::wavelength};
    std::erase_if(ids, [&](FeatureId id) {
        return std::ranges::all_of(comparison.shared_gaits(), [&](const StateComparison* gait) {
            return (*gait)[id].sample[0].values.empty() && (*gait)[id].sample[1].values.empty();
        });
    });
    if (ids.empty()) {
        return std::nullopt;
    }
    Svg svg(figure_width, 306);
    draw_side_legend(svg, comparison);
    std::vector<std::string> names;
    for (std::size_t place = 0; place < ids.size(); ++place) {
        draw_feature_dots(svg, panel(place, ids.size(), left_margin, 60, 220), comparison, ids[place]);
        names.push_back(feature_catalogue()[ids[place]].name);
    }
    const std::string& speed_note = (*comparison.shared_gaits()[0])[feature::speed].note;
    return Figure{capitalised(listed(names)),
                  fmt::format("Filled marks are means; open ones, if any, are single animals or runs. {}{}",
                              spread_caption(comparison, "Bars"),
                              compared_anywhere(comparison, feature::speed)
                                  ? ""
                                  : fmt::format(" Speed is not compared: {}.", speed_note)),
                  std::move(svg)};
}

std::optional<Figure> bend_angle_figure(const Comparison& comparison) {
    return joint_figure(comparison, feature::angle, "Bend angle by joint",
                        "The mean size of the turn at each joint. The segments differ in length, which makes the "
                        "curves zigzag.",
                        "Bend angle (°)");
}

std::optional<Figure> bend_velocity_figure(const Comparison& comparison) {
    return joint_figure(comparison, feature::angular_velocity, "Bend velocity by joint",
                        fmt::format("How fast each joint’s angle changes, over {:.3g} s. Jitter in a tracked midline "
                                    "raises it, most near the head, where the segments are short.",
                                    comparison.sides.options.window_s),
                        "Bend velocity (°/s)");
}

std::optional<Figure> differences_figure(const Comparison& comparison) {
    std::vector<FeatureId> ids;
    for (FeatureId id = 0; id < feature::per_frame_count; ++id) {
        if (joint_of(id) == 0 && compared_anywhere(comparison, id)) {
            ids.push_back(id);
        }
    }
    if (ids.empty()) {
        return std::nullopt;
    }
    const auto gaits = comparison.shared_gaits();
    std::vector<double> reach{-25, 25};
    for (const StateComparison* gait : gaits) {
        for (const ForestRow& row : forest_rows(*gait, ids)) {
            // A few very wide intervals must not squeeze the estimates together.
            reach.insert(reach.end(), {row.value, std::max(row.interval.low, -100.0),
                                       std::min(row.interval.high, std::max(row.value, 0.0) + 100)});
        }
    }
    const std::string a = shortened(comparison.side(0).label, 20);
    const Axis x =
        axis_from_zero(fmt::format("{} relative to {} (%)", shortened(comparison.side(1).label, 20), a), reach, 6);
    const double height = 24.0 * ids.size();
    Svg svg(figure_width, height + 100);
    draw_verdict_legend(svg, {left_margin, 14});
    for (std::size_t place = 0; place < gaits.size(); ++place) {
        draw_forest(svg, panel(place, gaits.size(), 124, 56, height), state_title(gaits[place]->state), x,
                    forest_rows(*gaits[place], ids));
    }
    return Figure{"Whole-body differences against the margin",
                  "Thin lines are 95% confidence intervals of the difference and thick ones 90%, not corrected for the "
                  "number of features. Equivalence needs roughly that the thick line lie within the grey margin.",
                  std::move(svg)};
}

}  // namespace wormgait
