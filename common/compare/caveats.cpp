#include "common/compare/caveats.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "common/compare/findings.hpp"
#include "common/features/plausibility.hpp"
#include "common/report/wording.hpp"
#include "common/support/file_identity.hpp"
#include "common/support/text.hpp"

namespace wormgait {
namespace {

using Caveats = std::vector<Caveat>;

std::vector<std::string> stated(std::vector<std::string> values) {
    std::erase(values, "");
    return values;
}

/// "N2", or "N2 (2 of 5 animals)".
std::string who(const Side& side, std::size_t count) {
    return count == side.animals.size()
               ? side.label
               : fmt::format("{} ({} of {})", side.label, count, counted(side.animals.size(), side.noun()));
}

/// "N2 has no path", if any animal lacks the `quality`.
void add_lack(Caveats& list, const Comparison& comparison, bool Animal::*quality, std::string_view lack,
              const char* consequence) {
    std::vector<std::string> names;
    for (const Side& side : comparison.sides.side) {
        if (const std::size_t count = side.animals.size() - side.count_with(quality); count > 0) {
            names.push_back(who(side, count));
        }
    }
    if (!names.empty()) {
        list.push_back({fmt::format("{} {} {}.", listed(names), names.size() > 1 ? "have" : "has", lack), consequence,
                        capitalised(lack), names});
    }
}

void add_scale_caveat(Caveats& list, const Side& side) {
    std::vector<std::string> names;
    std::string example;
    for (const Animal& animal : side.animals) {
        if (std::string doubt = doubt_length(animal.body_length); animal.has_scale && !doubt.empty()) {
            names.push_back(animal.name);
            example = std::move(doubt);
        }
    }
    if (!names.empty()) {
        list.push_back(
            {fmt::format("The scale of {} is probably wrong. {}", who(side, names.size()), example),
             fmt::format("So is every value in µm. Check the unit of {}, or the scale that it was tracked with.",
                         listed(names))});
    }
}

void add_input_caveats(Caveats& list, const Comparison& comparison) {
    std::array<std::set<Path>, 2> files;
    for (const std::size_t index : {0, 1}) {
        const Side& side = comparison.side(index);
        if (!side.failures.empty()) {
            list.push_back(
                {fmt::format("{} of {} could not be read.", counted(side.failures.size(), "file"), side.label),
                 "The others are compared.",
                 "Some files could not be read",
                 {side.label}});
        }
        for (const auto& [field, name] : {std::pair{&Animal::strain, "strains"},
                                          {&Animal::condition, "conditions"},
                                          {&Animal::variant, "models"}}) {
            if (const auto values = stated(side.distinct(field)); values.size() > 1) {
                list.push_back(
                    {fmt::format("{} mixes {}: {}.", side.label, name, listed(values)),
                     "They are pooled as one group. Give each a folder or group of its own to keep them apart."});
            }
        }
        if (!side.simulated() && std::ranges::count(side.animals, Source::sim, &Animal::source) > 0) {
            list.push_back({side.label + " mixes simulated runs with real animals.", "They are pooled as one group."});
        }
        for (const Animal& animal : side.animals) {
            files[index].insert(file_identity(animal.file));
        }
    }
    if (const std::size_t shared =
            std::ranges::count_if(files[0], [&](const Path& file) { return files[1].contains(file); })) {
        list.push_back({fmt::format("The two sides share {}.", counted(shared, "file")),
                        "The tests assume independent sides, so they do not hold here."});
    }
}

void add_condition_caveat(Caveats& list, const Comparison& comparison) {
    constexpr std::string_view why = "Worms off food undulate two to three times as fast as on food";
    std::array<std::set<std::string>, 2> conditions;
    std::vector<std::string> silent;
    for (const std::size_t index : {0, 1}) {
        const Side& side = comparison.side(index);
        for (const std::string& condition : side.distinct(&Animal::condition)) {
            conditions[index].insert(lower_case(condition));
        }
        if (conditions[index].erase("") > 0 && !side.simulated()) {
            silent.push_back(who(side, std::ranges::count(side.animals, "", &Animal::condition)));
        }
    }
    if (!conditions[0].empty() && !conditions[1].empty() && conditions[0] != conditions[1]) {
        const auto describe = [](const Side& side) {
            return fmt::format("{} for {}", listed(stated(side.distinct(&Animal::condition))), side.label);
        };
        list.insert(list.begin(), {fmt::format("The conditions differ: {}; {}.", describe(comparison.side(0)),
                                               describe(comparison.side(1))),
                                   fmt::format("{}, so a difference may come from the condition alone.", why)});
    } else if (!silent.empty()) {
        list.push_back({fmt::format("No condition is stated for {}.", silent.size() > 1 ? "either side" : silent[0]),
                        fmt::format("{}: check that the two sides are alike in this.", why), "No condition is stated",
                        silent});
    }
}

/// " (reverse)" where something holds for one of two gaits only.
std::string only_in(const std::vector<State>& states, const Comparison& comparison) {
    return states.size() < comparison.shared_gaits().size() ? fmt::format(" ({})", to_string(states[0])) : "";
}

void add_replication_caveats(Caveats& list, const Comparison& comparison, std::size_t index) {
    constexpr double steady_error = 0.002;  // Of the mean amplitude.
    const Side& side = comparison.side(index);
    std::vector<State> brief;
    std::vector<State> single;
    std::vector<State> pair;
    std::vector<State> copies;
    bool steady = true;
    for (const StateComparison* gait : comparison.shared_gaits()) {
        const Sample& sample = (*gait)[feature::amplitude].sample[index];
        if (sample.single()) {
            (sample.estimate.has_error() ? single : brief).push_back(gait->state);
            steady = steady && !(sample.estimate.standard_error > steady_error * sample.estimate.mean);
        } else if (sample.estimate.sd <= 1e-6 * sample.estimate.mean) {
            copies.push_back(gait->state);
        } else if (sample.values.size() == 2) {
            pair.push_back(gait->state);
        }
    }
    if (!brief.empty()) {
        list.push_back(
            {fmt::format("{} is one {} with under {} undulations{}, too few to test.", side.label, side.noun(),
                         fewest_cycles, only_in(brief, comparison)),
             "Its means are shown with no interval, and every verdict there is undecided. Record for longer.",
             "Too few undulations to test",
             {side.label + only_in(brief, comparison)}});
    }
    if (!single.empty()) {
        list.push_back(
            {fmt::format("{} is one {}{}, so its uncertainty comes from a block bootstrap of that recording.",
                         side.label, side.noun(), only_in(single, comparison)),
             !side.simulated() ? "The verdict is about this animal in this recording, not its strain: two animals of "
                                 "one strain usually come out as different."
             : steady ? "Its cycles are all but identical, so it acts as a fixed prediction and adds almost nothing to "
                        "the intervals."
                      : "The verdict is about this run, not about other seeds.",
             fmt::format("Only one {}", side.noun()),
             {side.label + only_in(single, comparison)}});
    }
    if (!copies.empty()) {
        list.push_back(
            {fmt::format("The {}s of {} are identical{}.", side.noun(), side.label, only_in(copies, comparison)),
             "They act as one fixed value, with no uncertainty. Check that they are not copies.",
             fmt::format("Identical {}s", side.noun()),
             {side.label + only_in(copies, comparison)}});
    }
    if (!pair.empty()) {
        list.push_back({fmt::format("{} has only two {}s{}.", side.label, side.noun(), only_in(pair, comparison)),
                        "Two say little about their spread, so intervals and p-values are rough.",
                        fmt::format("Only two {}s", side.noun()),
                        {side.label + only_in(pair, comparison)}});
    }
}

void add_measurement_caveats(Caveats& list, const Comparison& comparison) {
    add_lack(list, comparison, &Animal::head_known, "no known head",
             comparison.gaits.size() == 1
                 ? "Forward cannot be told from reverse, so both are pooled on both sides, and joints are not "
                   "compared. Track with --head to name it."
                 : "Those animals are left out of forward and reverse. Track with --head to name it.");
    add_lack(list, comparison, &Animal::path_known, "no path, and so no speed",
             "The view followed the worm, or the files hold postures alone.");
    for (const Side& side : comparison.sides.side) {
        if (const std::size_t count = side.count_with(&Animal::path_modelled); count > 0) {
            list.push_back(
                {fmt::format("The speeds of {} are a model's estimate, not a measurement.", who(side, count)),
                 "Its paths and track amplitude are too: wormsim replay made them from the postures. A "
                 "simulation obeys the same friction law, so a match in speed with one does not test it.",
                 "Speeds are a model's estimate",
                 {who(side, count)}});
        }
    }
    add_lack(list, comparison, &Animal::has_scale, "no scale, so everything is in body lengths", "");
    const double window_s = comparison.sides.options.window_s;
    for (const Side& side : comparison.sides.side) {
        const auto slowest = std::ranges::find(side.animals, window_s, &Animal::shortest_window_s);
        if (window_s > 1.05 * standard_window_s && slowest != side.animals.end()) {
            list.push_back(
                {fmt::format("Speeds and bend velocities are taken over {:.3g} s on both sides, not {} s.", window_s,
                             standard_window_s),
                 fmt::format("The frames of {} are that far apart. A longer window reads lower.", slowest->name)});
            break;
        }
    }
}

/// The mean of those that its animals were measured through, their own or borrowed.
Optics optics_seen(const Side& side) {
    std::vector<Optics> list;
    for (const Animal& animal : side.animals) {
        if (const Optics& optics = animal.untracked ? animal.borrowed : animal.optics; optics.tracked()) {
            list.push_back(optics);
        }
    }
    return mean_optics(list);
}

void add_smoothing_caveats(Caveats& list, const Side& side, bool against_video) {
    const auto smoothed = [](const Animal& animal) { return animal.borrowed.tracked(); };
    const std::size_t count = std::ranges::count_if(side.animals, smoothed);
    if (count > 0) {
        const Optics& optics = std::ranges::find_if(side.animals, smoothed)->borrowed;
        const std::string how =
            fmt::format("through the tracker’s smoothing of a midline {:.0f} pixels long", optics.length_px);
        std::string consequence = fmt::format(
            "Tracking flattens short bends and ends a midline {:.1f}% of its length inside each tip, so sharper worms "
            "are given the same. Their values differ from those of wormanalyzer features, and detail that the video "
            "does not resolve is not tested. --keep-sharp turns this off.",
            100 * optics.tip_inset_bl);
        std::string fact = fmt::format("{} is measured {}.", who(side, count), how);
        std::string topic = "Measured " + how;
        if (!side.simulated()) {
            fact += " If it was filmed no more sharply, its bends read too low: use --keep-sharp.";
            topic += " (use --keep-sharp if filmed no more sharply)";
        }
        list.push_back({std::move(fact), std::move(consequence), std::move(topic), {who(side, count)}});
    }
    if (const std::size_t sharp = side.count_with(&Animal::untracked) - count; sharp > 0 && against_video) {
        list.push_back({fmt::format("{} is not smoothed as the tracked video is.", who(side, sharp)),
                        "Bend angles, bend velocities and length may differ for that reason alone, most of all near "
                        "the head and tail. Worms are left as they are with --keep-sharp, or if another tracker "
                        "measured them at a like resolution.",
                        "Not smoothed as the tracked video is",
                        {who(side, sharp)}});
    }
}

void add_optics_caveats(Caveats& list, const Comparison& comparison) {
    const std::array seen{optics_seen(comparison.side(0)), optics_seen(comparison.side(1))};
    for (const Side& side : comparison.sides.side) {
        add_smoothing_caveats(list, side, seen[0].tracked() || seen[1].tracked());
    }
    const auto filmed = [](const Animal& animal) { return animal.optics.tracked(); };
    for (const std::size_t index : {0, 1}) {
        const Side& side = comparison.side(index);
        if (std::ranges::any_of(side.animals, filmed) && comparison.side(1 - index).simulated()) {
            list.push_back(
                {fmt::format("The bend velocities of {} at joints 1 and 2 include the tracker’s jitter.", side.label),
                 "A simulation has none. For a slow worm in noisy video, its values there can be 40% lower "
                 "for that reason alone.",
                 "Bend velocities at joints 1 and 2 include the tracker’s jitter",
                 {side.label}});
        }
    }
    if (seen[0].tracked() && seen[1].tracked() && differ_much(seen[0], seen[1])) {
        const auto describe = [&](std::size_t index) {
            return fmt::format("{} at {:.0f} pixels a worm", comparison.side(index).label, seen[index].length_px);
        };
        list.push_back({fmt::format("The sides differ in resolution or blur ({}, {}), which alone can change bend "
                                    "angles, bend velocities and length.",
                                    describe(0), describe(1)),
                        "The tracker smooths a coarser worm more and trims its tips further. Joints 1 to 8, 22 and 23 "
                        "change most. Film both alike, or track both with one --tip-inset-px in proportion to their "
                        "lengths in pixels."});
    }
}

void add_gait_caveats(Caveats& list, const Comparison& comparison) {
    for (const StateComparison& gait : comparison.gaits) {
        if (gait.compared() == 0) {
            const std::size_t lacking = gait.animals(0) == 0 ? 0 : 1;
            const std::string subject = gait.animals(1 - lacking) == 0 ? "each side" : comparison.side(lacking).label;
            const std::string title = gait.state == State::moving ? "Travel" : state_title(gait.state);
            list.push_back({fmt::format("{} is not compared: {} shows little or none of it.", title, subject),
                            "",
                            title + " is too rare to compare",
                            {comparison.side(lacking).label}});
        }
    }
}

}  // namespace

std::vector<Caveat> caveats(const Comparison& comparison) {
    Caveats list;
    add_scale_caveat(list, comparison.side(0));
    add_scale_caveat(list, comparison.side(1));
    add_input_caveats(list, comparison);
    add_replication_caveats(list, comparison, 0);
    add_replication_caveats(list, comparison, 1);
    add_gait_caveats(list, comparison);
    add_measurement_caveats(list, comparison);
    add_optics_caveats(list, comparison);
    add_condition_caveat(list, comparison);
    return list;
}

}  // namespace wormgait
