#include "tests/support/scenes.hpp"

#include <fmt/core.h>

#include <cstdlib>
#include <map>

#include "analyzer/render/render_output.hpp"
#include "analyzer/track/drawing.hpp"
#include "analyzer/track/track_recording.hpp"
#include "tests/support/test_support.hpp"

namespace wormgait::test {
namespace {

/// A tracked recording against the truth, in frames.
struct Score {
    int in_view = 0;       ///< True worms wholly in the picture.
    int reported = 0;      ///< Midlines.
    int right = 0;         ///< Midlines within 5 % of a body length of a true one, either end first.
    int wrong = 0;         ///< Midlines further than 10 % from any.
    int with_head = 0;     ///< Midlines whose head is said to be known.
    int wrong_head = 0;    ///< Where the head is said to be known.
    int wrong_animal = 0;  ///< Midlines of another animal than most of their track.
    int of_first = 0;      ///< Midlines of the scene's first animal.
};

bool is_in_view(const Midline& midline, const RenderSettings& settings) {
    const double margin = 0.06 * arc_length(midline) + settings.border_px;
    return std::ranges::all_of(midline, [&](Point p) {
        return std::min({p.x, p.y, settings.width_px - p.x, settings.height_px - p.y}) > margin;
    });
}

void score_track(const Recording& found, const Track& track, const Recording& truth, Score& score) {
    std::map<std::size_t, int> frames_of_animal;
    for (const Frame& frame : track.frames) {
        if (!frame.midline) {
            continue;
        }
        const Midline midline = in_picture(found, frame);
        const Midline turned = to_stations(Polyline(midline.rbegin(), midline.rend()));
        std::tuple<double, std::size_t, bool> best{1, 0, false};
        for (std::size_t animal = 0; animal < truth.tracks.size(); ++animal) {
            if (const Frame* real = frame_at(truth.tracks[animal], frame.index); real != nullptr && real->midline) {
                const double length = arc_length(*real->midline);
                best = std::min(best, {rms_distance(midline, *real->midline) / length, animal, false});
                best = std::min(best, {rms_distance(turned, *real->midline) / length, animal, true});
            }
        }
        const auto [error, animal, is_turned] = best;
        ++score.reported;
        score.right += error <= 0.05 ? 1 : 0;
        score.wrong += error > 0.1 ? 1 : 0;
        if (error <= 0.1) {
            ++frames_of_animal[animal];
            score.wrong_head += is_turned && found.head_known ? 1 : 0;
        }
    }
    int most = 0;
    for (const auto& [animal, frames] : frames_of_animal) {
        score.wrong_animal += std::min(most, frames);
        most = std::max(most, frames);
    }
    score.of_first += frames_of_animal[0];
}

/// Checks what must hold in every scene, and adds its frames to `total`.
void check_scene(std::uint64_t seed, Score& total) {
    const Scene scene = make_scene(seed, 160);
    INFO(scene.description);
    const Renderer renderer(scene.recording, scene.settings);
    const Scratch scratch;
    write_rendering(renderer, scratch / "scene.tif");
    const bool one_wanted = scene.recording.tracks.size() <= 1 || scene.behaviour == Behaviour::passer_by;
    const TrackSettings settings{.fps = renderer.staging().frames_per_second(), .worms = one_wanted ? 1 : 0};
    Recording found;
    const std::string error = error_of([&] { found = track_recording(scratch / "scene.tif", settings).recording; });
    if (scene.behaviour == Behaviour::no_worm) {
        CHECK(contains(error, "no worm was found"));
        return;
    }
    CHECK(error == "");
    const Recording truth = renderer.truth();
    for (std::size_t animal = 0; animal < (one_wanted ? 1 : truth.tracks.size()); ++animal) {
        for (const Frame& frame : truth.tracks[animal].frames) {
            total.in_view += frame.midline && is_in_view(*frame.midline, renderer.settings()) ? 1 : 0;
        }
    }
    Score score;
    for (const Track& track : found.tracks) {
        score_track(found, track, truth, score);
    }
    CHECK(score.wrong_head == 0);
    CHECK(score.wrong_animal == 0);
    CHECK((!one_wanted || score.of_first >= score.right));
    total.reported += score.reported;
    total.right += score.right;
    total.wrong += score.wrong;
    total.with_head += found.head_known ? score.reported : 0;
}

/// Two scenes of each behaviour. WORMGAIT_SCENES=FIRST-LAST chooses other seeds.
TEST_CASE("seeded mixtures of what labs film are tracked with no settings") {
    std::uint64_t first = 0;
    std::uint64_t last = 2 * behaviour_count - 1;
    if (char* chosen = std::getenv("WORMGAIT_SCENES")) {
        first = std::strtoull(chosen, &chosen, 10);
        last = *chosen == 0 ? first : std::strtoull(chosen + 1, nullptr, 10);
    }
    Score total;
    for (std::uint64_t seed = first; seed <= last; ++seed) {
        check_scene(seed, total);
    }
    MESSAGE(fmt::format("{} worm-frames in view; {} midlines, {} right, {} wrong, {} with a head", total.in_view,
                        total.reported, total.right, total.wrong, total.with_head));
    CHECK(total.right >= 0.93 * total.in_view);
    CHECK(total.wrong <= 0.005 * total.reported);
}

}  // namespace
}  // namespace wormgait::test
