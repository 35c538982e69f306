#pragma once

// A mesh series as ParaView reads it: NAME.pvd lists the times, and the folder NAME.mesh has a .vtu file for each.

#include "common/support/files.hpp"
#include "sim/record/mesh_series.hpp"

namespace wormgait {

inline constexpr std::string_view vtk_index_extension = ".pvd";
inline constexpr std::string_view vtk_folder_extension = ".mesh";

/// The text of NAME.pvd. `folder_name` is "NAME.mesh".
std::string vtk_index(const MeshSeries& series, const std::string& folder_name);

/// Writes 000000.vtu and onward. The folder must be new, as the files are written in place.
void write_vtk_frames(const MeshSeries& series, const Path& folder);

/// Whether a file has the name of a frame.
bool is_vtk_frame(const Path& file);

/// Whether NAME.pvd and every frame that it lists are there to their last line.
bool vtk_series_is_whole(const Path& index);

/// Reads a series that we wrote. Throws an InputError for any other, and for a damaged one.
MeshSeries read_vtk_series(const Path& index);

}  // namespace wormgait
