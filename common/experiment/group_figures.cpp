#include "common/experiment/group_figures.hpp"

#include <algorithm>

#include "common/compare/figures.hpp"
#include "common/compare/findings.hpp"
#include "common/report/wording.hpp"

namespace wormgait {
namespace {

constexpr double label_width = 160;
constexpr std::size_t label_characters = 15;
constexpr double row_height = 24;

struct GroupGait {
    std::string label;
    const StateComparison* gait = nullptr;
};

std::vector<GroupGait> groups_in(const Experiment& experiment, State state) {
    std::vector<GroupGait> groups;
    for (const Comparison& comparison : experiment.comparisons) {
        if (const StateComparison* gait = comparison.shared_gait(state)) {
            groups.push_back({comparison.side(1).label, gait});
        }
    }
    return groups;
}

bool compared_in_any(std::span<const GroupGait> groups, FeatureId id) {
    return std::ranges::any_of(
        groups, [&](const GroupGait& group) { return (*group.gait)[id].verdict != Verdict::not_compared; });
}

std::vector<FeatureId> whole_body_features(std::span<const GroupGait> groups) {
    std::vector<FeatureId> ids;
    for (FeatureId id = 0; id < feature::per_frame_count; ++id) {
        if (joint_of(id) == 0 && compared_in_any(groups, id)) {
            ids.push_back(id);
        }
    }
    return ids;
}

std::string title_in(State state, std::string_view what) { return fmt::format("{}: {}", state_title(state), what); }

std::string row_label(std::string_view label, std::size_t animals) {
    return fmt::format("{} ({})", shortened(label, label_characters), animals);
}

constexpr double full_shade_percent = 60;

Colour shade(double percent) {
    return blend(0xf7f7f7, percent < 0 ? 0x5b9bd1 : 0xee8a4e, std::fmin(1, std::abs(percent) / full_shade_percent));
}

/// A wide cell has room for the difference in figures.
void draw_cell(Svg& svg, const Box& box, const FeatureComparison& row, bool wide) {
    if (row.verdict == Verdict::not_compared) {
        return;
    }
    const double percent = row.percent(row.change.mean);
    svg.rectangle({box.left, box.top, box.width - 1, box.height - 1}, shade(std::isfinite(percent) ? percent : 0));
    const Point centre = box.centre() - Point{0.5, 0.5};
    const std::string figures = (percent >= 0.5 ? "+" : "") + show_fixed(percent, 0) + (row.modelled ? "*" : "");
    const Point mark = centre - Point{wide ? text_width(figures, 10) / 2 + 2 : 0, 0};
    if (row.verdict == Verdict::different) {
        svg.marker(mark, Shape::circle, 2.2, colour::ink, {colour::ink, 0.5});
    } else if (row.verdict == Verdict::equivalent) {
        svg.text(mark, "=", {9, Anchor::middle});
    }
    if (wide) {
        svg.text(centre + Point{3, 0}, figures, {10, Anchor::middle});
    }
}

void draw_overview_key(Svg& svg, Point start, std::string_view control) {
    constexpr double step = 38;
    for (int index = 0; index < 7; ++index) {
        const double percent = full_shade_percent * (index - 3) / 3;
        const Box box{start.x + step * index, start.y - 9, step, 18};
        svg.rectangle(box, shade(percent));
        svg.text(box.centre(), (percent > 0 ? "+" : "") + show_fixed(percent, 0), {10.5, Anchor::middle});
    }
    svg.text(start + Point{7 * step + 8, 0}, fmt::format("% from {}", shortened(control, label_characters)));
    svg.marker(start + Point{490, 0}, Shape::circle, 2.2, colour::ink, {colour::ink, 0.5});
    svg.text(start + Point{498, 0}, "different");
    svg.text(start + Point{565, 0}, "= equivalent");
    svg.text(start + Point{655, 0}, "else undecided");
}

void draw_column(Svg& svg, Box cell, std::span<const GroupGait> groups, FeatureId id) {
    for (const GroupGait& group : groups) {
        draw_cell(svg, cell, (*group.gait)[id], joint_of(id) == 0);
        cell.top += cell.height;
    }
}

DotRow dot_row(const Sample& sample, GroupStyle style, bool hollow) {
    const double mean = sample.estimate.mean;
    return {style,
            hollow,
            sample.single() ? std::vector<double>{} : sample.values,
            mean,
            {mean - spread_of(sample), mean + spread_of(sample)}};
}

constexpr const char* spread_text =
    "±1 standard deviation between animals or runs or, for a single recording, the 95% bootstrap interval of its mean";

std::optional<Figure> joint_panels(const Experiment& experiment, State state, FeatureId (*at_joint)(int),
                                   std::string_view name, std::string_view unit) {
    std::vector<GroupGait> groups = groups_in(experiment, state);
    std::erase_if(groups, [&](const GroupGait& group) { return !compared_in_any({&group, 1}, at_joint(1)); });
    if (groups.empty()) {
        return std::nullopt;
    }
    const std::size_t columns =
        groups.size() == 4 ? 2 : std::min<std::size_t>(groups.size(), groups.size() > 9 ? 5 : 3);
    const std::size_t rows = (groups.size() + columns - 1) / columns;
    const bool small = columns > 3;
    std::vector<JointProfile> profiles;
    for (const GroupGait& group : groups) {
        for (const std::size_t side : {0, 1}) {
            JointProfile& profile = profiles.emplace_back(profile_of(*group.gait, side, at_joint));
            profile.individuals.clear();
            profile.marked = !small;
        }
    }
    const Axis y =
        axis_from_zero(fmt::format("{} ({})", capitalised(name), unit), profile_heights(profiles), small ? 3 : 5);
    const Point pitch{(figure_width - 36) / columns, small ? 150.0 : 230.0};
    Svg svg(figure_width, pitch.y * rows + 50);
    draw_legend(svg, {62, 14},
                std::array{LegendEntry{experiment.control().label, group_style(0)},
                           LegendEntry{"the panel’s group", group_style(1)}});
    for (std::size_t index = 0; index < groups.size(); ++index) {
        const std::size_t row = index / columns;
        const Box area{62 + pitch.x * (index % columns), 56 + pitch.y * row, pitch.x - 38, pitch.y - 56};
        Axis across = joint_axis();
        Axis up = y;
        across.label = row + 1 == rows ? across.label : "";
        up.label = index % columns == 0 ? up.label : "";
        draw_profiles(
            svg, area,
            fmt::format("{} ({})", shortened(groups[index].label, small ? 14 : 26), groups[index].gait->animals(1)),
            across, up, std::span(profiles).subspan(2 * index, 2));
    }
    return Figure{
        title_in(state, fmt::format("{} by joint", name)),
        fmt::format("Lines are means, with the number of animals or runs in brackets. Bands: {}. The overview "
                    "has each joint’s verdict.",
                    spread_text),
        std::move(svg)};
}

}  // namespace

std::optional<Figure> overview_figure(const Experiment& experiment, State state) {
    const std::vector<GroupGait> groups = groups_in(experiment, state);
    if (groups.empty()) {
        return std::nullopt;
    }
    constexpr double top = 104;
    constexpr double joint_width = 7;
    const double bottom = top + row_height * groups.size();
    Svg svg(figure_width, bottom + 34);
    for (std::size_t row = 0; row < groups.size(); ++row) {
        svg.text({label_width - 8, top + row_height * (row + 0.5)},
                 row_label(groups[row].label, groups[row].gait->animals(1)), {12, Anchor::end});
    }
    const std::vector<FeatureId> ids = whole_body_features(groups);
    Box cell{label_width, top, std::min(70.0, 400.0 / ids.size()), row_height};
    bool modelled = false;
    for (const FeatureId id : ids) {
        svg.text({cell.centre().x, top - 6}, feature_title(id), {.size = 11, .upright = true});
        draw_column(svg, cell, groups, id);
        cell.left += cell.width;
        modelled |= std::ranges::any_of(groups, [&](const GroupGait& group) { return (*group.gait)[id].modelled; });
    }
    cell.width = joint_width;
    for (const auto& [at_joint, name] :
         {std::pair{&feature::angle, "Bend angle"}, {&feature::angular_velocity, "Bend velocity"}}) {
        if (compared_in_any(groups, at_joint(1))) {
            cell.left += 10;
            svg.text({cell.left + joint_width * joint_count / 2, top - 28}, name, {11, Anchor::middle});
            svg.text({cell.left, top - 11}, "head", {10.5, Anchor::start, colour::muted});
            for (int joint = 1; joint <= joint_count; ++joint, cell.left += cell.width) {
                draw_column(svg, cell, groups, at_joint(joint));
            }
            svg.text({cell.left, top - 11}, "tail", {10.5, Anchor::end, colour::muted});
        }
    }
    draw_overview_key(svg, {label_width, bottom + 21}, experiment.control().label);
    return Figure{
        title_in(state, "each group’s difference from the control"),
        fmt::format("In percent of the control’s mean, with the number of animals or runs in brackets. A strong "
                    "colour without a dot is not shown to be more than chance. Blank cells are not compared.{}",
                    modelled ? " * A model’s estimate from replayed postures." : ""),
        std::move(svg)};
}

std::optional<Figure> group_gait_figure(const Experiment& experiment, State state) {
    const std::vector<GroupGait> groups = groups_in(experiment, state);
    std::vector<FeatureId> ids{feature::speed, feature::amplitude, feature::frequency, feature::wavelength};
    std::erase_if(ids, [&](FeatureId id) { return !compared_in_any(groups, id); });
    if (ids.empty()) {
        return std::nullopt;
    }
    constexpr double top = 56;
    const double step = groups.size() > 8 ? row_height : 34;
    const double height = step * (groups.size() + 1);
    Svg svg(figure_width, top + height + 46);
    draw_verdict_legend(svg, {label_width, 14});
    svg.text({label_width - 8, top + step / 2}, row_label(experiment.control().label, groups[0].gait->animals(0)),
             {12, Anchor::end, group_style(0).colour, true});
    for (std::size_t row = 0; row < groups.size(); ++row) {
        svg.text({label_width - 8, top + step * (row + 1.5)},
                 row_label(groups[row].label, groups[row].gait->animals(1)), {12, Anchor::end});
    }
    const double pitch = (figure_width - label_width) / ids.size();
    std::vector<std::string> names;
    for (const FeatureId id : ids) {
        const FeatureComparison* shown = &(*groups[0].gait)[id];
        std::vector<DotRow> rows{dot_row(shown->sample[0], group_style(0), false)};
        for (const GroupGait& group : groups) {
            const FeatureComparison& row = (*group.gait)[id];
            const LegendEntry mark = verdict_mark(row.verdict);
            rows.push_back(dot_row(row.sample[1], mark.style, mark.hollow));
            shown = row.modelled ? &row : shown;
        }
        draw_dot_rows(svg, {label_width + pitch * names.size(), top, pitch - 26, height}, feature_title(*shown),
                      shown->unit == "%" ? "% of body length" : show_unit(shown->unit), rows);
        names.push_back(feature_catalogue()[id].name);
    }
    return Figure{
        title_in(state, listed(names)),
        fmt::format("Large marks are means, and small ones single animals or runs. Bars: {}. The band carries "
                    "the control’s bar down the panel.",
                    spread_text),
        std::move(svg)};
}

std::optional<Figure> group_angle_figure(const Experiment& experiment, State state) {
    return joint_panels(experiment, state, feature::angle, "bend angle", "°");
}

std::optional<Figure> group_velocity_figure(const Experiment& experiment, State state) {
    return joint_panels(experiment, state, feature::angular_velocity, "bend velocity", "°/s");
}

}  // namespace wormgait
