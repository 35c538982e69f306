#include "common/features/features.hpp"

#include <optional>

#include "common/features/omissions.hpp"
#include "common/features/plausibility.hpp"
#include "common/features/states.hpp"

namespace wormgait {
namespace {

constexpr double flex_window_s = 5;
constexpr int flex_segments = 12;

/// An end of a difference: a posture, or a moment between two.
struct Moment {
    const Posture* before = nullptr;
    const Posture* after = nullptr;
    double fraction = 0;
    double time_s = 0;

    [[nodiscard]] Point at(Point Posture::*place) const { return lerp(before->*place, after->*place, fraction); }
};

/// Nothing if the frames around `time_s` have no midline, or are too far apart for a window of `window_s`.
std::optional<Moment> find_moment(const Postures& postures, double time_s, double window_s) {
    const std::size_t next =
        std::ranges::lower_bound(postures.all, time_s, {}, &Posture::time_s) - postures.all.begin();
    const double early_s = next > 0 ? time_s - postures[next - 1].time_s : INFINITY;
    const double late_s = next < postures.size() ? postures[next].time_s - time_s : INFINITY;
    if (std::min(early_s, late_s) <= window_slack * window_s) {
        const Posture& nearest = postures[early_s < late_s ? next - 1 : next];
        return Moment{&nearest, &nearest, 0, nearest.time_s};
    }
    // Some files leave out the rows of lost frames, which only the times then show.
    if (early_s + late_s > 1.5 * window_s || postures[next].frame != postures[next - 1].frame + 1 ||
        postures.step_s(next) > std::max(1.9 * postures.interval_s, window_s / 2)) {
        return std::nullopt;
    }
    return Moment{&postures[next - 1], &postures[next], early_s / postures.step_s(next), time_s};
}

/// Fills in the values of one track.
struct Measurement {
    const Recording& recording;
    const Track& track;
    const Postures& postures;
    const BodyWave& wave;
    TrackFeatures& out;
    double scale;  ///< From the recording's unit of length to that of the features.

    void set(FeatureId id, std::size_t i, double value) const { out.values[id][postures[i].frame] = value; }
    [[nodiscard]] State state(std::size_t i) const { return out.states[postures[i].frame]; }

    /// The sign of a speed.
    [[nodiscard]] double heading(std::size_t i) const {
        const bool backward = state(i) == State::reverse || (state(i) != State::forward && wave.speed_bl_per_s[i] < 0);
        return recording.head_known && backward ? -1 : 1;
    }

    void states_and_undulation() const {
        std::vector<State> states = read_states(postures, wave, recording.head_known);
        for (const Stretch section : wave.sections) {
            for (const Stretch run : split_stretch(section, [&](auto i) { return states[i] == states[i - 1]; })) {
                if (is_travelling(states[run.begin])) {
                    std::size_t i = run.begin;
                    for (const Undulation undulation : measure_undulation(postures, wave, run)) {
                        set(feature::frequency, i, undulation.frequency_hz);
                        set(feature::wavelength, i++, undulation.wavelength_bl);
                    }
                }
            }
        }
        for (std::size_t i = 0; i < postures.size(); ++i) {
            states[i] = !recording.head_known && is_travelling(states[i]) ? State::moving : states[i];
            out.states[postures[i].frame] = states[i];
            const double speed = wave.speed_bl_per_s[i];
            set(feature::wave_speed, i, recording.head_known ? speed : std::abs(speed));
        }
        out.bouts = find_bouts(postures, states);
    }

    void shapes() const {
        for (std::size_t i = 0; i < postures.size(); ++i) {
            const Posture& posture = postures[i];
            set(feature::amplitude, i, 100 * posture.amplitude / posture.length);
            set(feature::max_amplitude, i, posture.amplitude * scale);
            set(feature::length, i, out.body_unit == Unit::bl ? NAN : posture.length);
            for (int joint = 1; recording.head_known && joint <= joint_count; ++joint) {
                set(feature::angle(joint), i, posture.angle_rad[joint - 1] * degrees_per_rad);
            }
        }
    }

    void core_differences(bool has_path) const {
        for (std::size_t i = 0; i < postures.size(); ++i) {
            const Posture& start = postures[i];
            const std::optional<Moment> end = find_moment(postures, start.time_s + out.window_s, out.window_s);
            if (!end) {
                continue;
            }
            const double span_s = end->time_s - start.time_s;
            if (has_path && end->after->path_piece == start.path_piece) {
                const double moved = distance(start.centroid, end->at(&Posture::centroid));
                set(feature::speed, i, heading(i) * moved * scale / span_s);
            }
            if (recording.head_known && end->after->head_piece == start.head_piece) {
                for (int joint = 0; joint < joint_count; ++joint) {
                    const double before = end->before->angle_rad[joint];
                    const double angle = before + end->fraction * (end->after->angle_rad[joint] - before);
                    set(feature::angular_velocity(joint + 1), i,
                        (angle - start.angle_rad[joint]) * degrees_per_rad / span_s);
                }
            }
        }
    }

