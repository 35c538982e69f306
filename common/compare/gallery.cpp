#include "common/compare/gallery.hpp"

#include <algorithm>

#include "common/compare/findings.hpp"
#include "common/report/wording.hpp"
#include "common/report/worm_pictures.hpp"
#include "common/skeleton/skeleton_file.hpp"
#include "common/support/error.hpp"

namespace wormgait {
namespace {

constexpr double cycles_shown = 6;
constexpr double longest_excerpt_s = 30;
constexpr std::size_t most_paths = 10;
constexpr double longest_path_s = 300;

std::vector<Frame> read_frames(const Animal& animal) {
    Recording recording = read_skeleton_file(animal.file);
    if (animal.track >= recording.tracks.size() || recording.tracks[animal.track].frames.size() != animal.frames) {
        throw InputError("{}: the file changed during the comparison. Run it again.", animal.file.string());
    }
    see_through(animal.borrowed, recording.tracks[animal.track]);
    return std::move(recording.tracks[animal.track].frames);
}

/// The animal nearest its side's mean frequency and amplitude, among those with a bout long enough to show.
const Animal& typical_animal(const Side& side, const StateComparison& gait, std::size_t index, double wanted_s) {
    const auto bout_s = [&](const Animal& animal) {
        const StateDigest& digest = animal.states.at(gait.state);
        return digest.long_enough ? digest.longest_bout.duration_s : 0;
    };
    const double enough_s = std::min(wanted_s, 0.7 * bout_s(*std::ranges::max_element(side.animals, {}, bout_s)));
    return *std::ranges::min_element(side.animals, {}, [&](const Animal& animal) {
        double distance = 0;
        for (const FeatureId id : {feature::frequency, feature::amplitude}) {
            const double ratio = animal.states.at(gait.state).features[id].mean / gait[id].sample[index].estimate.mean;
            distance += std::isfinite(ratio) ? std::abs(ratio - 1) : 1;
        }
        return std::pair{bout_s(animal) < enough_s, distance};
    });
}

struct Excerpt {
    std::string title;
    std::string origin;
    std::vector<Frame> frames;
    double period_s = NAN;

