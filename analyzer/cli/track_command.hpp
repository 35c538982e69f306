#pragma once

#include <memory>

#include "analyzer/track/batch.hpp"
#include "common/support/program.hpp"

namespace wormgait {

inline void add_track_command(CLI::App& app) {
    const auto job = std::make_shared<TrackJob>();
    CLI::App& command = *app.add_subcommand("track", "Find the worm's midline in each frame of each recording");
    command.add_option("input", job->inputs, "Videos, TIFF stacks, folders of numbered images, or folders of those");
    command.add_option("-o,--output", job->output, "Folder for NAME.skel.csv")->required();
    command
        .add_option_function<std::string>(
            "--format", [job](const std::string& format) { job->as_wcon = format == "wcon"; },
            "csv for NAME.skel.csv (the default), or wcon for NAME.wcon")
        ->check(CLI::IsMember({"csv", "wcon"}));
    for (const TrackOption& option : track_options()) {
        const auto set = [job, &option](const CLI::results_t& texts) {
            for (const std::string& text : texts) {
                job->flags[std::string(option.key)].push_back(option.checked(text, option.flag()));
            }
            return true;
        };
        command.add_option(option.flag(), CLI::callback_t(set), std::string(option.help))
            ->type_name(std::string(option.value_name))
            ->multi_option_policy(option.kind == TrackOption::Kind::list ? CLI::MultiOptionPolicy::TakeAll
                                                                         : CLI::MultiOptionPolicy::Throw);
    }
    command
        .add_option("--settings", job->settings_file,
                    "The settings above as JSON, such as {\"um_per_px\": 8.3}; flags win")
        ->type_name("FILE");
    command.add_option("--heads", job->heads_file, "Heads for several recordings, as the page of `review` saves them")
        ->type_name("FILE")
        ->excludes("--head");
    command
        .add_option("--sheet", job->sheet,
                    "A sample sheet: tracks its videos, or the inputs among them, each with the settings in its row")
        ->type_name("SHEET.csv");
    command.add_flag("--force", job->force, "Track again what is finished, and replace results from other settings");
    command.add_flag("--overlay", job->overlay, "Also write NAME.overlay.mp4, with midline and head drawn in");
    command.add_flag("--body-files", job->body_files, "Also write NAME.body.txt, with the midline's pixels");
    add_jobs_option(command, job->jobs);
    const CLI::Option* list =
        command.add_flag("--list")->description("Only print a table of the recordings, for a workflow");
    on_command(command, [job, list] { return *list ? list_batch(*job) : track_batch(*job); });
}

}  // namespace wormgait
