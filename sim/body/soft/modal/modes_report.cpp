#include "sim/body/soft/modal/modes_report.hpp"

#include <algorithm>

#include "common/report/wording.hpp"
#include "common/support/console.hpp"
#include "common/support/text.hpp"
#include "sim/body/soft/modal/modal_drive.hpp"
#include "sim/body/soft/modal/mode_pictures.hpp"
#include "sim/config/config_file.hpp"

namespace wormgait {
namespace assets {
extern const std::string_view modes_html;
}
namespace {

/// What a config's drive takes of the modes, and a sentence that says so.
struct ModeChoice {
    std::vector<Mode> used;
    std::string sentence;
    bool possible = true;
};

/// A choice that cannot work is no reason to withhold the page that helps to mend it.
ModeChoice choice_of(const Config& config, std::span<const Mode> modes) try {
    std::vector<Mode> used = chosen_modes(config, modes);
    std::vector<std::string> names(used.size());
    std::ranges::transform(used, names.begin(),
                           [](const Mode& mode) { return fmt::format("mode {} ({})", mode.number, describe(mode)); });
    return {std::move(used), fmt::format("The drive is {}, and it uses {}.", config.text("modal_fem.drive"),
                                         names.empty() ? "no mode" : listed(names))};
} catch (const UsageError& error) {
    return {{}, fmt::format("This config cannot run: {}", error.what()), false};
}

std::string modes_table(std::span<const Mode> modes, std::span<const Mode> used) {
    std::string text = "number,frequency_hz,kind,waves,used_as\n";
    for (const Mode& mode : modes) {
        const auto use = std::ranges::find(used, mode.number, &Mode::number);
        text += fmt::format("{},{},{},{},{}\n", mode.number, csv_number(mode.frequency_hz), to_string(mode.kind),
                            csv_number(mode.waves),
                            use == used.end()     ? ""
                            : use == used.begin() ? "first"
                                                  : "second");
    }
    return text;
}

Config read_request(const ModesRequest& request, const Path& table_path) {
    if (request.folder.empty()) {
        throw UsageError("the output folder is an empty name. Check the variables in the command.");
    }
    protect_inputs(read_config_file(request.config).sources, {table_path, Path(request.folder) / "report.html"});
    Config config = read_config(request.config);
    for (const std::string& setting : request.settings) {
        apply_setting(config, setting);
    }
    if (config.sweep_size() > 1) {
        throw UsageError("{}: modes belong to one body, and this config has a sweep. Add --set 'sweep={{}}'.",
                         request.config);
    }
    config = config.sweep_points()[0];
    if (config.text("engine") != "modal_fem") {
        throw UsageError(
            "{}: engine is {}, and only modal_fem has modes. Add --set engine=modal_fem, or use the preset modal.",
            request.config, config.text("engine"));
    }
    return config;
}

}  // namespace

ExitStatus report_modes(const ModesRequest& request) {
    const Path folder = request.folder;
    const Path table_path = folder / "modes.csv";
    const Config config = read_request(request, table_path);
    Recipe recipe = recipe_of(config);
    std::erase_if(recipe, [](const auto& setting) {
        return !setting.first.starts_with("modal_fem.") && !setting.first.starts_with("body.");
    });
    const std::array receipts{Receipt(table_path, recipe), Receipt(folder / "report.html", recipe)};
    for (const Receipt& receipt : receipts) {
        receipt.check(request.force);
    }

    const FemModel model(config);
    const FreeVibration vibration(model);
    const std::vector<Mode> modes = find_modes(model, vibration);
    const ModeChoice choice = choice_of(config, modes);
    const std::string title = "Modes of " + config_name(request.config);
    Report report;
    const Html body =
        fill(assets::modes_html, {{"title", title},
                                  {"choice", element(choice.possible ? "p.headline" : "p.caution", choice.sentence)},
                                  {"length", show_number(config.number("body.length_um"))},
                                  {"nodes", std::to_string(model.mesh.layout.node_count())},
                                  {"elements", std::to_string(model.mesh.tetrahedra.size())},
                                  {"figure", report.add("modes", draw_modes(model, vibration, modes, choice.used))}});

    std::ranges::for_each(receipts, &Receipt::store);
    write_file(table_path, modes_table(modes, choice.used));
    const Path page = report.write(folder, title, body);
    (choice.possible ? print_note : print_warning)(choice.sentence);
    print_note(fmt::format("Wrote {} and {}", table_path.string(), page.string()));
    return ExitStatus::done;
}

}  // namespace wormgait
