#pragma once

#include <memory>

#include "analyzer/render/render_file.hpp"
#include "common/support/program.hpp"

namespace wormgait {

inline void add_render_command(CLI::App& app) {
    const auto job = std::make_shared<RenderJob>();
    CLI::App& command = *app.add_subcommand("render", "Draw a skeleton file as a microscope video");
    command.add_option("SKELETON", job->skeleton, "The skeleton file")->type_name("FILE")->required();
    command.add_option("--output,-o", job->video, "The video: .avi, .mp4, .mov, .mkv, .tif, DIR/%d.jpg or DIR/%d.tif")
        ->type_name("VIDEO")
        ->required();
    command.add_option("--truth", job->truth, "Also write the midlines as drawn, in pixels, to this skeleton file")
        ->type_name("FILE");
    command.add_option("--stage-log", job->stage_log, "Also write the plate position of each frame's first pixel")
        ->type_name("FILE.csv");
    command.add_option("--mixture", job->mixture, "Choose a rig at random; other flags override its settings")
        ->type_name("SEED");
    for (const RenderOption& option : render_options()) {
        const auto keep = [job, &option](const std::string& text) { job->flags[option.flag] = text; };
        command.add_option_function<std::string>(option.flag, keep, option.help)
            ->type_name(option.value_name)
            ->default_str(option.get({}));
    }
    add_force_flag(command, job->force);
    on_command(command, [job] {
        render_file(*job);
        return ExitStatus::done;
    });
}

}  // namespace wormgait
