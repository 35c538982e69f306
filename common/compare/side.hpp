#pragma once

#include <array>
#include <functional>
#include <map>
#include <string>
#include <vector>

#include "common/compare/optics.hpp"
#include "common/features/features.hpp"
#include "common/statistics/estimate.hpp"
#include "common/support/files.hpp"

namespace wormgait {

/// An animal with less of a state than both of these is left out of that state's gait. A swimmer's cycles are short.
inline constexpr double shortest_state_s = 2;
inline constexpr double shortest_state_cycles = 2;

/// One animal in one state.
struct StateDigest {
    double seconds = 0;
    bool long_enough = false;
    Bout longest_bout;
    std::array<Estimate, feature::count> features;  ///< Over frames, with the block bootstrap's error.
};

/// What a comparison keeps of one animal or run. It holds no frames, so that thousands fit in memory.
struct Animal {
    std::string name;
    Path file;
    std::size_t track = 0;
    Source source = Source::import;
    bool has_scale = false;
    bool path_known = false;
    bool path_modelled = false;
    bool head_known = false;
    std::string strain;
    std::string condition;
    std::string variant;  ///< Of a simulated run: its engine, controller, ablations and place in a sweep.
    std::vector<std::pair<std::string, std::string>> metadata;  ///< Of its recording.
    double frame_interval_s = NAN;
    double shortest_window_s = standard_window_s;  ///< Of its recording.
    double body_length = NAN;                      ///< In the unit of its recording.
    Optics optics;                                 ///< Those that it was tracked through.
    bool untracked = false;                        ///< Simulated or imported.
    Optics borrowed;  ///< Those of other, tracked animals, if it was measured through them.
    std::size_t frames = 0;
    std::map<std::string, std::size_t> frames_without_midline;  ///< By status.
    std::map<State, StateDigest> states;                        ///< `moving` includes `forward` and `reverse`.
    std::vector<Omission> omissions;

    [[nodiscard]] bool shows(State state) const { return states.at(state).long_enough; }
    [[nodiscard]] double seconds_in(State state) const { return states.at(state).seconds; }
};

struct Side {
    std::string label;
    Path input;
    std::string input_name;  ///< Without its folders, so that a report does not depend on where the files lie.
    std::vector<Animal> animals;
    std::vector<std::string> failures;  ///< Why each file that could not be read could not.
    std::vector<std::string> empty;     ///< The recordings or worms that have no midline at all.

    [[nodiscard]] bool simulated() const;

    /// "run" or "animal".
    [[nodiscard]] std::string noun() const { return simulated() ? "run" : "animal"; }

    [[nodiscard]] std::size_t count_with(bool Animal::*quality) const;

    /// The different values of a text field, in order of first use. One that is not stated is an empty string.
    [[nodiscard]] std::vector<std::string> distinct(std::string Animal::*field) const;
};

/// Both sides, measured alike. The first is the reference.
struct Sides {
    std::array<Side, 2> side;
    FeatureOptions options;

    [[nodiscard]] Unit length_unit() const { return options.body_lengths ? Unit::bl : Unit::um; }
};

/// One file of one of any number of sides.
struct SideFile {
    std::size_t side = 0;
    Path path;
    std::string name;
    /// Completes or refuses the recording once it is read. It may be called twice, and from any thread.
    std::function<void(Recording&)> prepare;
    std::string if_missing;  ///< What to report, in place of the reader's error, if there is no such file.
};

struct ManySides {
    std::vector<Side> sides;  ///< Without labels.
    FeatureOptions options;
};

/// Measures the files of `count` sides, all alike. Unless `keep_sharp`, simulated and imported worms are measured
/// through the optics of the first side's tracked animals or, if it has none, of all the tracked animals.
ManySides measure_files(const std::vector<SideFile>& inputs, std::size_t count, int jobs, bool keep_sharp);

/// Prints the files that failed or have no midline. True if none failed.
bool report_unused_files(const Side& side);

/// Reads and measures two files or folders, over the longest window and in the only unit that all their recordings
/// allow. A label that is empty is chosen from the files.
Sides measure_sides(const std::array<Path, 2>& inputs, const std::array<std::string, 2>& labels, int jobs,
                    bool keep_sharp = false);

/// The same for files and folders that all make up the first side. It has no label, and each is kept as sharp as it is.
Sides measure_one_side(const std::vector<Path>& inputs, int jobs);

}  // namespace wormgait
