#include "common/features/states.hpp"

namespace wormgait {
namespace {

// The limits of a pause and of a bout follow Yemini et al. 2013, who apply them to the midbody's speed.
constexpr double slowest_wave_bl_per_s = 0.025;
constexpr double least_travel_bl = 0.05;
constexpr double shortest_pause_s = 0.5;

// A turn lasts while the tips are nearer than the first distance, and must bring them within the second.
constexpr double folded_bl = 0.45;
constexpr double closed_bl = 0.25;

// Trackers often lose a worm for the whole time that it touches itself.
constexpr double longest_gap_in_bout_s = 1;
constexpr double longest_gap_in_turn_s = 5;

void fill(std::vector<State>& states, Stretch part, State state) {
    std::fill(states.data() + part.begin, states.data() + part.end, state);
}

double duration_s(const Postures& postures, Stretch part) {
    return postures[part.last()].time_s - postures[part.begin].time_s + postures.interval_s;
}

void read_directions(const Postures& postures, const BodyWave& wave, Stretch section, std::vector<State>& states) {
    const auto runs = [&] { return split_stretch(section, [&](std::size_t i) { return states[i] == states[i - 1]; }); };
    for (std::size_t i = section.begin; i < section.end; ++i) {
        const double speed = wave.speed_bl_per_s[i];
        states[i] = std::abs(speed) < slowest_wave_bl_per_s ? State::pause
                    : speed > 0                             ? State::forward
                                                            : State::reverse;
    }
    for (const Stretch run : runs()) {
        // Each frame stands for half the step on either side of it.
        const std::vector<double>& travel = wave.travel_bl;
        const double from = (travel[run.begin] + travel[std::max(run.begin, section.begin + 1) - 1]) / 2;
        const double to = (travel[run.last()] + travel[std::min(run.end, section.last())]) / 2;
        if (std::abs(to - from) < least_travel_bl) {
            fill(states, run, State::pause);
        }
    }
    // A hesitation, or the instant of changing direction, is shared between the bouts beside it.
    for (const Stretch run : runs()) {
        if (states[run.begin] != State::pause || duration_s(postures, run) > shortest_pause_s + 1e-3) {
            continue;
        }
        const State before = run.begin > section.begin ? states[run.begin - 1] : State::unknown;
        const State after = run.end < section.end ? states[run.end] : before;
        const std::size_t middle = before == State::unknown ? run.begin : (run.begin + run.end) / 2;
        fill(states, {run.begin, middle}, before);
        fill(states, {middle, run.end}, after);
    }
}

/// The mean over half a second starts a bout early and ends it late. A briefer one gives those frames to the pause.
void sharpen_pauses(const Postures& postures, const BodyWave& wave, Stretch section, std::vector<State>& states) {
    const auto still = [&](std::size_t i) {
        const double speed = mean_wave_speed(postures, wave, section, i, standard_window_s);
        return (states[i] == State::forward ? speed : -speed) < slowest_wave_bl_per_s;
    };
    for (Stretch run : split_stretch(section, [&](std::size_t i) { return states[i] == states[i - 1]; })) {
        if (states[run.begin] == State::pause) {
            continue;
        }
        while (run.begin > section.begin && run.begin < run.last() && states[run.begin - 1] == State::pause &&
               still(run.begin)) {
            states[run.begin++] = State::pause;
        }
        while (run.end < section.end && run.begin < run.last() && states[run.end] == State::pause &&
               still(run.last())) {
            states[--run.end] = State::pause;
        }
    }
}

void mark_turns(const Postures& postures, bool head_known, std::vector<State>& states) {
    const auto folded = [&](std::size_t i) { return postures[i].tip_distance_bl < folded_bl || postures[i].coiled; };
    // A folded worm that the tracker then loses has almost always touched itself.
    const auto closed = [](const Posture& posture) {
        const bool hidden = posture.coiled || posture.beside_gap;
        return posture.tip_distance_bl < (hidden ? folded_bl : closed_bl);
    };
    const auto alike = [&](std::size_t i) {
        return folded(i) == folded(i - 1) && postures.step_s(i) < longest_gap_in_turn_s;
    };
    for (Stretch run : split_stretch({0, postures.size()}, alike)) {
        if (!folded(run.begin)) {
            continue;
        }
        // Reversals bend deeply too, so one that runs into the fold or out of it keeps its frames.
        while (head_known && run.begin < run.end && states[run.begin] == State::reverse) {
            ++run.begin;
        }
        while (head_known && run.begin < run.end && states[run.last()] == State::reverse) {
            --run.end;
        }
        if (std::any_of(postures.all.data() + run.begin, postures.all.data() + run.end, closed)) {
            fill(states, run, State::turn);
        }
    }
}

}  // namespace

std::vector<State> read_states(const Postures& postures, const BodyWave& wave, bool head_known) {
    std::vector<State> states(postures.size(), State::unknown);
    for (const Stretch section : wave.sections) {
        read_directions(postures, wave, section, states);
        sharpen_pauses(postures, wave, section, states);
    }
    if (!wave.sections.empty()) {
        mark_turns(postures, head_known, states);
    }
    return states;
}

std::vector<Bout> find_bouts(const Postures& postures, const std::vector<State>& states) {
    std::vector<Bout> bouts;
    Stretch open;
    for (std::size_t i = 0; i < postures.size(); ++i) {
        if (states[i] == State::unknown) {
            continue;
        }
        const double longest_gap_s = states[i] == State::turn ? longest_gap_in_turn_s : longest_gap_in_bout_s;
        if (bouts.empty() || bouts.back().state != states[i] ||
            postures[i].time_s - postures[open.last()].time_s > longest_gap_s + postures.interval_s) {
            bouts.push_back({.state = states[i], .begin = postures[i].frame});
            open.begin = i;
        }
        open.end = i + 1;
        bouts.back().end = postures[i].frame + 1;
        bouts.back().duration_s = duration_s(postures, open);
    }
    return bouts;
}

}  // namespace wormgait
