#include "sim/view/view_page.hpp"

#include "common/report/page.hpp"
#include "common/skeleton/skeleton_file.hpp"
#include "common/support/console.hpp"
#include "common/support/overwrite.hpp"
#include "common/support/text.hpp"
#include "common/support/version.hpp"
#include "sim/view/view_data.hpp"

namespace wormgait {

namespace assets {
extern const std::string_view three_js, view_html, view_css, view_data_js, view_shapes_js, view_bodies_js,
    view_stage_js, view_camera_js, view_traces_js, view_surroundings_js, view_panel_js, view_replay_js;
}  // namespace assets

std::string replay_script() {
    std::string script =
        "/* three.js: copyright 2010-2019 three.js authors, MIT licence (https://threejs.org/license) */\n";
    for (const std::string_view part :
         {assets::three_js, assets::view_data_js, assets::view_shapes_js, assets::view_bodies_js, assets::view_stage_js,
          assets::view_camera_js, assets::view_traces_js, assets::view_surroundings_js, assets::view_panel_js,
          assets::view_replay_js}) {
        (script += part) += '\n';
    }
    return script;
}

std::string_view replay_style() { return assets::view_css; }

std::string view_page(std::span<const ViewedRun> runs) {
    std::string title;
    for (const ViewedRun& run : runs) {
        title += (title.empty() ? "" : " and ") + run.recording.name;
    }
    return fill(assets::view_html, {{"title", title},
                                    {"version", version()},
                                    {"style", Html::trusted(replay_style())},
                                    {"data", Html::trusted(view_data_text(runs))},
                                    {"script", Html::trusted(replay_script())}})
        .markup();
}

ExitStatus write_view(const ViewRequest& request) {
    const std::string extension = lower_case(request.output.extension().string());
    if (extension != ".html" && extension != ".htm") {
        throw UsageError("-o {}: name the page itself, such as replay.html.", request.output.string());
    }
    std::vector<Path> inputs{request.first};
    if (!request.second.empty()) {
        inputs.push_back(request.second);
    }
    protect_inputs(inputs, {request.output});
    Recipe recipe{{"command", "view"}};
    for (std::size_t i = 0; i < inputs.size(); ++i) {
        if (std::error_code ignored; is_directory(inputs[i], ignored)) {
            throw UsageError("{} is a folder. Name one skeleton or WCON file in it.", inputs[i].string());
        }
        recipe[i == 0 ? "input" : "second input"] = seen_from(absolute(request.output).parent_path(), inputs[i]);
    }
    const Receipt receipt(request.output, recipe);
    receipt.check(request.force);
    const std::vector<std::string> names = distinct_recording_names(inputs);
    std::vector<ViewedRun> runs;
    for (std::size_t i = 0; i < inputs.size(); ++i) {
        runs.emplace_back(read_viewed_run(inputs[i])).recording.name = names[i];
    }
    const std::string page = view_page(runs);
    receipt.store();
    write_file(request.output, page);
    print_note(fmt::format("Open {} in a browser ({:.1f} MB).", request.output.string(),
                           static_cast<double>(page.size()) / 1e6));
    return ExitStatus::done;
}

}  // namespace wormgait
