#include "sim/fit/findings.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "common/report/wording.hpp"
#include "common/support/text.hpp"

namespace wormgait {
namespace {

/// The parameters that pass `test`, with the weights as ranges of joints.
template <typename Test>
std::string parameters_that(const FitResult& result, Test test) {
    std::vector<std::string> names;
    std::vector<int> joints;
    for (const FittedParameter& parameter : result.parameters) {
        if (test(parameter) && parameter.joint > 0) {
            joints.push_back(parameter.joint);
        } else if (test(parameter)) {
            names.push_back(parameter.name);
        }
    }
    if (!joints.empty()) {
        names.push_back((joints.size() > 1 ? "the weights of joints " : "the weight of joint ") +
                        listed_ranges(joints));
    }
    return listed(names, names.size());
}

std::string left_out_text(const FitResult& result) {
    double model = 0;
    double peers = 0;
    double count = 0;
    for (const LeftOut& animal : result.left_out) {
        model += animal.against_animal.agreed;
        peers += peer_score(animal);
        count += animal.against_animal.count;
    }
    const double animals = result.left_out.size();
    return fmt::format(
        "Refitted without an animal, it agrees with that animal on {:.1f} of {:.3g} features on average; "
        "the other animals agree with it on {:.1f}.",
        model / animals, count / animals, peers / animals);
}

std::string speed_text(const FitResult& result) {
    const Target& target = result.target;
    const double speed = result.ode.gait[feature::speed];
    std::string text = fmt::format("Its speed, {} {}", show_number(speed), show_unit(target.unit(feature::speed)));
    if (const double length_um = result.fitted.number("body.length_um"); target.options.body_lengths) {
        text += fmt::format(" ({} µm/s if it is {} µm long)", show_number(speed * length_um), show_number(length_um));
    }
    text += result.was_fitted(feature::speed) ? ", was fitted" : ", is a prediction";
    return text + (target.mean.has(feature::speed)
                       ? fmt::format("; the target’s is {}.", show_number(target.mean[feature::speed]))
                       : ": the target has none to check it against.");
}

void add_target_cautions(const Target& target, std::vector<std::string>& cautions) {
    if (const std::size_t missing = target.failures.size() + target.left_out.size(); missing > 0) {
        cautions.push_back(fmt::format("{} of the files or animals could not be used.", missing));
    }
    if (target.optics.smoothing_bl > 0) {
        cautions.emplace_back(
            "The target was tracked in video, which smooths the bends and trims the tips. The model’s "
            "features here are measured through the same smoothing, so those of a plain run differ at the ends.");
    }
    if (std::ranges::any_of(target.animals, [&](const TargetAnimal& animal) {
            return std::abs(animal.optics.smoothing_bl - target.optics.smoothing_bl) > 0.05;
        })) {
        cautions.emplace_back(
            "The animals were not smoothed alike, and the model has only their mean smoothing. Trust "
            "the weights at the head less, or fit each kind of recording by itself.");
    }
    if (!target.animals.empty() && !target.mean.has(feature::frequency)) {
        cautions.emplace_back(
            "The target never completes an undulation in this state, so it has no frequency or wavelength to fit.");
    }
}

}  // namespace

std::string target_title(const Target& target) {
    return target.animals.empty()       ? target.table_name
           : target.animals.size() == 1 ? valid_utf8(target.animals[0].name)
                                        : counted(target.animals.size(), "animal");
}

std::string band_text(const Target& target) {
    bool known = false;
    bool assumed = false;
    for (FeatureId id = 0; id < target.mean.size(); ++id) {
        known = known || target.sd[id] > 0;
        assumed = assumed || (target.mean.has(id) && !(target.sd[id] > 0));
    }
    const std::string share = fmt::format("{:g}%", 200 * assumed_tolerance);
    return !known ? share
                  : "two standard deviations" + (assumed ? fmt::format(" ({} where none is known)", share) : "");
}

std::string role_of(const FitResult& result, FeatureId id) { return result.was_fitted(id) ? "fitted" : "predicted"; }

std::string status_of(const FittedParameter& parameter) {
    return parameter.on_lower_bound()   ? "on lower bound"
           : parameter.on_upper_bound() ? "on upper bound"
           : parameter.determined()     ? "determined"
                                        : "not determined";
}

double peer_score(const LeftOut& animal) {
    return std::accumulate(animal.peers.begin(), animal.peers.end(), 0.0) / animal.peers.size();
}

std::vector<std::string> fit_verdict(const FitResult& result) {
    const Target& target = result.target;
    int before = 0;
    int after = 0;
    int count = 0;
    std::vector<std::string> missed;
    for (FeatureId id = 0; id < target.mean.size(); ++id) {
        if (!target.mean.has(id)) {
            continue;
        }
        const bool agrees = target.agree(result.ode.gait, target.mean, id);
        // Animals are scored on the papers' features, a table on its own.
        if (id < feature::core_count || target.animals.empty()) {
            before += target.agree(result.before.gait, target.mean, id) ? 1 : 0;
            after += agrees ? 1 : 0;
            ++count;
        }
        if (!agrees) {
            missed.push_back(feature_catalogue()[id].name + (result.was_fitted(id) ? "" : " (predicted)"));
        }
    }
    std::vector<std::string> lines{
        fmt::format("On ODE, the fitted worm is within {} of {} on {} of {}. Before the fit: {}.", band_text(target),
                    target_title(target), after, counted(count, "feature"), before)};
    if (!missed.empty()) {
        lines.push_back(fmt::format("Of all the features measured, it misses {}.", listed(missed)));
    }
    if (!result.left_out.empty()) {
        lines.push_back(left_out_text(result));
    }
    lines.push_back(speed_text(result));
    return lines;
}

std::vector<std::string> fit_cautions(const FitResult& result) {
    std::vector<std::string> cautions;
    if (!result.converged) {
        cautions.emplace_back("The search ran out of iterations. Fit again, starting from fitted.json.");
    }
    if (result.ode.share_in_state < least_share_in_state) {
        cautions.push_back(
            fmt::format("The fitted worm is in the state {} for only {:.0f}% of the time, so it does not "
                        "show that gait. Widen the bounds, or fit more parameters.",
                        to_string(result.target.state), 100 * result.ode.share_in_state));
    }
    if (const std::string names =
            parameters_that(result, [](const auto& one) { return one.on_lower_bound() || one.on_upper_bound(); });
        !names.empty()) {
        cautions.push_back(
            fmt::format("On a bound, and so not set by the target: {}. On the command line, wormsim fit --bound moves "
                        "a bound, and --fit frees other parameters.",
                        names));
    }
    if (const std::string names = parameters_that(result, [](const auto& one) { return !one.determined(); });
        !names.empty()) {
        cautions.push_back(
            fmt::format("Not determined to within a factor of 1.5: {}. Other values fit about as well.", names));
    }
    add_target_cautions(result.target, cautions);
    return cautions;
}

std::string feature_table(const FitResult& result) {
    const Target& target = result.target;
    std::string text = "state,feature,unit,role,target_mean,target_sd,before,after_planar,after_ode,agrees\n";
    for (FeatureId id = 0; id < target.mean.size(); ++id) {
        if (target.mean.has(id) || result.ode.gait.has(id)) {
            text += fmt::format(
                "{},{},{},{},{},{},{},{},{},{}\n", to_string(target.state), feature_catalogue()[id].name,
                target.unit(id), role_of(result, id), csv_number(target.mean[id]), csv_number(target.sd[id]),
                csv_number(result.before.gait[id]), csv_number(result.planar.gait[id]), csv_number(result.ode.gait[id]),
                !target.mean.has(id)                             ? ""
                : target.agree(result.ode.gait, target.mean, id) ? "yes"
                                                                 : "no");
        }
    }
    return text;
}

std::string parameter_table(const FitResult& result) {
    std::string text = "parameter,unit,before,after,range_low,range_high,bound_low,bound_high,status\n";
    for (const FittedParameter& one : result.parameters) {
        text += fmt::format("{},{}", one.label(), one.unit);
        for (const double value :
             {one.before, one.after, one.range().low, one.range().high, one.bounds.low, one.bounds.high}) {
            text += ',' + csv_number(value);
        }
        text += fmt::format(",{}\n", status_of(one));
    }
    return text;
}

std::string left_out_table(const FitResult& result) {
    std::string text = "animal,features,model_against_animal,others_against_animal,model_against_mean\n";
    for (const LeftOut& animal : result.left_out) {
        text += fmt::format("{},{},{},{},{}\n", csv_text(valid_utf8(animal.name)), animal.against_animal.count,
                            animal.against_animal.agreed, csv_number(peer_score(animal)), animal.against_mean.agreed);
    }
    return text;
}

}  // namespace wormgait
