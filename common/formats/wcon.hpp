#pragma once

#include "common/formats/import.hpp"
#include "common/skeleton/skeleton_file.hpp"

namespace wormgait {

// Limits, far above real use: 15 minutes of one worm take 60 MB, nest 5 deep, and zip to about a quarter.
inline constexpr std::size_t wcon_limit_bytes = std::size_t{4000} * 1000 * 1000;  ///< All chunks together, unzipped.
inline constexpr std::size_t wcon_limit_depth = 64;
inline constexpr std::size_t wcon_limit_chunks = 10000;
inline constexpr std::size_t wcon_limit_expansion = 500;

/// Text with this much spare capacity is parsed where it lies.
inline constexpr std::size_t wcon_padding_bytes = 64;

/// The `files` key of a chunk.
struct ChunkLinks {
    std::string current;
    std::vector<std::string> others;
};

/// Adds the text of one file, from `decode_text`, to `import`. With a null `import` it only finds the links.
ChunkLinks parse_wcon_chunk(std::string text, const std::string& origin, Import* import);

/// One unzipped file from its bytes; links are not followed. Throws an InputError.
Import parse_wcon(std::string bytes, const std::string& origin);

/// A plain or zipped file, with all the chunks that it links to.
Import load_wcon(const Path& path);

/// By its name: NAME.wcon, NAME.json, or a zip.
bool is_wcon(const Path& path);

/// `files` with one file left of each set of linked chunks.
std::vector<Path> without_further_chunks(const std::vector<Path>& files);

/// Zipped if `path` ends in ".zip". With `chunk_s`, NAME_0.wcon, NAME_1.wcon... each hold that many seconds. Returns
/// the path that reads it all back.
Path write_wcon(const Recording& recording, const Path& path, std::optional<double> chunk_s = {});

}  // namespace wormgait
