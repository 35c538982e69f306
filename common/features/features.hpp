#pragma once

#include <array>
#include <cmath>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "common/features/catalogue.hpp"

namespace wormgait {

/// What the worm is doing. `moving` stands in for `forward` and `reverse` where the head is unknown. `unknown` is a
/// frame whose state cannot be read. No frame is in `all`: it names the summary of every frame.
enum class State : std::uint8_t { all, forward, reverse, pause, turn, moving, unknown };

/// The states that are summarised, in the order of summary.csv.
inline constexpr std::array summary_states{State::all,   State::forward, State::reverse,
                                           State::pause, State::turn,    State::moving};

std::string_view to_string(State state);

/// The papers' frame interval, over which speeds and angular velocities are taken.
inline constexpr double standard_window_s = 0.2;

struct FeatureOptions {
    /// The span of `speed` and `angular_velocity`, above 0. Frames further apart than this leave them empty: see
    /// `shortest_window_s`.
    double window_s = standard_window_s;
    /// Gives lengths and speeds in body lengths even where the recording is in um.
    bool body_lengths = false;
};

/// `standard_window_s`, or the frame interval of the slowest track if that is longer. To bring recordings to one
/// window, measure them all with the largest of their answers.
double shortest_window_s(const Recording& recording);

/// A run of frames in one state.
struct Bout {
    State state = State::unknown;
    std::size_t begin = 0;  ///< Positions in the track's frames; `end` is one past the last.
    std::size_t end = 0;
    double duration_s = 0;
};

/// Why some features are empty, in every frame or in some.
struct Omission {
    std::vector<FeatureId> features;  ///< None where it concerns whole frames or the states.
    std::string what;                 ///< The same in words, such as "speed, midbody_speed" or "state".
    std::size_t frames = 0;           ///< How many frames it affects.
    bool whole_track = false;         ///< The features have no value at all.
    std::string reason;               ///< Whole sentences, with the remedy where there is one.
};

/// The features of one worm. Every vector of frames runs parallel to the track's frames.
struct TrackFeatures {
    std::string worm;
    Unit length_unit = Unit::bl;  ///< `um` or `bl`, never `px`.
    Unit body_unit = Unit::bl;    ///< The unit of `length` alone, which may be `px`. In `bl` it is empty.
    bool head_known = true;
    double window_s = standard_window_s;
    double body_length = NAN;  ///< The median, in the unit of the recording.
    std::vector<double> time_s;
    std::vector<State> states;
    std::array<std::vector<double>, feature::per_frame_count> values;  ///< `values[feature][frame]`; NaN if missing.
    std::vector<Bout> bouts;                                           ///< In order of time; none is `unknown`.
    std::vector<Omission> omissions;

    [[nodiscard]] std::string unit(FeatureId id) const {
        return feature_unit(id, id == feature::length ? body_unit : length_unit);
    }

    /// Whether the state could have been seen, so that its absence is a finding.
    [[nodiscard]] bool can_show(State state) const {
        return head_known ? state != State::moving : state != State::forward && state != State::reverse;
    }
};

/// Measures a track, whose unit, path and head are those of `recording`. Safe to call from several threads.
TrackFeatures measure_features(const Recording& recording, const Track& track, const FeatureOptions& options = {});

/// NaN where there is nothing to summarise.
struct Summary {
    std::size_t n = 0;  ///< Frames; bouts for `bout_duration`; 1 for a count, a fraction or a rate.
    double mean = NAN;
    double sd = NAN;
    double median = NAN;
};

/// The numbers that `summarise` describes, in order of time: those of the frames in `state` that have one, as
/// magnitudes if the feature is signed. The rates exist only in `all`; the other bout features in all but `all`.
std::vector<double> feature_samples(const TrackFeatures& features, State state, FeatureId id);

Summary summarise(const TrackFeatures& features, State state, FeatureId id);

/// The number of frames in a state; in `all`, of frames with a midline.
std::size_t frames_in(const TrackFeatures& features, State state);

}  // namespace wormgait