    [[nodiscard]] double duration_s() const {
        return frames.empty() ? 0 : frames.back().time_s - frames.front().time_s;
    }
};

/// The middle of each side's typical animal's longest bout.
std::array<Excerpt, 2> excerpts_of(const Comparison& comparison, const StateComparison& gait) {
    const auto& frequency = gait[feature::frequency].sample;
    double wanted_s =
        std::fmin(longest_excerpt_s, cycles_shown / std::fmin(frequency[0].estimate.mean, frequency[1].estimate.mean));
    const std::array animals{&typical_animal(comparison.side(0), gait, 0, wanted_s),
                             &typical_animal(comparison.side(1), gait, 1, wanted_s)};
    for (const Animal* animal : animals) {
        // The panels share a time axis, on which a brief bout must still be legible.
        wanted_s = std::min(wanted_s, 3 * animal->states.at(gait.state).longest_bout.duration_s);
    }
    std::array<Excerpt, 2> excerpts;
    for (const std::size_t side : {0, 1}) {
        const Animal& animal = *animals[side];
        const StateDigest& digest = animal.states.at(gait.state);
        const std::vector<Frame> frames = read_frames(animal);
        const std::size_t length = digest.longest_bout.end - digest.longest_bout.begin;
        const std::size_t count = std::min<double>(length, wanted_s / animal.frame_interval_s + 1);
        const auto first = frames.begin() + digest.longest_bout.begin + (length - count) / 2;
        excerpts[side] = {fmt::format("{}: {}", state_title(gait.state), shortened(comparison.side(side).label, 30)),
                          fmt::format("{}, from {:.1f} s", shortened(animal.name, 44), first->time_s),
                          {first, first + count},
                          1 / digest.features[feature::frequency].mean};
    }
    return excerpts;
}

void draw_heading(Svg& svg, Point at, std::size_t side, std::string_view title, std::string_view detail) {
    svg.text(at, title, {.size = 13, .colour = group_style(side).colour, .bold = true});
    svg.text(at + Point{0, 16}, detail, {.size = 11, .colour = colour::muted});
}

Figure kymograph_figure(std::span<const std::array<Excerpt, 2>> rows, bool directed) {
    constexpr double pitch = 208;
    Svg svg(figure_width, pitch * rows.size());
    for (std::size_t row = 0; row < rows.size(); ++row) {
        const double duration_s = std::max(rows[row][0].duration_s(), rows[row][1].duration_s());
        for (const std::size_t side : {0, 1}) {
            const Excerpt& excerpt = rows[row][side];
            const Box area{40 + 420.0 * side, 42 + pitch * row, 372, 120};
            draw_heading(svg, {area.left, area.top - 28}, side, excerpt.title, excerpt.origin);
            draw_kymograph(svg, area, excerpt.frames, duration_s, directed);
        }
    }
    draw_curvature_key(svg, {856, 42, 12, 120});
    return {"Curvature kymographs",
            fmt::format("Each stripe is one bend passing along the body{}. Closer stripes mean faster undulation; grey "
                        "means no midline. Shown is the longest bout, or its middle, of the animal or run nearest its "
                        "side’s mean frequency and amplitude.",
                        directed ? ": from head to tail going forward, from tail to head in reverse" : ""),
            std::move(svg)};
}

Figure posture_figure(std::span<const std::array<Excerpt, 2>> rows, bool directed) {
    constexpr double pitch = 176;
    Svg svg(figure_width, pitch * rows.size());
    for (std::size_t row = 0; row < rows.size(); ++row) {
        for (const std::size_t side : {0, 1}) {
            const Excerpt& excerpt = rows[row][side];
            const Box area{40 + 440.0 * side, 34 + pitch * row, 400, 122};
            draw_heading(svg, {area.left, area.top - 20}, side, excerpt.title, "");
            const double cycle_s = std::fmin(excerpt.period_s, excerpt.duration_s());
            draw_postures(svg, area, excerpt.frames, (excerpt.duration_s() - cycle_s) / 2, cycle_s, 7,
                          group_style(side).colour);
        }
    }
    return {
        "Postures through one undulation",
        fmt::format("From the middle of each kymograph, scaled to one length, with the {} (dot) up. The midlines are "
                    "data; the width is drawn for the eye.",
                    directed ? "head" : "first point"),
        std::move(svg)};
}

/// Animals spread evenly over those that have a path.
std::vector<const Animal*> path_animals(const Side& side) {
    std::vector<const Animal*> known;
    for (const Animal& animal : side.animals) {
        if (animal.path_known) {
            known.push_back(&animal);
        }
    }
    std::vector<const Animal*> chosen(std::min(known.size(), most_paths));
    for (std::size_t index = 0; index < chosen.size(); ++index) {
        chosen[index] = known[index * known.size() / chosen.size()];
    }
    return chosen;
}

std::optional<Figure> path_figure(const Comparison& comparison) {
    const std::array animals{path_animals(comparison.side(0)), path_animals(comparison.side(1))};
    if (animals[0].empty() && animals[1].empty()) {
        return std::nullopt;
    }
    double duration_s = longest_path_s;
    for (const auto& group : animals) {
        double longest_s = NAN;
        for (const Animal* animal : group) {
            longest_s = std::fmax(longest_s, animal->frames * animal->frame_interval_s);
        }
        duration_s = std::fmin(duration_s, longest_s);
    }
    constexpr Point size{400, 220};
    std::array<std::vector<Polyline>, 2> paths;
    double pixels_per_unit = size.x / (comparison.sides.options.body_lengths ? 1 : reference_length_um);
    for (const std::size_t side : {0, 1}) {
        for (const Animal* animal : animals[side]) {
            const double scale = comparison.sides.options.body_lengths ? 1 / animal->body_length : 1;
            paths[side].push_back(centroid_path(read_frames(*animal), duration_s, scale, 400));
        }
        const Point extent = path_extent(paths[side]);
        pixels_per_unit = std::min({pixels_per_unit, size.x / extent.x, size.y / extent.y});
    }
    Svg svg(figure_width, size.y + 72);
    for (const std::size_t side : {0, 1}) {
        const Side& own = comparison.side(side);
        const Box area{40 + 440.0 * side, 44, size.x, size.y};
        const std::string part =
            paths[side].size() < own.animals.size() ? fmt::format("{} of ", paths[side].size()) : "";
        const char* origin = own.count_with(&Animal::path_modelled) > 0 ? ", a model's estimate" : "";
        draw_heading(svg, {area.left, 14}, side, shortened(own.label, 44),
                     paths[side].empty() ? "" : part + counted(own.animals.size(), own.noun()) + origin);
        if (paths[side].empty()) {
            svg.rectangle(area, blend(colour::grid, colour::white, 0.6));
            svg.text(area.centre(), "These files hold no path.", {12, Anchor::middle, colour::muted});
        } else {
            draw_paths(svg, area, paths[side], pixels_per_unit, comparison.sides.length_unit(), group_style(side));
        }
    }
    return Figure{"Paths",
                  fmt::format("The centroid over at most {}, from a common start (ring), at one scale. Where the view "
                              "jumped, the longest unbroken stretch is used.",
                              show_duration(duration_s)),
                  std::move(svg)};
}

}  // namespace

Gallery draw_gallery(const Comparison& comparison) {
    Gallery gallery{.paths = path_figure(comparison)};
    std::vector<std::array<Excerpt, 2>> rows;
    for (const StateComparison* gait : comparison.shared_gaits()) {
        rows.push_back(excerpts_of(comparison, *gait));
    }
    if (!rows.empty()) {
        const bool directed = comparison.gaits[0].state != State::moving;
        gallery.kymographs = kymograph_figure(rows, directed);
        gallery.postures = posture_figure(rows, directed);
    }
    return gallery;
}

}  // namespace wormgait
