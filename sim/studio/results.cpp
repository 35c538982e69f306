#include "sim/studio/results.hpp"

#include <algorithm>
#include <nlohmann/json.hpp>

#include "common/features/plausibility.hpp"
#include "common/skeleton/skeleton_file.hpp"
#include "common/support/error.hpp"
#include "sim/config/config_file.hpp"

namespace wormgait::studio {
namespace {

ViewedRun read_panel(const Path& skeleton) {
    // The view reads the config beside a skeleton, and would follow its `extends`.
    if (const Path saved = skeleton.parent_path() / recording_name(skeleton) += saved_config_extension; exists(saved)) {
        read_lone_config(saved);
    }
    return read_viewed_run(skeleton);
}

std::vector<std::string> caveats_of(const Recording& recording, const TrackFeatures& features) {
    std::vector<std::string> caveats;
    if (recording.tracks.size() > 1) {
        caveats.push_back(fmt::format("Only worm {} is measured here, the longest of {} tracks. A comparison uses all.",
                                      features.worm, recording.tracks.size()));
    }
    if (recording.path_is_modelled()) {
        caveats.emplace_back("The path, and so each speed, is a model's estimate from the postures.");
    }
    if (const std::string doubt = doubt_length(features.body_length); recording.unit == Unit::um && !doubt.empty()) {
        caveats.push_back(doubt + " The scale is probably wrong, and with it every value in um.");
    }
    for (const Omission& omission : features.omissions) {
        caveats.push_back(fmt::format("{} ({} of {} frames): {}", omission.what, omission.frames,
                                      features.states.size(), omission.reason));
    }
    return caveats;
}

Json describe_rows(const std::vector<BatchSummary::Row>& rows) {
    Json list = Json::array();
    for (const BatchSummary::Row& row : rows) {
        list.push_back({{"state", row.state},
                        {"feature", row.feature},
                        {"unit", row.unit},
                        {"n", row.n},
                        {"mean", row.mean},
                        {"sd", row.sd}});
    }
    return list;
}

}  // namespace

std::vector<ViewedRun> read_panels(const SavedExperiment& experiment, const std::string& run,
                                   const std::string& beside) {
    std::vector<ViewedRun> panels;
    panels.push_back(read_panel(experiment.run_file(run)));
    if (experiment.runs().size() == 1) {
        panels[0].recording.name = experiment.name;
    }
    if (!beside.empty()) {
        panels.push_back(read_panel(experiment.recording_file(beside)));
    }
    return panels;
}

Json describe_features(const Path& skeleton) {
    const Recording recording = read_skeleton_file(skeleton);
    const auto track =
        std::ranges::max_element(recording.tracks, {}, [](const Track& one) { return one.frames.size(); });
    if (track == recording.tracks.end()) {
        throw InputError("{}: the file has no frames. If it was cut short, make it again.", skeleton.string());
    }
    const TrackFeatures features = measure_features(recording, *track);
    return {{"rows", describe_rows(summary_rows(features))}, {"omissions", caveats_of(recording, features)}};
}

Json describe_means(const BatchSummary& summary) {
    Json groups = Json::array();
    for (const BatchSummary::Group& group : summary.groups) {
        Json runs = Json::array();
        for (const BatchSummary::Run& run : group.runs) {
            runs.push_back(run.name);
        }
        groups.push_back({{"swept", group.swept}, {"runs", runs}, {"rows", describe_rows(group.rows)}});
    }
    return {{"groups", groups}};
}

Json describe_paths(const SavedExperiment& experiment) {
    constexpr std::size_t most_points = 300;
    Json paths = Json::array();
    for (const RunEntry& run : experiment.runs()) {
        Json points = Json::array();
        try {
            for (const Track& track :
                 run.error.empty() ? read_skeleton_file(experiment.run_file(run.name)).tracks : std::vector<Track>()) {
                const std::size_t count = std::min(most_points, track.frames.size());
                for (std::size_t i = 0; i < count; ++i) {
                    const Frame& frame =
                        track.frames[i * (track.frames.size() - 1) / std::max<std::size_t>(count - 1, 1)];
                    if (frame.midline) {
                        const Point centre = centroid(*frame.midline);
                        points.push_back({std::lround(centre.x), std::lround(centre.y)});
                    }
                }
            }
        } catch (const InputError&) {
            // The replay of that run reports the damage.
        }
        if (!points.empty()) {
            paths.push_back({{"name", run.name}, {"points", points}});
        }
    }
    return {{"paths", paths}};
}

}  // namespace wormgait::studio
