#pragma once

#include <memory>

#include "common/formats/convert.hpp"
#include "common/support/program.hpp"

namespace wormgait {

inline void add_convert_command(CLI::App& app) {
    const auto request = std::make_shared<ConvertRequest>();
    CLI::App& command = *app.add_subcommand("convert", "Convert between skeleton files and WCON, or import a table");
    command.add_option("IN", request->input, "A skeleton file, WCON, or a table of times and x and y columns")
        ->required();
    command.add_option("OUT", request->output, "NAME.skel.csv, NAME.wcon or NAME.wcon.zip")->required();
    command.add_option("--unit", request->unit,
                       "Of x and y, where the file has none or pixels: um, mm, px, bl, or a size such as 4.5*um");
    command.add_option("--head", request->head, "The point that is the head, where the file does not say")
        ->check(CLI::IsMember({"first", "last", "unknown"}));
    command
        .add_option("--path", request->path, "known: positions are on the plate; unknown: the view followed the worm")
        ->check(CLI::IsMember({"known", "unknown"}));
    command.add_option("--fps", request->fps, "Frames a second, where time is counted in frames");
    command.add_option("--chunk", request->chunk_s, "Write WCON as linked files of this length")->type_name("SECONDS");
    command.add_flag("--force", request->force, "Replace OUT if it exists");
    on_command(command, [request] { return convert(*request); });
}

}  // namespace wormgait
