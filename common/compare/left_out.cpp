#include "common/compare/left_out.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "common/compare/findings.hpp"
#include "common/report/wording.hpp"
#include "common/support/text.hpp"

namespace wormgait {
namespace {

std::string missing_frames_text(const Side& side) {
    std::size_t frames = 0;
    std::size_t missing = 0;
    std::map<std::string, std::size_t> by_status;
    for (const Animal& animal : side.animals) {
        frames += animal.frames;
        for (const auto& [status, count] : animal.frames_without_midline) {
            by_status[status] += count;
            missing += count;
        }
    }
    std::vector<std::string> reasons;
    reasons.reserve(by_status.size());
    for (const auto& [status, count] : by_status) {
        reasons.push_back(fmt::format("{} {}", count, status));
    }
    return missing == 0 ? "" : fmt::format("{} of {} frames have no midline: {}.", missing, frames, listed(reasons));
}

/// One line for each reason, summed over the animals.
void add_omissions(std::vector<std::string>& list, const Side& side, bool (*wanted)(const Omission&)) {
    std::map<std::pair<std::string, std::string>, std::pair<std::size_t, std::vector<std::string>>> totals;
    for (const Animal& animal : side.animals) {
        for (const Omission& omission : animal.omissions) {
            if (wanted(omission)) {
                auto& [frames, names] = totals[{omission.what, omission.reason}];
                frames += omission.frames;
                names.push_back(animal.name);
            }
        }
    }
    for (const auto& [kind, total] : totals) {
        const std::string where = total.second.size() < side.animals.size() ? " of " + listed(total.second, 4) : "";
        list.push_back(fmt::format("No {} in {}{}. {}", kind.first, counted(total.first, "frame"), where, kind.second));
    }
}

}  // namespace

std::vector<std::string> left_out(const Comparison& comparison, std::size_t index) {
    const Side& side = comparison.side(index);
    std::vector<std::string> list = side.failures;
    if (!side.empty.empty()) {
        list.push_back(fmt::format("No frame has a midline in {}.", listed(side.empty)));
    }
    for (const StateComparison* gait : comparison.shared_gaits()) {
        std::vector<std::string> names;
        for (const Animal& animal : side.animals) {
            if (!animal.shows(gait->state)) {
                names.push_back(animal.name);
            }
        }
        if (!names.empty()) {
            list.push_back(fmt::format("{} leaves out {} with little or none of that state: {}.",
                                       state_title(gait->state), counted(names.size(), side.noun()), listed(names)));
        }
    }
    list.push_back(missing_frames_text(side));
    double seen_s = 0;
    double idle_s = 0;
    for (const Animal& animal : side.animals) {
        seen_s += animal.seconds_in(State::all);
        idle_s += animal.seconds_in(State::all) - animal.seconds_in(State::moving);
    }
    if (idle_s >= 0.05) {
        list.push_back(
            fmt::format("Pauses, turns and frames of unknown state make up {} of {}. They count only under "
                        "“Whole recordings”.",
                        show_duration(idle_s), show_duration(seen_s)));
    }
    add_omissions(list, side, [](const Omission& omission) {
        // Lost frames are counted above, and what follows from a file's header is among the caveats.
        return omission.features.empty() ? omission.what != "every feature"
                                         : omission.whole_track && omission.features[0] == feature::frequency;
    });
    std::erase(list, "");
    return list;
}

std::vector<std::string> values_left_out(const Side& side) {
    std::vector<std::string> list;
    add_omissions(list, side,
                  [](const Omission& omission) { return !omission.features.empty() && !omission.whole_track; });
    return list;
}

std::vector<std::string> features_left_out(const Comparison& comparison) {
    std::map<std::string, std::vector<std::string>> by_reason;
    for (const StateComparison* gait : comparison.shared_gaits()) {
        for (const FeatureComparison& row : gait->features) {
            if (row.verdict == Verdict::not_compared) {
                std::vector<std::string>& names = by_reason[row.note];
                const std::string title = lower_case(feature_title(row.id));
                if (const std::string name = title.substr(0, title.find(',')); std::ranges::count(names, name) == 0) {
                    names.push_back(name);
                }
            }
        }
    }
    std::vector<std::string> list;
    list.reserve(by_reason.size());
    for (const auto& [reason, names] : by_reason) {
        list.push_back(fmt::format("{}: not compared, because {}.", capitalised(listed(names, 12)), reason));
    }
    return list;
}

}  // namespace wormgait
