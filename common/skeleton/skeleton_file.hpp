#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "common/skeleton/recording.hpp"
#include "common/support/files.hpp"

namespace wormgait {

inline constexpr std::string_view skeleton_extension = ".skel.csv";
inline constexpr std::string_view wcon_extension = ".wcon";
inline constexpr std::string_view zipped_wcon_extension = ".wcon.zip";
inline constexpr int skeleton_format_version = 1;

constexpr std::string_view recording_extension(bool as_wcon) { return as_wcon ? wcon_extension : skeleton_extension; }

/// Reads WCON too, by its extension. Throws an InputError that names the line, the cause and the remedy.
Recording read_skeleton_file(const Path& path);

/// The same for text from `decode_text`; `origin` names it in errors.
Recording parse_skeleton(std::string text, const std::string& origin);

/// Writes WCON if the name asks for it. The file appears only when it is whole.
void write_skeleton_file(const Recording& recording, const Path& path);

/// "dir/worm.skel.csv" is the recording "worm".
std::string recording_name(const Path& path);

/// A skeleton file or WCON, by its name.
bool is_recording_file(const Path& path);

/// The file in `folder` that holds the recording `name`, in whichever format; the skeleton file if there is none.
Path recording_file(const Path& folder, const std::string& name);

/// The recordings that command-line arguments stand for, each once: a folder stands for those in it.
std::vector<Path> find_skeleton_files(const std::vector<Path>& inputs);

/// The same, but a folder with none is an input that failed, like any other: it is reported, and sets `failed`.
std::vector<Path> find_skeleton_files(const std::vector<Path>& inputs, bool& failed);

/// Each file's `recording_name`, led by enough folders to tell equal ones apart.
std::vector<std::string> distinct_recording_names(const std::vector<Path>& files);

}  // namespace wormgait
