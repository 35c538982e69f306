#include "sim/fit/fit_page.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "common/compare/findings.hpp"
#include "common/report/charts.hpp"
#include "common/report/page.hpp"
#include "common/report/wording.hpp"
#include "sim/fit/findings.hpp"

namespace wormgait {
namespace assets {
extern const std::string_view fit_html;
}
namespace {

using Rows = std::vector<std::vector<Html>>;
using Words = std::vector<std::string>;

const GroupStyle before_style{0x8a949e, Shape::triangle, true};

Html badge(bool good, const std::string& text) {
    return element(good ? "span.badge equivalent" : "span.badge different", text);
}

void draw_along_body(Svg& svg, const Box& area, std::string_view title, std::string unit,
                     std::span<const JointProfile> profiles) {
    Axis x{"Joint, from head to tail", 0.5, joint_count + 0.5};
    for (const int joint : {1, 4, 8, 12, 16, 20, 24}) {
        x.ticks.push_back({1.0 * joint, std::to_string(joint)});
    }
    draw_profiles(svg, area, title, x, axis_from_zero(std::move(unit), profile_heights(profiles)), profiles);
}

Figure joint_figure(const FitResult& result) {
    const Target& target = result.target;
    const bool aimed = std::ranges::any_of(result.fitted_features, [](FeatureId id) { return joint_of(id) > 0; });
    Svg svg(figure_width, 340);
    std::vector<LegendEntry> legend{
        {"Before", before_style}, {"After, on ODE", group_style(1)}, {"Target", group_style(0)}};
    draw_legend(svg, {62, 14}, std::span(legend).first(aimed ? 3 : 2));
    for (const auto at_joint : {feature::angle, feature::angular_velocity}) {
        const bool angles = at_joint == feature::angle;
        std::array profiles{JointProfile{group_style(0)}, JointProfile{before_style}, JointProfile{group_style(1)}};
        const std::array gaits{&target.mean, &result.before.gait, &result.ode.gait};
        for (std::size_t i = 0; i < profiles.size(); ++i) {
            for (int joint = 1; joint <= joint_count; ++joint) {
                profiles[i].mean.push_back({1.0 * joint, (*gaits[i])[at_joint(joint)]});
                profiles[i].spread.push_back(i == 0 ? 2 * target.tolerance(at_joint(joint)) : NAN);
            }
        }
        draw_along_body(svg, {angles ? 62.0 : 522.0, 60, 386, 230}, angles ? "Bend angle" : "Bend velocity",
                        angles ? "Mean magnitude, °" : "Mean magnitude, °/s", profiles);
    }
    return {"Bending along the body",
            aimed ? fmt::format("The band lies within {} of the target.", band_text(target))
                  : "No joint was fitted, so these curves are predictions.",
            svg};
}

std::optional<Figure> weight_figure(const FitResult& result) {
    std::array profiles{JointProfile{before_style}, JointProfile{group_style(1)}};
    for (const FittedParameter& weight : result.parameters) {
        if (weight.joint > 0) {
            profiles[0].mean.push_back({1.0 * weight.joint, weight.before});
            profiles[0].spread.push_back(NAN);
            profiles[1].mean.push_back({1.0 * weight.joint, weight.after});
            profiles[1].spread.push_back(std::isfinite(weight.play) ? (weight.range().high - weight.range().low) / 2
                                                                    : NAN);
        }
    }
    if (profiles[0].mean.empty()) {
        return std::nullopt;
    }
    Svg svg(figure_width, 290);
    draw_legend(svg, {62, 14}, std::array{LegendEntry{"Before", before_style}, LegendEntry{"After", group_style(1)}});
    draw_along_body(svg, {62, 40, 846, 200}, "", "Weight", profiles);
    return Figure{"Synaptic weights",
                  "Where the target has angles, the band is as wide as the range that fits about as well. Joints lie "
                  "unevenly, so "
                  "an even curve of the body takes uneven weights.",
                  svg};
}

Html feature_rows(const FitResult& result, bool (*wanted)(const FitResult&, FeatureId)) {
    const Target& target = result.target;
    Rows rows;
    for (FeatureId id = 0; id < target.mean.size(); ++id) {
        const double ode = result.ode.gait[id];
        if (!wanted(result, id) || (!target.mean.has(id) && std::isnan(ode))) {
            continue;
        }
        const auto shown = [&](double value) {
            return show_fixed(value, decimals_of(std::fmax(ode, target.mean[id])));
        };
        const bool agrees = target.agree(result.ode.gait, target.mean, id);
        rows.push_back({Html(feature_title(id) + ' ') + element("small", show_unit(target.unit(id))),
                        shown(target.mean[id]) + (target.sd.has(id) ? " ± " + shown(target.sd[id]) : ""),
                        shown(result.before.gait[id]), shown(result.planar.gait[id]), element("b", shown(ode)),
                        show_percent_change(100 * (ode / target.mean[id] - 1)),
                        target.mean.has(id) ? badge(agrees, agrees ? "agrees" : "misses")
                                            : element("span.badge undecided", "no target")});
    }
    return rows.empty()
               ? Html()
               : table(Words{"Feature", ">Target", ">Before", ">After, planar", ">After, ODE", ">ODE − target", ""},
                       rows);
}

Html joint_rows(const FitResult& result, bool (*wanted)(const FitResult&, FeatureId)) {
    const Html rows = feature_rows(result, wanted);
    return rows.empty() ? rows : folded("Joint by joint", rows);
}

Html parameter_rows(const FitResult& result, bool weights) {
    Rows rows;
    for (const FittedParameter& one : result.parameters) {
        const auto span = [](Interval range) { return show_number(range.low) + " to " + show_number(range.high); };
        if ((one.joint > 0) == weights) {
            rows.push_back({Html(one.label() + ' ') + element("small", show_unit(one.unit)), show_number(one.before),
                            element("b", show_number(one.after)), span(one.range()), span(one.bounds),
                            badge(status_of(one) == "determined", status_of(one))});
        }
    }
    const Html all = table(Words{"Parameter", ">Before", ">After", ">Fits about as well", ">Bounds", ""}, rows);
    return rows.empty() ? Html() : weights ? folded("Weight by weight", all) : all;
}

Html parameter_notes(const FitResult& result) {
    Words notes;
    for (const FittedParameter& parameter : result.parameters) {
        if (!parameter.reason.empty()) {
            notes.push_back(fmt::format("{} was fitted because {}.", parameter.name, parameter.reason));
        }
    }
    for (const TradeOff& pair : result.trade_offs) {
        notes.push_back(fmt::format("{} and {} trade off: raising one is made up for by {} the other (correlation {}).",
                                    pair.first, pair.second, pair.correlation > 0 ? "raising" : "lowering",
                                    show_fixed(pair.correlation, 2)));
    }
    if (result.trade_offs.empty()) {
        notes.emplace_back("No two parameters trade off strongly against each other.");
    }
    return bullet_list(notes);
}

std::string engine_text(const FitResult& result) {
    const auto gap = [&](FeatureId id) { return 100 * (result.ode.gait[id] / result.planar.gait[id] - 1); };
    FeatureId widest = feature::amplitude;
    for (FeatureId id = 0; id < feature::core_count; ++id) {
        widest = std::abs(gap(id)) > std::abs(gap(widest)) ? id : widest;
    }
    return fmt::format(
        "With the fitted config, ODE differs from planar by {} in speed and {} in amplitude. The largest difference "
        "among the papers’ features is {}, in {}. {}",
        show_percent_change(gap(feature::speed)), show_percent_change(gap(feature::amplitude)),
        show_percent_change(gap(widest)), feature_catalogue()[widest].name,
        result.corrections == 0
            ? "The search needed no allowance for that."
            : "The search was resumed with that difference allowed for, and its result confirmed on ODE again.");
}

Html left_out_section(const FitResult& result) {
    if (result.left_out.empty()) {
        return element("p", result.target.animals.size() > 1 ? "No animal was left out, because of --folds."
                                                             : "That takes skeleton files of two animals or more.");
    }
    Rows rows;
    for (const LeftOut& animal : result.left_out) {
        const auto [least, most] = std::ranges::minmax_element(animal.peers);
        const auto out_of = [](Score score) { return fmt::format("{} of {}", score.agreed, score.count); };
        rows.push_back({animal.name, element("b", out_of(animal.against_animal)),
                        fmt::format("{:.1f} ({} to {})", peer_score(animal), *least, *most),
                        out_of(animal.against_mean)});
    }
    return element(
               "p",
               fmt::format(
                   "The whole search was made {} more times from the starting config, so that each animal was left "
                   "out once. A score counts the papers’ features that lie within {}, on the planar engine. A model "
                   "of the average worm should score somewhat higher than the real ones do.",
                   result.folds, band_text(result.target))) +
           table(Words{"Left out", ">Model against it", ">Other animals against it", ">Model against the mean of all"},
                 rows);
}

Html target_section(const Target& target) {
    Words lines;
    if (target.animals.empty()) {
        lines.push_back(fmt::format("The values of {}.", target.table_name));
    }
    for (const TargetAnimal& animal : target.animals) {
        lines.push_back(fmt::format("{}: {} in the state {}.", animal.name, show_duration(animal.seconds),
                                    to_string(target.state)));
    }
    return bullet_list(lines) + bullet_list(target.left_out) + bullet_list(target.failures);
}

}  // namespace

Path write_fit_page(const FitResult& result, const std::string& config_name, const Path& folder) {
    Report report;
    const std::string title = fmt::format("Fit of the config “{}” to {} ({} crawling)", config_name,
                                          target_title(result.target), to_string(result.target.state));
    const Words verdict = fit_verdict(result);
    const Words cautions = fit_cautions(result);
    const Html joints = report.add("joints", joint_figure(result));
    const Html weights = report.add("weights", weight_figure(result));
    const Html fitted =
        feature_rows(result,
                     [](const FitResult& fit, FeatureId id) { return fit.was_fitted(id) && joint_of(id) == 0; }) +
        joint_rows(result, [](const FitResult& fit, FeatureId id) { return fit.was_fitted(id) && joint_of(id) > 0; });
    const Html predicted =
        feature_rows(result,
                     [](const FitResult& fit, FeatureId id) { return !fit.was_fitted(id) && joint_of(id) == 0; }) +
        joint_rows(result, [](const FitResult& fit, FeatureId id) { return !fit.was_fitted(id) && joint_of(id) > 0; });
    return report.write(
        folder, title,
        fill(assets::fit_html, {{"title", title},
                                {"verdict", verdict[0]},
                                {"detail", bullet_list(std::span(verdict).subspan(1))},
                                {"cautions", cautions.empty() ? Html() : element("div.caution", bullet_list(cautions))},
                                {"joints", joints},
                                {"band", band_text(result.target)},
                                {"fitted", fitted},
                                {"predicted", predicted},
                                {"parameters", parameter_rows(result, false) + parameter_notes(result) + weights +
                                                   parameter_rows(result, true)},
                                {"engines", engine_text(result)},
                                {"left_out", left_out_section(result)},
                                {"target", target_section(result.target)},
                                {"controller", result.fitted.text("controller.type")},
                                {"window", fmt::format("{:.3g} s", result.target.options.window_s)}}));
}

}  // namespace wormgait
