#pragma once

#include <map>

#include "common/formats/units.hpp"
#include "common/skeleton/recording.hpp"

namespace wormgait {

enum class HeadEnd { unknown, first, last };

/// What a user says about a file that does not say it itself.
struct ImportOptions {
    std::optional<ParsedUnit> unit;  ///< A plain number stands for body lengths.
    std::optional<double> fps;
    std::optional<HeadEnd> head;
    std::optional<bool> path_known;
    bool unit_is_bare = false;  ///< It has no number, as "um" has none, so it cannot be the size of a pixel.
};

/// For a file that says it is in pixels. Throws an InputError if `options` would only give them another name.
void check_pixel_size(const ImportOptions& options, const std::string& origin);

/// `parse_unit` for coordinates, with "bl" for body lengths. Nothing for any other quantity.
std::optional<ParsedUnit> parse_length_unit(std::string_view text);

/// One worm at one time, as another tool gave it: any number of points, NaN where missing.
struct ImportedFrame {
    double time = 0;
    Polyline points;
    HeadEnd head = HeadEnd::unknown;
    std::optional<std::int64_t> index;
    std::string status;  ///< Empty if the file gives none.
    int path_piece = 0;
    std::vector<double> extras;
};

struct SampledWorm {
    std::string id;
    std::vector<ImportedFrame> samples;
};

/// A file's content with origins added and units converted, before it is resampled.
struct Import {
    Recording header;                    ///< All but the tracks, the unit and the head.
    Quantity time = Quantity::time;      ///< Seconds or frames.
    Quantity length = Quantity::length;  ///< Micrometres, pixels, or a plain number.
    bool ours = false;                   ///< Written by WormGait, so that 26 points are our stations.
    std::vector<SampledWorm> worms;
    std::vector<std::string> warnings;

    /// The samples of that worm, which is added if it is new.
    std::vector<ImportedFrame>& samples_of(const std::string& id);

    /// Sorts by time, and keeps one sample of each. Returns how many of those dropped said something else.
    std::size_t merge_repeats();

private:
    std::map<std::string, std::size_t> position_of_worm_;
};

/// Resamples to our stations, head first, and prints the warnings. Refuses a file with no midlines, or one that leaves
/// open something that `options` does not settle.
Recording to_recording(Import import, const ImportOptions& options, const std::string& origin);

/// A plain table of midlines (docs/formats.md). `text` comes from `decode_text`.
Recording parse_midline_table(std::string text, const ImportOptions& options, const std::string& origin);

}  // namespace wormgait
