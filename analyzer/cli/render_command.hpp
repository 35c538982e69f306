#pragma once

#include <charconv>
#include <memory>

#include "analyzer/render/render_file.hpp"
#include "common/support/program.hpp"

namespace wormgait {

inline void parse_frame_size(const std::string& text, RenderSettings& settings) {
    const auto whole_number = [](std::string_view digits, int& number) {
        const auto [end, error] = std::from_chars(digits.data(), digits.data() + digits.size(), number);
        return error == std::errc() && end == digits.data() + digits.size();
    };
    const std::size_t cross = text.find_first_of("xX");
    if (cross == std::string::npos || !whole_number(text.substr(0, cross), settings.width_px) ||
        !whole_number(text.substr(cross + 1), settings.height_px)) {
        throw UsageError("--size is \"{}\". Give the width and the height in pixels, as in 1024x768.", text);
    }
}

inline void add_render_command(CLI::App& app) {
    const auto job = std::make_shared<RenderJob>();
    RenderSettings& settings = job->settings;
    CLI::App& command = *app.add_subcommand("render", "Draw a skeleton file as a microscope video");
    command.add_option("SKELETON", job->skeleton, "The skeleton file")->type_name("FILE")->required();
    command.add_option("--output,-o", job->video, "The video: .avi, .mp4, .mov, or the lossless .mkv and .tif")
        ->type_name("VIDEO")
        ->required();
    command.add_option("--truth", job->truth, "Also write the midlines as drawn, in pixels, to this skeleton file")
        ->type_name("FILE");
    command
        .add_option_function<std::string>(
            "--size", [&settings](const std::string& text) { parse_frame_size(text, settings); },
            "The frame, in pixels")
        ->type_name("WxH")
        ->default_str(fmt::format("{}x{}", settings.width_px, settings.height_px));
    command.add_option("--um-per-px", settings.um_per_px, "The scale (default: the whole path fits)");
    command.add_option("--worm-px", settings.worm_px, "The scale as the length of a worm in pixels");
    command.add_option("--fps", settings.frames_per_second, "Frames a second (default: as in the skeleton file)");
    command
        .add_option_function<std::string>(
            "--polarity",
            [&settings](const std::string& word) {
                settings.polarity = word == "dark" ? WormShade::dark : WormShade::light;
            },
            "A dark worm on bright field, or a light one on dark field")
        ->check(CLI::IsMember({"dark", "light"}))
        ->default_str("dark");
    command.add_option("--noise", settings.noise_levels, "Standard deviation of the noise, of 255 grey levels")
        ->capture_default_str();
    command.add_option("--blur", settings.blur_px, "Standard deviation of the blur, in pixels")->capture_default_str();
    command.add_option("--uneven-light", settings.uneven_light, "Share of the light that the dimmest corner lacks")
        ->capture_default_str();
    command.add_option("--debris", settings.debris_count, "Number of specks, eggs and clumps")->capture_default_str();
    command.add_option("--seed", settings.seed, "Chooses the noise, light, debris and tissue")->capture_default_str();
    command.add_option("--stage-log", job->stage_log, "Also write the plate position of each frame's first pixel")
        ->type_name("FILE.csv");
    const std::map<std::string, ViewMotion> views{{"still", ViewMotion::still},
                                                  {"jumps", ViewMotion::jumps},
                                                  {"follows", ViewMotion::follows},
                                                  {"steps", ViewMotion::steps}};
    command
        .add_option_function<std::string>(
            "--view", [&settings, views](const std::string& word) { settings.view = views.at(word); },
            "How the stage moves")
        ->check(CLI::IsMember(views));
    command.add_option("--jump-frames", settings.jump_frames, "Blurred frames in a jump");
    command.add_option("--slack", settings.slack_bl, "Body lengths that the worm strays before a jump or a step");
    command.add_option("--agar-texture", settings.agar_texture, "Standard deviation of the agar, as opacity");
    command.add_option("--dust", settings.dust_count, "Number of spots that stay with the camera");
    on_command(command, [job] {
        render_file(*job);
        return ExitStatus::done;
    });
}

}  // namespace wormgait
