#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "common/skeleton/midline.hpp"

namespace wormgait {

enum class Source { sim, video, import };
enum class Unit { um, px, bl };

/// The words of the skeleton file.
std::string_view to_string(Source source);
std::string_view to_string(Unit unit);

/// One worm at one time.
struct Frame {
    std::int64_t index = 0;
    double time_s = 0;
    std::string status = "ok";  ///< `ok` and `coiled` have a midline; any other word is the reason for having none.
    std::optional<Midline> midline;
    /// Rises at each move of the view that could not be measured. Positions compare only within one piece.
    int path_piece = 0;
    std::vector<double> extras;  ///< One for each of the recording's `extra_columns`, NaN if missing; or none at all.
};

/// One worm's frames, in rising time.
struct Track {
    std::string worm = "1";
    std::vector<Frame> frames;
};

/// The header key that is `model` where `wormsim replay` made the path.
inline constexpr std::string_view path_source_key = "path_source";

/// What a skeleton file holds (docs/skeleton-file.md).
struct Recording {
    std::string name;  ///< From the file's name; not stored inside it.
    Source source = Source::import;
    Unit unit = Unit::um;
    bool path_known = true;
    bool head_known = true;
    std::vector<std::pair<std::string, std::string>> metadata;  ///< The free header keys, in order.
    std::vector<std::string> extra_columns;
    std::vector<Track> tracks;

    [[nodiscard]] std::optional<std::string> find_metadata(std::string_view key) const;
    void set_metadata(std::string_view key, std::string value);

    /// The path is a model's estimate from the postures. Whatever reports a speed must say so.
    [[nodiscard]] bool path_is_modelled() const { return path_known && find_metadata(path_source_key) == "model"; }
};

}  // namespace wormgait
