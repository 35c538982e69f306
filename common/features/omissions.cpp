#include "common/features/omissions.hpp"

#include <fmt/core.h>

#include <bitset>

#include "common/features/plausibility.hpp"

namespace wormgait {
namespace {

using Ids = std::vector<FeatureId>;

template <typename Wanted>
Ids features_where(Wanted wanted) {
    Ids ids;
    for (FeatureId id = 0; id < feature::count; ++id) {
        if (wanted(feature_catalogue()[id])) {
            ids.push_back(id);
        }
    }
    return ids;
}

Ids angular_velocities() {
    return features_where([](const FeatureInfo& info) { return info.name.starts_with("angular_velocity"); });
}

/// The 24 features of the joints are always left out together, and named as "angle_*".
std::string in_words(const Ids& ids) {
    std::string words;
    for (const FeatureId id : ids) {
        std::string_view name = feature_catalogue()[id].name;
        if (name.ends_with("_01")) {
            name.remove_suffix(2);
            words.append(words.empty() ? "" : ", ").append(name).append("*");
        } else if (name.back() > '9') {
            words.append(words.empty() ? "" : ", ").append(name);
        }
    }
    return words;
}

/// Collects the reasons. A feature that has no value at all gets only the first reason that applies.
class Reasons {
public:
    Reasons(const Postures& postures, const TrackFeatures& features) : postures_(postures), features_(features) {}

    void whole(Ids ids, std::string reason) {
        drop_explained(ids);
        for (const FeatureId id : ids) {
            explained_.set(id);
        }
        add(std::move(ids), features_.states.size(), true, std::move(reason));
    }

    /// For the frames that have a midline and yet no value for the first of `ids`.
    void partial(Ids ids, std::string reason) {
        drop_explained(ids);
        if (ids.empty()) {
            return;
        }
        const std::vector<double>& values = features_.values[ids[0]];
        const std::size_t missing = std::ranges::count_if(
            postures_.all, [&](const Posture& posture) { return std::isnan(values[posture.frame]); });
        add(std::move(ids), missing, missing == postures_.size(), std::move(reason));
    }

    /// For what is no feature.
    void other(std::string what, std::size_t frames, std::string reason) {
        if (frames > 0) {
            all_.push_back({.what = std::move(what), .frames = frames, .reason = std::move(reason)});
        }
    }

    std::vector<Omission> take() { return std::move(all_); }

private:
    void drop_explained(Ids& ids) const {
        std::erase_if(ids, [&](FeatureId id) { return explained_[id]; });
    }

    void add(Ids ids, std::size_t frames, bool whole_track, std::string reason) {
        if (!ids.empty() && frames > 0) {
            std::string what = in_words(ids);
            all_.push_back({std::move(ids), std::move(what), frames, whole_track, std::move(reason)});
        }
    }

    const Postures& postures_;
    const TrackFeatures& features_;
    std::bitset<feature::count> explained_;
    std::vector<Omission> all_;
};

void explain_header(const Recording& recording, const TrackFeatures& features, Reasons& reasons) {
    if (!recording.path_known) {
        reasons.whole(features_where([](const FeatureInfo& info) { return info.needs_path; }),
                      "The path is unknown: the view followed the worm, so its travel cannot be read. wave_speed "
                      "needs no path.");
    }
    if (!recording.head_known) {
        reasons.whole(features_where([](const FeatureInfo& info) { return info.needs_head; }),
                      "The head is unknown, so joints cannot be numbered, speeds have no sign, and forward and "
                      "reverse are both 'moving'. Name it with wormanalyzer track --head.");
    }
    if (features.body_unit == Unit::bl) {
        reasons.whole({feature::length}, "Lengths are in body lengths, which leaves the body itself without a size.");
    }
}

void explain_frame_rate(const Postures& postures, const BodyWave& wave, const TrackFeatures& features,
                        Reasons& reasons) {
    const auto sparse = [&](const Ids& ids, double window_s) {
        if (too_sparse(postures.interval_s, window_s)) {
            reasons.whole(ids, fmt::format("Frames are {0:.3g} s apart, too far for a difference over {1:.3g} s. Use "
                                           "--window {0:.3g} for every recording that you will compare.",
                                           postures.interval_s, window_s));
        }
    };
    Ids differences = angular_velocities();
    differences.insert(differences.begin(), feature::speed);
    sparse(differences, features.window_s);
    sparse({feature::midbody_speed, feature::track_amplitude}, travel_window_s(features.window_s));
    if (wave.sections.empty()) {
        reasons.whole({feature::frequency, feature::wavelength, feature::wave_speed, feature::time_fraction,
                       feature::bout_count, feature::bout_duration, feature::reversal_rate, feature::omega_turn_rate},
                      wave.undersampled
                          ? fmt::format("At {:.3g} frames a second the body wave cannot be followed, so no frame has "
                                        "a state. Film crawling at 2 or more, and swimming at 5 or more.",
                                        1 / postures.interval_s)
                          : "No run of midlines is long enough to follow the body wave, so no frame has a state.");
    }
}

void explain_frames(const Recording& recording, const Postures& postures, const TrackFeatures& features,
                    Reasons& reasons) {
    const std::size_t lost = features.states.size() - postures.size();
    reasons.other("every feature", lost, "The frame has no midline. Reversals and turns in such frames can be missed.");
    reasons.other("state", std::ranges::count(features.states, State::unknown) - lost,
                  "The body wave could not be followed through the frame.");
    reasons.other("differences of position", recording.path_known ? postures.leaps : 0,
                  "The worm leaps further than it can move, as when a stage moves. No speed spans the leap.");
    reasons.other("differences of shape", postures.head_swaps,
                  "Head and tail change places, so on one side of the swap the joints and the direction are "
                  "wrong. Correct the head in the skeleton file.");
    const std::string later = fmt::format("There is no midline {:.3g} s later, or ", features.window_s);
    const std::string around =
        fmt::format("There is no midline {:.3g} s before or after, or ", travel_window_s(features.window_s) / 2);
    reasons.partial({feature::speed}, later + "the view jumps in between.");
    reasons.partial(angular_velocities(), later + "head and tail change places in between.");
    reasons.partial({feature::midbody_speed}, around + "the view jumps in between.");
    reasons.partial({feature::track_amplitude}, around + "the view jumps, or the worm is not travelling.");
    reasons.partial({feature::wave_speed}, "The run of midlines is too short to follow the body wave.");
    reasons.partial({feature::frequency, feature::wavelength},
                    "The worm pauses or turns, or is not seen to travel for half an undulation.");
    reasons.partial({feature::flex}, "Too little of the 5 s around the frame has a midline.");
}

}  // namespace

std::vector<Omission> explain_omissions(const Recording& recording, const Postures& postures, const BodyWave& wave,
                                        const TrackFeatures& features, bool held_in_place) {
    if (postures.all.empty()) {
        return {{features_where([](const FeatureInfo&) { return true; }), "every feature", features.states.size(), true,
                 "No frame has a midline. The status column of the skeleton file says why."}};
    }
    Reasons reasons(postures, features);
    if (held_in_place) {
        reasons.whole(features_where([](const FeatureInfo& info) { return info.needs_path; }),
                      std::string(held_in_place_reason));
    }
    explain_header(recording, features, reasons);
    explain_frame_rate(postures, wave, features, reasons);
    explain_frames(recording, postures, features, reasons);
    return reasons.take();
}

}  // namespace wormgait
