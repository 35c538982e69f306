#include "common/formats/convert.hpp"

#include <algorithm>

#include "common/formats/wcon.hpp"
#include "common/skeleton/skeleton_file.hpp"
#include "common/support/console.hpp"
#include "common/support/text.hpp"

namespace wormgait {
namespace {

ImportOptions import_options(const ConvertRequest& request) {
    ImportOptions options{.unit = parse_length_unit(request.unit),
                          .fps = request.fps,
                          .unit_is_bare = request.unit.find_first_of("0123456789") == std::string::npos};
    if (!request.unit.empty() && !options.unit) {
        throw UsageError("--unit {} is not a length. Write um, mm, px, bl, or a size such as 4.5*um.", request.unit);
    }
    for (const double value : {request.fps.value_or(1), request.chunk_s.value_or(1)}) {
        if (!(value > 0 && value < 1e9)) {
            throw UsageError("--fps and --chunk take a number above 0, not {}.", value);
        }
    }
    if (!request.head.empty()) {
        options.head = request.head == "first"  ? HeadEnd::first
                       : request.head == "last" ? HeadEnd::last
                                                : HeadEnd::unknown;
    }
    if (!request.path.empty()) {
        options.path_known = request.path == "known";
    }
    return options;
}

Recording read_any(const Path& input, const ImportOptions& options) {
    if (is_wcon(input)) {
        return to_recording(load_wcon(input), options, input.string());
    }
    std::string text = read_text_file(input);
    if (lower_case(text.substr(0, 1U << 16U)).find("wormgait-skeleton") == std::string::npos) {
        return parse_midline_table(std::move(text), options, input.string());
    }
    if (options.unit || options.fps || options.head || options.path_known.value_or(false)) {
        throw UsageError("{}: a skeleton file has its own unit, times, head and path. Leave out those flags.",
                         input.string());
    }
    Recording recording = parse_skeleton(std::move(text), input.string());
    recording.path_known = options.path_known.value_or(recording.path_known);
    return recording;
}

void check_output(const ConvertRequest& request) {
    const Path& output = request.output;
    if (!is_wcon(output) && (request.chunk_s || !lower_case(output.native()).ends_with(".csv"))) {
        throw UsageError("{}: the name must end in {}.wcon or .wcon.zip.", output.string(),
                         request.chunk_s ? "" : ".skel.csv, ");
    }
    const bool loose_chunks = request.chunk_s && !lower_case(output.native()).ends_with(".zip");
    const Path first = loose_chunks ? output.parent_path() / (recording_name(output) + "_0.wcon") : output;
    std::error_code ignored;
    if (equivalent(request.input, first, ignored)) {
        throw UsageError("{}: the result would overwrite the input. Choose another name.", first.string());
    }
    if (!request.force && exists(first, ignored)) {
        throw UsageError("{} exists. Choose another name, or replace it with --force.", first.string());
    }
}

}  // namespace

ExitStatus convert(const ConvertRequest& request) {
    const ImportOptions options = import_options(request);
    check_output(request);
    const Recording recording = read_any(request.input, options);
    Path written = request.output;
    if (request.chunk_s) {
        written = write_wcon(recording, request.output, request.chunk_s);
    } else {
        write_skeleton_file(recording, request.output);
    }
    std::size_t frames = 0;
    std::size_t midlines = 0;
    for (const Track& track : recording.tracks) {
        frames += track.frames.size();
        midlines += std::ranges::count_if(track.frames, [](const Frame& frame) { return frame.midline.has_value(); });
    }
    print_note(fmt::format("{}: {} worm{}; {} of {} frames have a midline; unit {}; head {}; path {}", written.string(),
                           recording.tracks.size(), recording.tracks.size() == 1 ? "" : "s", midlines, frames,
                           to_string(recording.unit), recording.head_known ? "known" : "unknown",
                           recording.path_known ? "known" : "unknown"));
    return ExitStatus::done;
}

}  // namespace wormgait
