#include "sim/view/viewed_run.hpp"

#include <algorithm>

#include "common/skeleton/skeleton_file.hpp"
#include "common/support/console.hpp"
#include "common/support/error.hpp"
#include "sim/body/muscle_names.hpp"
#include "sim/config/config_file.hpp"

namespace wormgait {
namespace {

/// Files have times to six decimals.
constexpr double time_tolerance_s = 2e-6;

[[noreturn]] void refuse(const Path& record, std::string_view cause) {
    throw InputError("{}: {}. Repeat the run with --force, or remove this file to do without it.", record.string(),
                     cause);
}

void check_times(const TraceTable& trace, const Track& track, const Path& path) {
    for (const Frame& frame : track.frames) {
        const auto row = std::ranges::lower_bound(trace.times_s, frame.time_s - time_tolerance_s);
        if (row == trace.times_s.end() || *row > frame.time_s + time_tolerance_s) {
            refuse(path, fmt::format("it has no row for t = {} s, so it is cut short or of another run", frame.time_s));
        }
    }
}

/// Of muscles or neurons.
void check_levels(const TraceTable& trace, const Path& path) {
    const auto is_muscle = [](const std::string& name) { return find_muscle(name).has_value(); };
    if (trace.kind == muscles_kind && std::ranges::none_of(trace.columns, is_muscle)) {
        refuse(path, "no column has the name of a muscle, such as DL01");
    }
    for (std::size_t column = 0; column < trace.columns.size(); ++column) {
        const bool is_cell = trace.kind == neurons_kind || is_muscle(trace.columns[column]);
        for (std::size_t row = 0; is_cell && row < trace.times_s.size(); ++row) {
            if (const float level = trace.at(row, column); level < 0 || level > 1) {
                refuse(path, fmt::format("{} is {} at t = {} s, and an activation lies from 0 to 1",
                                         trace.columns[column], level, trace.times_s[row]));
            }
        }
    }
}

/// Each tip of the midline has a node near it, if the two are of one body.
bool lies_on(const MeshNodes& nodes, const Midline& midline) {
    const double reach = 0.15 * arc_length(midline);
    const auto is_reached = [&](Point tip) {
        return std::ranges::any_of(nodes, [&](const auto& node) { return distance({node[0], -node[1]}, tip) < reach; });
    };
    return is_reached(midline.front()) && is_reached(midline.back());
}

/// Drops the meshes for which the skeleton has no midline, as it may have been trimmed.
void match_mesh(MeshSeries& mesh, const Track& track, const Path& path) {
    std::erase_if(mesh.frames, [&](const MeshFrame& kept) {
        const auto frame = std::ranges::lower_bound(track.frames, kept.time_s - time_tolerance_s, {}, &Frame::time_s);
        if (frame == track.frames.end() || frame->time_s > kept.time_s + time_tolerance_s || !frame->midline) {
            return true;
        }
        if (!lies_on(kept.nodes, *frame->midline)) {
            refuse(path, fmt::format("at t = {} s it is not where the worm is, so it is of another run", kept.time_s));
        }
        return false;
    });
    if (mesh.frames.empty()) {
        refuse(path, "it shares no time with the skeleton, so it is of another run");
    }
}

void read_saved_config(ViewedRun& run, const Path& saved) try {
    if (std::error_code ignored; is_regular_file(saved, ignored)) {
        run.box_radii_um = run.config.emplace(read_config(saved)).numbers("body.segment_radii_um");
    }
} catch (const UsageError& error) {
    print_warning(fmt::format("{} The body is drawn with the default widths, on an empty plate.", error.what()));
}

}  // namespace

ViewedRun read_viewed_run(const Path& skeleton) {
    ViewedRun run{read_skeleton_file(skeleton)};
    const std::vector<Track>& tracks = run.recording.tracks;
    const auto has_midline = [](const Track& track) {
        return std::ranges::any_of(track.frames, [](const Frame& frame) { return frame.midline.has_value(); });
    };
    if (std::ranges::none_of(tracks, has_midline)) {
        throw InputError("{}: no frame has a midline, so there is nothing to replay. Choose another recording.",
                         skeleton.string());
    }
    if (run.recording.source != Source::sim || run.recording.unit != Unit::um || tracks.size() != 1) {
        return run;
    }
    const Path stem = skeleton.parent_path() / recording_name(skeleton);
    read_saved_config(run, Path(stem) += saved_config_extension);
    run.records = read_records(stem);
    for (const TraceTable& trace : run.records.traces) {
        check_levels(trace, trace_path(stem, trace.kind));
        check_times(trace, tracks[0], trace_path(stem, trace.kind));
    }
    if (run.records.mesh) {
        match_mesh(*run.records.mesh, tracks[0], mesh_path(stem));
    }
    return run;
}

bool is_chain_of_boxes(const Recording& recording) {
    const std::optional<std::string> engine = recording.find_metadata("engine");
    return recording.source == Source::sim && recording.unit == Unit::um && is_rigid_engine(engine.value_or(""));
}

std::vector<std::size_t> height_columns(const Recording& recording) {
    const std::vector<std::string>& names = recording.extra_columns;
    std::vector<std::size_t> columns;
    for (int station = 0; station < station_count; ++station) {
        const auto found = std::ranges::find(names, fmt::format("z{}", station));
        if (found == names.end()) {
            return {};
        }
        columns.push_back(found - names.begin());
    }
    return columns;
}

}  // namespace wormgait
