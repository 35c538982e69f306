#pragma once

#include <map>

#include "common/support/files.hpp"

namespace wormgait {

/// The bytes of files, by name.
using ArchiveFiles = std::map<std::string, std::string>;

/// The WCON files in a zip, within the limits of wcon.hpp. Nothing is written to the disk.
ArchiveFiles read_wcon_archive(const Path& path);

/// How many bytes those files have, found without unzipping them.
std::size_t wcon_archive_bytes(const Path& path);

/// The same files always give the same bytes.
void write_archive(const ArchiveFiles& files, const Path& path);

}  // namespace wormgait
