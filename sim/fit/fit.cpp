#include "sim/fit/fit.hpp"

#include <algorithm>

#include "common/support/console.hpp"
#include "common/support/error.hpp"
#include "common/support/text.hpp"
#include "sim/body/body.hpp"
#include "sim/fit/search.hpp"
#include "sim/run/simulation.hpp"

namespace wormgait {
namespace {

/// The engines' difference, as a root mean square in tolerances, above which the search allows for it.
constexpr double notable_difference = 0.25;
constexpr int most_corrections = 2;
constexpr double notable_correlation = 0.7;

Trial run_one(const Config& config, const char* engine, Purpose purpose, const Target& target) {
    return run_trials(std::span(&config, 1), engine, purpose, target, 1)[0];
}

/// Fills in `fitted` and `ode`. Where ODE departs from the search's engine, the search is resumed with that difference
/// added to every gait (defect correction), and the result is kept if it is better on ODE.
Minimum confirm(const Search& search, Minimum minimum, FitResult& result) {
    result.fitted = search.config_at(minimum.point);
    result.ode = run_one(result.fitted, "ode", Purpose::check, result.target);
    Gait shift;
    shift.fill(0);
    while (result.ode.error.empty() && result.corrections < most_corrections) {
        const Gait searched = run_one(result.fitted, "planar", Purpose::search, result.target).gait;
        Gait unexplained;
        for (const FeatureId id : search.features()) {
            const double difference = result.ode.gait[id] - searched[id];
            unexplained[id] = result.target.mean[id] + (std::isnan(difference) ? 0 : difference - shift[id]);
            shift[id] = std::isnan(difference) ? 0 : difference;
        }
        if (search.rms_error(unexplained) <= notable_difference) {
            break;
        }
        Minimum next = search.descend(minimum.point, shift);
        const Config config = search.config_at(next.point);
        const Trial ode = run_one(config, "ode", Purpose::check, result.target);
        if (search.rms_error(ode.gait) >= search.rms_error(result.ode.gait)) {
            break;
        }
        minimum = std::move(next);
        result.fitted = config;
        result.ode = ode;
        ++result.corrections;
    }
    return minimum;
}

std::vector<TradeOff> find_trade_offs(const std::vector<Parameter>& parameters, const std::vector<Vector>& covariance) {
    const auto between = [&](const std::string& first, const std::string& second) {
        double sum = 0;
        for (std::size_t i = 0; i < parameters.size(); ++i) {
            for (std::size_t j = 0; j < parameters.size(); ++j) {
                sum += parameters[i].name == first && parameters[j].name == second ? covariance[i][j] : 0;
            }
        }
        return sum;
    };
    std::vector<TradeOff> found;
    // The weights come last, so this stops at the first of them.
    for (std::size_t j = 0; j < parameters.size() && parameters[j].joint <= 1; ++j) {
        for (std::size_t i = 0; i < j; ++i) {
            const std::string& first = parameters[i].name;
            const std::string& second = parameters[j].name;
            const double correlation =
                between(first, second) / std::sqrt(between(first, first) * between(second, second));
            if (std::abs(correlation) >= notable_correlation) {
                found.push_back({first, second, correlation});
            }
        }
    }
    return found;
}

/// Each refit starts afresh, and takes its tolerances and its choice of parameters from its own animals alone.
void leave_out(const Config& start, const FitChoices& choices, std::size_t fold, int jobs, FitResult& result) {
    const Target& target = result.target;
    std::vector<TargetAnimal> kept;
    for (std::size_t i = 0; i < target.animals.size(); ++i) {
        if (i % result.folds != fold) {
            kept.push_back(target.animals[i]);
        }
    }
    const Search search(start, target.of(kept), choices, jobs);
    const Config config = search.config_at(search.descend(search.first_guess()).point);
    const Gait gait = run_one(config, "planar", Purpose::check, target).gait;
    for (std::size_t i = fold; i < target.animals.size(); i += result.folds) {
        const TargetAnimal& animal = target.animals[i];
        result.left_out[i] = {animal.name, score(target, gait, animal.gait), score(target, gait, target.mean)};
        for (const TargetAnimal& peer : target.animals) {
            if (&peer != &animal) {
                result.left_out[i].peers.push_back(score(target, peer.gait, animal.gait).agreed);
            }
        }
    }
}

}  // namespace

Score score(const Target& target, const Gait& gait, const Gait& reference) {
    Score score;
    for (FeatureId id = 0; id < feature::core_count; ++id) {
        score.count += reference.has(id) ? 1 : 0;
        score.agreed += target.agree(gait, reference, id) ? 1 : 0;
    }
    return score;
}

bool FitResult::was_fitted(FeatureId id) const { return std::ranges::count(fitted_features, id) > 0; }

FitResult fit_config(Config start, Target target, const FitChoices& choices, std::size_t most_folds, int jobs) {
    const std::string engine = start.text("engine");
    const std::string controller = start.text("controller.type");
    if (!is_rigid_engine(engine) || (controller != "stepped_cpg" && controller != "smooth_wave")) {
        throw UsageError(
            "fit tunes stepped_cpg or smooth_wave on a rigid body, and this config has {} on {}. Start from a preset "
            "such as forward.",
            controller, engine);
    }
    start.set("engine", "ode").set("first_run", 1).set("controller.direction", to_string(target.state));
    check_config(start);
    check_config(Config(start).set("engine", "planar"));
    const Search search(start, target, choices, jobs);
    FitResult result{.target = std::move(target), .fitted_features = search.features()};
    result.folds = std::min(most_folds, result.target.animals.size());
    result.folds = result.folds > 1 ? result.folds : 0;

    Progress progress("Fitting", 2.0 + result.folds);
    Minimum minimum = search.descend(search.first_guess());
    progress.advance(1);
    minimum = confirm(search, minimum, result);
    progress.advance(1);
    result.converged = minimum.converged;
    result.before = run_one(start, "planar", Purpose::check, result.target);
    result.planar = run_one(result.fitted, "planar", Purpose::check, result.target);

    // A model that misses by more than the tolerances is that much less sure of its parameters.
    const double miss = std::max(1.0, search.rms_error(result.ode.gait));
    for (std::size_t i = 0; i < search.parameters().size(); ++i) {
        const Parameter& parameter = search.parameters()[i];
        // Without angles, only the penalty on kinks tells one weight from the next.
        const bool open = parameter.joint > 0 && !search.has_angles();
        result.parameters.push_back({parameter, parameter.value_in(start), parameter.value_in(result.fitted),
                                     open ? INFINITY : miss * std::sqrt(minimum.covariance[i][i])});
    }
    result.trade_offs = find_trade_offs(search.parameters(), minimum.covariance);

    // A bound may name a parameter that all the animals call for and some do not.
    FitChoices refit = choices;
    for (const std::string& bound : choices.bounds) {
        refit.parameters.insert(refit.parameters.end(), choices.parameters.empty() ? 1 : 0, "auto");
        refit.parameters.emplace_back(trim(std::string_view(bound).substr(0, bound.find('='))));
    }
    result.left_out.resize(result.folds > 0 ? result.target.animals.size() : 0);
    for (std::size_t fold = 0; fold < result.folds; ++fold) {
        leave_out(start, refit, fold, jobs, result);
        progress.advance(1);
    }
    return result;
}

}  // namespace wormgait
