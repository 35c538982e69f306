#pragma once

#include "common/skeleton/recording.hpp"
#include "sim/config/config.hpp"
#include "sim/record/records.hpp"

namespace wormgait {

/// All that one panel of the view shows: a run, or a recording of real worms.
struct ViewedRun {
    Recording recording;
    Records records;
    std::vector<double> box_radii_um{segment_radius_um.begin(), segment_radius_um.end()};
    std::optional<Config> config;  ///< Of a simulation, for its surroundings and its ablations.
};

/// A skeleton or WCON file, with the records and the config beside it if it is a simulation. Throws an InputError if it
/// has no midline, or if a record is damaged or belongs to another run.
ViewedRun read_viewed_run(const Path& skeleton);

/// The engine solves a chain of boxes, which its midline describes in full.
bool is_chain_of_boxes(const Recording& recording);

/// The extra columns z0 to z25; empty unless it has them all.
std::vector<std::size_t> height_columns(const Recording& recording);

}  // namespace wormgait
