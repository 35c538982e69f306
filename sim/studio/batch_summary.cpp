#include "sim/studio/batch_summary.hpp"

#include <algorithm>

#include "common/features/feature_tables.hpp"
#include "common/skeleton/skeleton_file.hpp"
#include "common/statistics/estimate.hpp"
#include "common/support/parallel.hpp"
#include "common/support/quantile.hpp"
#include "common/support/text.hpp"
#include "sim/config/config_file.hpp"
#include "sim/studio/http_server.hpp"

namespace wormgait::studio {
namespace {

using Row = BatchSummary::Row;

/// As in the assays of docs/circuits.md.
constexpr double reach_um = 1000;
constexpr double response_s = 1;

void add_food_rows(const Config& config, const Track& track, std::vector<Row>& rows) {
    int number = 0;
    for (const ConfigItem& food : config.items("environment.attractants")) {
        const Point centre{food.number("x_um"), food.number("y_um")};
        double nearest_um = INFINITY;
        for (const Frame& frame : track.frames) {
            if (frame.midline) {
                nearest_um = std::min(nearest_um, distance(frame.midline->front(), centre));
            }
        }
        const double reached = nearest_um <= reach_um ? 1 : 0;
        rows.push_back({"all", fmt::format("food_{}_reached", ++number), "1", 1, reached, NAN, reached});
        rows.push_back({"all", fmt::format("food_{}_nearest", number), "um", 1, nearest_um, NAN, nearest_um});
    }
}

/// 1 if a reversal begins soon after `onset_s`, or 0. NaN if the worm was backing already, or its states do not tell.
double reverses_after(const TrackFeatures& features, double onset_s) {
    const std::vector<double>& times = features.time_s;
    const auto first = features.states.begin() + (std::ranges::lower_bound(times, onset_s) - times.begin());
    const auto last = features.states.begin() + (std::ranges::upper_bound(times, onset_s + response_s) - times.begin());
    if (!features.can_show(State::reverse) || first == last || times.back() < onset_s + response_s ||
        (first != features.states.begin() && first[-1] == State::reverse)) {
        return NAN;
    }
    if (std::find(first, last, State::reverse) != last) {
        return 1;
    }
    return std::all_of(first, last, [](State state) { return state != State::unknown && state != State::moving; })
               ? 0
               : NAN;
}

void add_response_rows(const Config& config, const TrackFeatures& features, std::vector<Row>& rows) {
    for (const auto& [kind, key] : {std::pair("touch", "environment.touches"), {"tap", "environment.taps"}}) {
        int number = 0;
        for (const ConfigItem& pulse : config.items(key)) {
            const double reversed = reverses_after(features, pulse.number("time_s"));
            rows.push_back({"all", fmt::format("{}_{}_reversed", kind, ++number), "1", std::isnan(reversed) ? 0U : 1U,
                            reversed, NAN, reversed});
        }
    }
}

BatchSummary::Run measure_run(const SavedExperiment& experiment, const std::string& name) {
    const Path file = experiment.run_file(name);
    const Recording recording = read_skeleton_file(file);
    if (recording.tracks.size() != 1) {
        throw InputError("{}: a run's file holds one worm, and this does not. Run it again.", file.string());
    }
    const Track& track = recording.tracks.front();
    const TrackFeatures features = measure_features(recording, track);
    BatchSummary::Run run{name, track.worm, summary_rows(features)};
    // The run's own config, since the food may have been moved since.
    const Config config = read_lone_config(file.parent_path() / name += saved_config_extension);
    add_food_rows(config, track, run.rows);
    add_response_rows(config, features, run.rows);
    return run;
}

/// A run that has no value, such as for the speed of a reversal that it never made, is left out of that row's `n`.
std::vector<Row> pool(const std::vector<BatchSummary::Run>& runs) {
    std::vector<Row> rows;
    std::map<std::pair<std::string, std::string>, std::vector<double>> means;
    for (const BatchSummary::Run& run : runs) {
        for (const Row& row : run.rows) {
            const auto [entry, is_new] = means.try_emplace({row.state, row.feature});
            if (is_new) {
                rows.push_back(row);
            }
            if (std::isfinite(row.mean)) {
                entry->second.push_back(row.mean);
            }
        }
    }
    for (Row& row : rows) {
        std::vector<double>& values = means.at({row.state, row.feature});
        const Estimate estimate = estimate_mean(values);
        row.n = values.size();
        row.mean = estimate.mean;
        row.sd = estimate.sd;
        row.median = values.empty() ? NAN : median_in_place(values);
    }
    return rows;
}

std::string header(const char* columns, const BatchSummary& summary) {
    std::string text = columns;
    for (const auto& [column, value] : summary.groups.front().swept) {
        text += ',' + csv_text(column);
    }
    return text + '\n';
}

std::string line(const Row& row, const SweptValues& swept) {
    std::string text = fmt::format("{},{},{},{},{},{},{}", row.state, row.feature, row.unit, row.n,
                                   csv_number(row.mean), csv_number(row.sd), csv_number(row.median));
    for (const auto& [column, value] : swept) {
        text += ',' + (parse_number(value) ? value : csv_text(value));
    }
    return text + '\n';
}

}  // namespace

std::vector<Row> summary_rows(const TrackFeatures& features) {
    std::vector<Row> rows;
    for (const State state : summary_states) {
        const bool occurs = frames_in(features, state) > 0;
        for (FeatureId id = 0; id < feature::count; ++id) {
            if (has_summary_row(features, state, occurs, id)) {
                const Summary summary = summarise(features, state, id);
                rows.push_back({std::string(to_string(state)), feature_catalogue()[id].name,
                                std::string(features.unit(id)), summary.n, summary.mean, summary.sd, summary.median});
            }
        }
    }
    return rows;
}

BatchSummary summarise_batch(const SavedExperiment& experiment, int jobs) {
    std::vector<RunEntry> entries = experiment.runs();
    std::erase_if(entries, [](const RunEntry& entry) { return !entry.error.empty(); });
    if (entries.empty()) {
        throw Refusal(Status::not_found, "There is no simulated worm to measure yet. Run the experiment first.");
    }
    std::vector<BatchSummary::Run> runs(entries.size());
    parallel_for(runs.size(), jobs, [&](std::size_t i) { runs[i] = measure_run(experiment, entries[i].name); });
    std::vector<BatchSummary::Group> groups;
    for (std::size_t i = 0; i < runs.size(); ++i) {
        const auto found = std::ranges::find(groups, entries[i].swept, &BatchSummary::Group::swept);
        BatchSummary::Group& group = found != groups.end() ? *found : groups.emplace_back();
        group.swept = entries[i].swept;
        group.runs.push_back(std::move(runs[i]));
    }
    for (BatchSummary::Group& group : groups) {
        group.rows = pool(group.runs);
    }
    return {std::move(groups)};
}

std::string run_table(const BatchSummary& summary) {
    std::string text = header("recording,worm,state,feature,unit,n,mean,sd,median", summary);
    for (const BatchSummary::Group& group : summary.groups) {
        for (const BatchSummary::Run& run : group.runs) {
            for (const Row& row : run.rows) {
                text += fmt::format("{},{},{}", csv_text(run.name), csv_text(run.worm), line(row, group.swept));
            }
        }
    }
    return text;
}

std::string mean_table(const BatchSummary& summary) {
    std::string text = header("state,feature,unit,runs,mean,sd,median", summary);
    for (const BatchSummary::Group& group : summary.groups) {
        for (const Row& row : group.rows) {
            text += line(row, group.swept);
        }
    }
    return text;
}

}  // namespace wormgait::studio
