#include "sim/fit/command.hpp"

#include <algorithm>
#include <array>

#include "common/support/console.hpp"
#include "common/support/text.hpp"
#include "sim/config/config_file.hpp"
#include "sim/fit/findings.hpp"
#include "sim/fit/fit_page.hpp"

namespace wormgait {
namespace {

constexpr const char* fitted_name = "fitted.json";
constexpr const char* unconfirmed_name = "unconfirmed.json";

Config read_start(const FitRequest& request) {
    for (const Path& source : read_config_file(request.config).sources) {
        for (const char* name : {fitted_name, unconfirmed_name}) {
            if (std::error_code ignored; equivalent(source, Path(request.folder) / name, ignored)) {
                throw UsageError("the fit would replace {}, which it starts from. Give -o another folder.",
                                 source.string());
            }
        }
    }
    Config config = read_config(request.config);
    for (const std::string& setting : request.settings) {
        apply_setting(config, setting);
    }
    if (config.sweep_size() > 1) {
        throw UsageError("{}: a fit starts from one config, not from a sweep. Add --set 'sweep={{}}'.", request.config);
    }
    return config.sweep_points()[0];
}

Recipe fit_recipe(const FitRequest& request, const Config& start) {
    Recipe recipe = recipe_of(start);
    const auto add = [&](const char* key, const std::string& word) {
        recipe[key] += (recipe[key].empty() ? "" : " ") + word;
    };
    add("command", "fit");
    add("--state", request.state);
    add("--folds", std::to_string(request.folds));
    for (const std::string& target : request.targets) {
        add("--to", seen_from(request.folder, target));
    }
    const FitChoices& choices = request.choices;
    for (const auto& [flag, words] :
         {std::pair("--fit", &choices.parameters), {"--bound", &choices.bounds}, {"--predict", &choices.predicted}}) {
        for (const std::string& word : *words) {
            add(flag, word);
        }
    }
    return recipe;
}

}  // namespace

ExitStatus run_fit(const FitRequest& request) {
    const Config start = read_start(request);
    const Path folder = request.folder;
    protect_inputs({request.targets.begin(), request.targets.end()},
                   {folder / "fit-features.csv", folder / "fit-parameters.csv", folder / "fit-left-out.csv"});
    const Recipe recipe = fit_recipe(request, start);
    const std::array receipts{Receipt(folder / fitted_name, recipe), Receipt(folder / "report.html", recipe)};
    for (const Receipt& receipt : receipts) {
        receipt.check(request.force);
    }
    const State state = request.state == "reverse" ? State::reverse : State::forward;
    Target target = read_target({request.targets.begin(), request.targets.end()}, state, request.jobs);
    const FitResult result = fit_config(start, std::move(target), request.choices, request.folds, request.jobs);
    if (!result.ode.error.empty()) {
        write_file(folder / unconfirmed_name, result.fitted.file_text());
        throw InputError("the best config of the search, kept as {}, fails on ODE: {}",
                         (folder / unconfirmed_name).string(), result.ode.error);
    }
    // The config goes first and comes last, so that it never stands beside the tables of another fit.
    std::filesystem::remove(folder / fitted_name);
    std::ranges::for_each(receipts, &Receipt::store);
    write_file(folder / "fit-features.csv", feature_table(result));
    write_file(folder / "fit-parameters.csv", parameter_table(result));
    write_file(folder / "fit-left-out.csv", left_out_table(result));
    const Path page = write_fit_page(result, valid_utf8(Path(request.config).filename().string()), folder);
    write_file(folder / fitted_name, result.fitted.file_text());
    std::ranges::for_each(fit_verdict(result), print_note);
    std::ranges::for_each(fit_cautions(result), print_warning);
    print_note(fmt::format("Wrote {} and {}", (folder / fitted_name).string(), page.string()));
    return result.target.failures.empty() ? ExitStatus::done : ExitStatus::input_failed;
}

}  // namespace wormgait