    void travel() const {
        const double window_s = travel_window_s(out.window_s);
        for (std::size_t i = 0; i < postures.size(); ++i) {
            const std::optional<Moment> start = find_moment(postures, postures[i].time_s - window_s / 2, window_s);
            const std::optional<Moment> end = find_moment(postures, postures[i].time_s + window_s / 2, window_s);
            if (!start || !end || end->after->path_piece != start->before->path_piece) {
                continue;
            }
            const double moved = distance(start->at(&Posture::midbody), end->at(&Posture::midbody));
            set(feature::midbody_speed, i, heading(i) * moved * scale / (end->time_s - start->time_s));
            const Point course = end->at(&Posture::centroid) - start->at(&Posture::centroid);
            // A worm that undulates on the spot has no direction of travel.
            if (const auto& midline = track.frames[postures[i].frame].midline;
                midline && is_travelling(state(i)) && norm(course) > 0.01 * postures.body_length) {
                set(feature::track_amplitude, i, scale * extent_along(*midline, perpendicular(normalized(course))));
            }
        }
    }

    void flex() const;
};

/// Adds to each `sum[i]` the largest of `values` within `windows[i]`. The windows only move forward.
void add_sliding_maximum(const std::vector<double>& values, const std::vector<Stretch>& windows,
                         std::vector<double>& sum) {
    std::vector<std::size_t> leaders(values.size());  // A queue of positions whose values fall.
    std::size_t front = 0;
    std::size_t back = 0;
    std::size_t next = 0;
    for (std::size_t i = 0; i < windows.size(); ++i) {
        for (; next < windows[i].end; ++next) {
            while (back > front && values[leaders[back - 1]] <= values[next]) {
                --back;
            }
            leaders[back++] = next;
        }
        while (leaders[front] < windows[i].begin) {
            ++front;
        }
        sum[i] += values[leaders[front]];
    }
}

void Measurement::flex() const {
    const std::size_t count = postures.size();
    std::vector<Stretch> windows(count);
    Stretch window;
    for (std::size_t i = 0; i < count; ++i) {
        const double reach_s = flex_window_s / 2 + 1e-3;
        while (postures[window.begin].time_s < postures[i].time_s - reach_s) {
            ++window.begin;
        }
        while (window.end < count && postures[window.end].time_s <= postures[i].time_s + reach_s) {
            ++window.end;
        }
        windows[i] = window;
    }
    constexpr int cells = profile_cells / flex_segments;
    std::vector<double> range_sum(count);
    std::vector<double> bends(count);
    for (int first = cells; first < profile_cells; first += cells) {
        for (std::size_t i = 0; i < count; ++i) {
            bends[i] = 0;
            for (int cell = first; cell < first + cells; ++cell) {
                bends[i] += (postures[i].tangent_rad[cell] - postures[i].tangent_rad[cell - cells]) / cells;
            }
        }
        add_sliding_maximum(bends, windows, range_sum);
        std::ranges::transform(bends, bends.begin(), std::negate());
        add_sliding_maximum(bends, windows, range_sum);
    }
    for (std::size_t i = 0; i < count; ++i) {
        const Posture& first = postures[windows[i].begin];
        const Posture& last = postures[windows[i].last()];
        const double seen_s = static_cast<double>(windows[i].end - windows[i].begin) * postures.interval_s;
        if (seen_s > 2 * flex_window_s / 3 && last.time_s - first.time_s + postures.interval_s > 0.9 * flex_window_s &&
            first.head_piece == last.head_piece) {
            set(feature::flex, i, range_sum[i] / (flex_segments - 1) * degrees_per_rad);
        }
    }
}

}  // namespace

std::string_view to_string(State state) {
    constexpr std::array<std::string_view, 7> words{"all", "forward", "reverse", "pause", "turn", "moving", "unknown"};
    return words[static_cast<std::size_t>(state)];
}

double shortest_window_s(const Recording& recording) {
    double window_s = standard_window_s;
    for (const Track& track : recording.tracks) {
        if (const double interval_s = frame_interval_s(track); too_sparse(interval_s, window_s)) {
            window_s = interval_s;
        }
    }
    return window_s;
}

TrackFeatures measure_features(const Recording& recording, const Track& track, const FeatureOptions& options) {
    const Postures postures = measure_postures(track, recording.head_known);
    const BodyWave wave = follow_body_wave(postures);
    const bool in_um = recording.unit == Unit::um && !options.body_lengths;
    TrackFeatures out{.worm = track.worm,
                      .length_unit = in_um ? Unit::um : Unit::bl,
                      .body_unit = options.body_lengths ? Unit::bl : recording.unit,
                      .head_known = recording.head_known,
                      .window_s = options.window_s,
                      .body_length = postures.body_length,
                      .time_s = std::vector<double>(track.frames.size()),
                      .states = std::vector<State>(track.frames.size(), State::unknown)};
    std::ranges::transform(track.frames, out.time_s.begin(), &Frame::time_s);
    for (std::vector<double>& values : out.values) {
        values.assign(track.frames.size(), NAN);
    }
    const Measurement measure{recording, track, postures, wave, out, in_um ? 1 : 1 / postures.body_length};
    measure.states_and_undulation();
    const bool held_in_place = is_held_in_place(recording, postures, wave, out);
    const bool has_path = recording.path_known && !held_in_place;
    measure.shapes();
    measure.flex();
    if (!too_sparse(postures.interval_s, out.window_s)) {
        measure.core_differences(has_path);
    }
    if (has_path && !too_sparse(postures.interval_s, travel_window_s(out.window_s))) {
        measure.travel();
    }
    out.omissions = explain_omissions(recording, postures, wave, out, held_in_place);
    return out;
}

}  // namespace wormgait
