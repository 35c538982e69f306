#include "common/features/plausibility.hpp"

#include <fmt/core.h>

#include "common/features/states.hpp"

namespace wormgait {
namespace {

// A crawler on agar covers over half of its wave's travel. Spans are long enough to outgrow the sway of a centred
// worm's centroid, and too short for a worm to circle back unseen.
constexpr double shortest_span_bl = 0.5;
constexpr double longest_span_bl = 3;
constexpr double least_evidence_bl = 2;
constexpr double least_progress = 0.1;
constexpr double fastest_crawl_hz = 1.2;

constexpr double shortest_worm_um = 150;
constexpr double longest_worm_um = 2000;

bool crawls(const TrackFeatures& features) {
    return summarise(features, State::all, feature::wavelength).median < shortest_swimming_wave_bl &&
           summarise(features, State::all, feature::frequency).median < fastest_crawl_hz;
}

}  // namespace

bool is_held_in_place(const Recording& recording, const Postures& postures, const BodyWave& wave,
                      const TrackFeatures& features) {
    if (!recording.path_known || recording.source == Source::sim || recording.path_is_modelled()) {
        return false;  // A model may truly slip.
    }
    const auto state = [&](std::size_t i) { return features.states[postures[i].frame]; };
    const auto joined = [&](std::size_t i) {
        return state(i) == state(i - 1) && postures[i].path_piece == postures[i - 1].path_piece;
    };
    double wave_bl = 0;
    double moved_bl = 0;
    for (const Stretch section : wave.sections) {
        for (const Stretch run : split_stretch(section, joined)) {
            if (!is_travelling(state(run.begin))) {
                continue;
            }
            for (std::size_t i = run.begin; i < run.end;) {
                const std::size_t start = i;
                double span_bl = 0;
                double farthest = 0;
                for (; i < run.end && span_bl < longest_span_bl; ++i) {
                    span_bl = std::abs(wave.travel_bl[i] - wave.travel_bl[start]);
                    farthest = std::max(farthest, distance(postures[i].centroid, postures[start].centroid));
                }
                if (span_bl >= shortest_span_bl) {
                    wave_bl += span_bl;
                    moved_bl += farthest / postures.body_length;
                }
            }
        }
    }
    return wave_bl >= least_evidence_bl && moved_bl < least_progress * wave_bl && crawls(features);
}

std::string doubt_length(double length_um) {
    if (length_um < shortest_worm_um || length_um > longest_worm_um) {
        return fmt::format("A worm is {:.{}f} um long, but every stage of C. elegans lies between {} and {} um.",
                           length_um, length_um < 10 ? 3 : 0, shortest_worm_um, longest_worm_um);
    }
    return "";
}

}  // namespace wormgait
