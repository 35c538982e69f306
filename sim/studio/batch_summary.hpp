#pragma once

#include "common/features/features.hpp"
#include "sim/studio/experiment.hpp"

namespace wormgait::studio {

/// The features of all an experiment's runs. A run is the unit of replication, and a sweep's points are never pooled.
struct BatchSummary {
    /// One feature in one state, within a run or over the runs of a group.
    struct Row {
        std::string state;
        std::string feature;
        std::string unit;
        std::size_t n = 0;
        double mean = 0;
        double sd = 0;
        double median = 0;
    };

    struct Run {
        std::string name;
        std::string worm;
        std::vector<Row> rows;
    };

    /// The runs that worked, of one point of the sweep.
    struct Group {
        SweptValues swept;
        std::vector<Run> runs;
        std::vector<Row> rows;
    };

    std::vector<Group> groups;
};

/// What summary.csv lists for one worm.
std::vector<BatchSummary::Row> summary_rows(const TrackFeatures& features);

/// Throws a Refusal if no run worked.
BatchSummary summarise_batch(const SavedExperiment& experiment, int jobs);

/// The summary.csv of `wormanalyzer features`, with the rows on food and touch, and a column for each swept key.
std::string run_table(const BatchSummary& summary);

/// The mean and the spread over each group's runs.
std::string mean_table(const BatchSummary& summary);

}  // namespace wormgait::studio
