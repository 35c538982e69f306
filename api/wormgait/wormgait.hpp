#pragma once

// WormGait for other programs (docs/install.md). Later releases only add to this header: new functions, and new
// fields at the end of a struct. Every function reports failure by a std::runtime_error that names the cause.

#include <array>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace wormgait::api {

/// The release number, such as "0.1.0".
std::string version();

/// In image axes: x right, y down.
struct Point {
    double x = 0;
    double y = 0;
};

/// The head tip, the 24 joints and the tail tip. They are not evenly spaced: see `to_midline`.
using Midline = std::array<Point, 26>;

/// The midline along a curve of two points or more that starts at the head.
Midline to_midline(const std::vector<Point>& curve);

struct Frame {
    std::int64_t index = 0;
    double time_s = 0;
    std::string status = "ok";  ///< `ok` and `coiled` have a midline; any other word is the reason for having none.
    std::optional<Midline> midline;
    int path_piece = 0;          ///< Positions compare only between frames of one piece.
    std::vector<double> extras;  ///< One for each of the recording's `extra_columns`, or none at all.
};

/// One worm's frames, in rising time.
struct Track {
    std::string worm = "1";
    std::vector<Frame> frames;
};

/// What a skeleton file holds (docs/skeleton-file.md).
struct Recording {
    std::string name;
    std::string source = "import";  ///< `sim`, `video` or `import`.
    std::string unit = "um";        ///< `um`, `px` or `bl`.
    bool path_known = true;
    bool head_known = true;
    std::vector<std::pair<std::string, std::string>> metadata;
    std::vector<std::string> extra_columns;
    std::vector<Track> tracks;
};

/// Reads any file that `wormanalyzer features` reads.
Recording read_recording(const std::filesystem::path& file);

/// Writes a skeleton file, or WCON if the name ends in .wcon. The file appears only when it is whole.
void write_recording(const Recording& recording, const std::filesystem::path& file);

/// Every run of a config file or a preset, as `wormsim run` makes them. Each setting is a `KEY=VALUE` of `--set`.
/// Its warnings go to standard error.
std::vector<Recording> simulate(const std::filesystem::path& config, const std::vector<std::string>& settings = {});

struct Tracked {
    Recording recording;
    std::vector<std::string> warnings;
};

/// Tracks a video, a TIFF stack or a folder of images. The keys are those of `wormanalyzer track --settings`, such
/// as {{"fps", "15"}, {"um_per_px", "8.3"}}.
Tracked track(const std::filesystem::path& video, const std::multimap<std::string, std::string>& settings = {});

/// As in summary.csv: a signed feature is summarised as a magnitude.
struct Summary {
    std::size_t n = 0;
    double mean = 0;
    double sd = 0;  ///< NaN if `n` is 1.
    double median = 0;
};

/// One worm's features, by the names of docs/features.md.
struct Features {
    std::string worm;
    std::vector<std::string> states;                       ///< One for each frame of the track.
    std::map<std::string, std::vector<double>> per_frame;  ///< Likewise; NaN where there is no value.
    std::map<std::string, std::string> units;
    /// By state, then feature. What was not measured is absent, so read it with `at` or `find`.
    std::map<std::string, std::map<std::string, Summary>> summary;
    std::vector<std::string> omissions;  ///< Why values are missing.
};

struct FeatureOptions {
    double window_s = 0.2;      ///< As `--window`.
    bool body_lengths = false;  ///< As `--body-lengths`.
};

/// One for each track, as `wormanalyzer features` measures them.
std::vector<Features> measure(const Recording& recording, const FeatureOptions& options = {});

}  // namespace wormgait::api
