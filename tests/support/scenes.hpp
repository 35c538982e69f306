#pragma once

#include "analyzer/render/render_settings.hpp"
#include "common/skeleton/recording.hpp"

namespace wormgait::test {

enum class Behaviour {
    crawling,      ///< Forward, with one short reversal.
    coiling,       ///< A turn so tight that the head crosses the body.
    resting,       ///< Still for two minutes, between two short crawls.
    reversing,     ///< Backward for three quarters of the time.
    leaving,       ///< Out of a still view and back, twice.
    touching,      ///< Two worms brush past each other, head on.
    side_by_side,  ///< Two worms meet, crawl flank to flank, and part.
    crossing,      ///< One worm crawls over another.
    passer_by,     ///< The first worm dwells; the second enters the view, passes close and leaves.
    swimming,      ///< Three to five swimmers.
    no_worm
};
inline constexpr int behaviour_count = 11;

/// What to render for a test of the tracker. Tests that use it link the analyzer.
struct Scene {
    Behaviour behaviour = Behaviour::crawling;
    Recording recording;  ///< In um, at 2 to 70 frames a second, with 700 frames at most.
    RenderSettings settings;
    std::string description;  ///< The behaviour, the seed, the rate and the flags of `render`.
};

/// A behaviour on the rig of `mixture_settings(seed)`, in a frame that holds all but those who are meant to leave it.
/// `longest_worm_px` bounds the cost.
Scene make_scene(Behaviour behaviour, std::uint64_t seed, double longest_worm_px = 500);

/// Consecutive seeds take the behaviours in turn.
Scene make_scene(std::uint64_t seed, double longest_worm_px = 500);

/// The least distance between two midlines.
double gap_between(const Midline& a, const Midline& b);

}  // namespace wormgait::test
