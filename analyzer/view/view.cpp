#include "analyzer/view/view.hpp"

#include <fmt/core.h>

#include "analyzer/view/jumps.hpp"
#include "common/support/quantile.hpp"

namespace wormgait {
namespace {

template <typename Values, typename Value>
double share_of(const Values& values, Value value) {
    return static_cast<double>(std::ranges::count(values, value)) / static_cast<double>(values.size());
}

/// Whether a worm stays about the middle of the picture, or fills it, as it would if the view followed it.
bool is_held(const Witness& witness, cv::Size picture) {
    const Point middle{picture.width / 2.0, picture.height / 2.0};
    std::vector<double> strays;
    for (const Stride& stride : witness.strides) {
        strays.push_back(distance(stride.place, middle));
    }
    return quantile(strays, 0.95) < 0.5 * witness.length_px ||
           std::max(picture.width, picture.height) < 2 * witness.length_px;
}

/// Whether a worm undulates on the spot.
bool treads(const Testimony& testimony) {
    double travel = 0;
    double predicted = 0;
    for (const Leg& leg : testimony.legs) {
        travel += norm(leg.travel);
        predicted += norm(leg.predicted);
    }
    return travel < 0.4 * predicted;
}

Point heading_of(const Testimony& testimony) {
    Point sum;
    for (const Leg& leg : testimony.legs) {
        sum += leg.predicted;
    }
    return normalized(sum);
}

/// Whether another worm, at the same time, treads or crawls as on a still plate. A view can follow two worms
/// only if they crawl abreast.
bool has_alibi(std::size_t who, std::span<const Witness> witnesses, std::span<const Testimony> testimonies) {
    const std::int64_t from = witnesses[who].strides.front().from;
    const std::int64_t to = witnesses[who].strides.back().to;
    for (std::size_t i = 0; i < witnesses.size(); ++i) {
        const std::vector<Stride>& strides = witnesses[i].strides;
        const bool together = 2 * (std::min(to, strides.back().to) - std::max(from, strides.front().from)) > to - from;
        const bool abreast = !witnesses[i].swims && !witnesses[who].swims &&
                             dot(heading_of(testimonies[i]), heading_of(testimonies[who])) > 0.7;
        if (i != who && together && ((treads(testimonies[i]) && !abreast) || testimonies[i].confirms())) {
            return true;
        }
    }
    return false;
}

/// Whether a worm that does not grip the plate may yet be moving as it seems to. `held` is what following looks like.
bool may_slip(const Witness& witness, const Testimony& testimony, bool held) {
    const bool steady = testimony.grip > 0.08 && testimony.odd_share() < 0.3;
    return witness.swims ? steady || !held : steady && !held;
}

/// Cuts out long runs of odd legs: there the view followed a worm that it otherwise left alone.
void cut_odd_runs(const Testimony& testimony, std::span<const Footing> footings, ViewPath& path) {
    for (auto run = testimony.odd.begin(); run != testimony.odd.end();) {
        run = std::find(run, testimony.odd.end(), true);
        const auto end = std::find(run, testimony.odd.end(), false);
        if (end - run >= 4) {
            // The move may have begun or ended in the leg on either side.
            const std::size_t first = std::max<std::ptrdiff_t>(run - testimony.odd.begin() - 1, 0);
            const std::size_t last = std::min<std::size_t>(end - testimony.odd.begin(), testimony.legs.size() - 1);
            for (std::int64_t frame = testimony.legs[first].from + 1; frame <= testimony.legs[last].to; ++frame) {
                path.cuts[frame] = path.cuts[frame] || footings[frame] != Footing::plate;
            }
        }
        run = end;
    }
}

/// A supposed path of the view, mended where the worms show jumps, and what they say to the rest of it.
struct Trial {
    ViewPath path;
    std::vector<Jump> jumps{};
    std::string objection{};  ///< Empty if the path stands.
    bool attested = false;    ///< A crawler went far enough to confirm it.
};

bool jumps_in_small_steps(std::span<const Jump> jumps, double travel_bl) {
    double sum_bl = 0;
    int count = 0;
    for (const Jump& jump : jumps) {
        sum_bl += jump.size_bl < 0.15 ? jump.size_bl : 0;
        count += jump.size_bl < 0.15 ? 1 : 0;
    }
    return count >= 3 && sum_bl > 0.15 * travel_bl;  // Then still smaller steps go unnoticed.
}

Trial try_path(ViewPath path, std::span<const Footing> footings, std::span<const Witness> witnesses, cv::Size picture) {
    Trial trial{std::move(path)};
    trial.jumps = remove_jumps(witnesses, footings, trial.path);
    double legs_for = 0;
    double legs_against = 0;
    double travel_bl = 0;
    bool centred = false;
    bool short_of_travel = false;
    std::vector<Testimony> testimonies;
    for (const Witness& witness : witnesses) {
        testimonies.push_back(hear(witness, trial.path));
    }
    const bool measured = share_of(footings, Footing::plate) > 0;
    for (std::size_t i = 0; i < witnesses.size(); ++i) {
        const Witness& witness = witnesses[i];
        const Testimony& testimony = testimonies[i];
        const bool in_favour = testimony.agrees() ||
                               may_slip(witness, testimony, !measured && is_held(witness, picture)) ||
                               (treads(testimony) && has_alibi(i, witnesses, testimonies));
        (in_favour ? legs_for : legs_against) += static_cast<double>(testimony.legs.size());
        centred = centred || (!in_favour && treads(testimony));
        short_of_travel = short_of_travel || testimony.grip < 0.75;
        trial.attested = trial.attested || testimony.confirms();
        for (const Leg& leg : testimony.legs) {
            travel_bl += norm(leg.predicted) / witness.length_px;
        }
        if (testimony.agrees() && witnesses.size() == 1 && !witness.swims) {
            cut_odd_runs(testimony, footings, trial.path);
        }
    }
    if (legs_against > 0.6 * legs_for) {
        trial.objection = centred ? "follows the worm, which undulates but does not travel in the picture"
                                  : "seems to move: the worm's travel in the picture is not that of its undulation";
    } else if ((short_of_travel && jumps_in_small_steps(trial.jumps, travel_bl)) ||
               share_of(trial.path.cuts, true) > (trial.jumps.size() == 1 ? 0.7 : 0.3)) {
        trial.objection = "moves too often for the moves to be left out";
    }
    return trial;
}

/// Cuts the frames in which a view that is known to move could not be measured.
ViewPath measured_path(const BackgroundMotion& background) {
    ViewPath path = background.path;
    const auto measured = [&](std::size_t frame) { return background.footings[frame] == Footing::plate; };
    double moving = 0;
    for (std::size_t frame = 1; frame < path.shifts.size(); ++frame) {
        moving += measured(frame) && distance(path.shifts[frame], path.shifts[frame - 1]) > 0.1 ? 1 : 0;
    }
    const bool restless = moving > 0.25 * static_cast<double>(std::ranges::count(background.footings, Footing::plate));
    for (std::size_t frame = 1; frame < path.shifts.size(); ++frame) {
        const bool moves = distance(path.shifts[frame], path.shifts[frame - 1]) > 1;
        path.cuts[frame] = (restless || moves) && !(measured(frame) && measured(frame - 1));
    }
    // Between two failures close together, the landmarks are too faint to be trusted.
    constexpr std::size_t shortest_stretch = 25;
    std::size_t last_cut = 0;
    for (std::size_t frame = 1; restless && frame < path.cuts.size(); ++frame) {
        if (path.cuts[frame] && last_cut > 0 && frame - last_cut < shortest_stretch) {
            path.cut(static_cast<std::int64_t>(last_cut), static_cast<std::int64_t>(frame));
        }
        last_cut = path.cuts[frame] ? frame : last_cut;
    }
    return path;
}

std::string left_out(const ViewPath& path) {
    constexpr int most_listed = 5;
    std::string text;
    int count = 0;
    for (auto cut = path.cuts.begin(); (cut = std::find(cut, path.cuts.end(), true)) != path.cuts.end();) {
        const auto end = std::find(cut, path.cuts.end(), false);
        if (++count <= most_listed) {
            text += fmt::format("{}{}-{}", count == 1 ? "; no speed across frames " : ", ", cut - path.cuts.begin() - 1,
                                end - path.cuts.begin() - 1);
        }
        cut = end;
    }
    return count > most_listed ? fmt::format("{} and {} more places", text, count - most_listed) : text;
}

ViewVerdict accept(const ViewPath& path, const std::string& account) { return {path, true, account + left_out(path)}; }

}  // namespace

ViewVerdict judge_view(const BackgroundMotion& background, std::span<const Witness> witnesses, cv::Size picture) {
    const std::size_t count = background.footings.size();
    const bool background_moves = share_of(background.footings, Footing::plate) > 0;
    std::vector<Footing> footings = background.footings;
    if (background_moves) {
        const Trial trial = try_path(measured_path(background), footings, witnesses, picture);
        if (trial.objection.empty()) {
            return accept(trial.path, "moves, and was measured on the background");
        }
        std::ranges::replace(footings, Footing::plate, Footing::none);
    }
    const Trial trial = try_path(ViewPath(count), footings, witnesses, picture);
    if (trial.objection.empty() && (!background_moves || trial.attested)) {
        const auto jumps = std::ranges::count(trial.jumps, true, &Jump::closed);
        std::string account = trial.jumps.empty() ? "still" : "still, but the worm leaps, as when frames are missing";
        if (jumps > 0) {
            account = fmt::format("jumps {}, by a distance estimated from the worm",
                                  jumps == 1 ? "once" : fmt::format("{} times", jumps));
        }
        return accept(trial.path, account);
    }
    return {ViewPath(count), false,
            fmt::format("{}; the background {}. Give a stage log with --stage, or --view still if nothing moved",
                        trial.objection.empty() ? "moves" : trial.objection,
                        background_moves ? "does not show all its moves" : "shows no move")};
}

ViewVerdict judge_view(const StageLog& log, std::span<const double> times_s, const BackgroundMotion& background,
                       std::span<const Witness> witnesses) {
    OrientedLog oriented = orient_log(log.path(times_s), background, witnesses, log.name());
    // A log that is sampled slowly, or a little late, misplaces the frames of a jump.
    remove_jumps(witnesses, std::vector(times_s.size(), Footing::plate), oriented.path);
    ViewVerdict verdict = accept(oriented.path, fmt::format("from the stage log, with the axes {}", oriented.axes));
    if (oriented.axes != "x,y") {
        verdict.warnings.push_back(
            fmt::format("the axes of {} are not the picture's. It was read as {}, which fits the recording.",
                        log.name(), oriented.axes));
    } else if (!oriented.checked) {
        verdict.warnings.push_back(
            fmt::format("the stage moves too little for the axes of {} to be checked. It was read as the place of the "
                        "view on the plate, x to the right and y down.",
                        log.name()));
    }
    if (std::abs(oriented.scale - 1) > 0.04) {
        verdict.warnings.push_back(
            fmt::format("the background moves {:.0f} % as far as {} says. Check --um-per-px and "
                        "the log's unit: lengths and speeds do not agree as they are.",
                        100 * oriented.scale, log.name()));
    }
    for (const Witness& witness : witnesses) {
        const Testimony testimony = hear(witness, verdict.path);
        if (!witness.swims && testimony.legs.size() >= 5 && (testimony.grip < 0.6 || testimony.grip > 1.3)) {
            verdict.warnings.push_back(
                fmt::format("with {}, the worm travels {:.0f} % of what its undulation predicts, where a crawler on "
                            "agar does about 90 %. Check the log's unit and --um-per-px.",
                            log.name(), 100 * testimony.grip));
            break;
        }
    }
    return verdict;
}

}  // namespace wormgait
