#pragma once

#include <memory>

#include "analyzer/track/batch.hpp"
#include "common/support/program.hpp"

namespace wormgait {

inline void add_track_command(CLI::App& app) {
    const auto job = std::make_shared<TrackJob>();
    CLI::App& command = *app.add_subcommand("track", "Find the worm's midline in each frame of each recording");
    command.add_option("input", job->inputs, "Videos, TIFF stacks, folders of numbered images, or folders of those")
        ->required();
    command.add_option("-o,--output", job->output, "Folder for NAME.skel.csv")->required();
    for (const TrackOption& option : track_options()) {
        const auto set = [job, &option](const std::string& text) { option.set(job->settings, text, option.flag()); };
        command.add_option_function<std::string>(option.flag(), set, std::string(option.help))
            ->type_name(std::string(option.value_name));
    }
    command.add_flag("--overlay", job->overlay, "Also write NAME.overlay.mp4, with midline and head drawn in");
    command.add_flag("--body-files", job->body_files, "Also write NAME.body.txt, with the midline's pixels");
    add_jobs_option(command, job->jobs);
    on_command(command, [job] { return track_batch(*job); });
}

}  // namespace wormgait
