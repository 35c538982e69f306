#include "sim/record/recorder.hpp"

#include <algorithm>

#include "common/support/error.hpp"
#include "sim/body/muscle_names.hpp"
#include "sim/record/vtk.hpp"

namespace wormgait {
namespace {

constexpr std::int64_t max_trace_rows = 1'000'000;
/// Each is a file in one folder.
constexpr std::int64_t max_mesh_frames = 20'000;
constexpr double max_mesh_bytes = 1e9;

/// A mesh is kept at every so many of the skeleton's frames.
std::int64_t mesh_stride(const Config& config) {
    const double ratio = config.number("sample_hz") / config.number("record.mesh_hz");
    return std::max<std::int64_t>(1, static_cast<std::int64_t>(std::ceil(ratio - 1e-6)));
}

std::int64_t mesh_frames(const Config& config, std::int64_t frames) {
    return config.flag("record.mesh") ? (frames - 1) / mesh_stride(config) + 1 : 0;
}

double mesh_bytes(std::int64_t frames, std::size_t nodes) {
    return static_cast<double>(frames) * static_cast<double>(sizeof(MeshFrame) + nodes * sizeof(MeshNodes::value_type));
}

bool is_recorded(const Config& config, std::string_view kind) {
    const std::string key = fmt::format("record.{}", kind);
    return config.flag(key) && config.why_unread(key).empty();
}

bool trace_is_whole(const Path& path, std::int64_t frames) try {
    const std::string text = read_text_file(path);
    return std::ranges::count(text, '\n') > frames;
} catch (const InputError&) {
    return false;
}

}  // namespace

void check_records(const Config& config, std::int64_t frames) {
    for (const std::string_view kind : trace_kinds) {
        if (is_recorded(config, kind) && frames > max_trace_rows) {
            throw UsageError("record.{} would write {} rows, and a run may have {}. Lower duration_s or sample_hz.",
                             kind, frames, max_trace_rows);
        }
    }
    if (mesh_frames(config, frames) > max_mesh_frames) {
        throw UsageError(
            "record.mesh would write {} meshes, and a run may have {}. Lower duration_s or record.mesh_hz, or set "
            "record.mesh to false.",
            mesh_frames(config, frames), max_mesh_frames);
    }
}

double record_bytes(const Config& config, std::int64_t frames) {
    const auto traces =
        std::ranges::count_if(trace_kinds, [&](std::string_view kind) { return is_recorded(config, kind); });
    return static_cast<double>(traces * frames) * sizeof(MuscleLevels) +
           mesh_bytes(mesh_frames(config, frames), 8 * segment_count);
}

bool records_are_whole(const Config& config, std::int64_t frames, const Path& stem) {
    const auto is_whole = [&](std::string_view kind) {
        return !is_recorded(config, kind) || trace_is_whole(trace_path(stem, kind), frames);
    };
    return std::ranges::all_of(trace_kinds, is_whole) &&
           (!config.flag("record.mesh") || vtk_series_is_whole(mesh_path(stem)));
}

bool Recorder::is_wanted(const Config& config) {
    return config.flag("record.mesh") ||
           std::ranges::any_of(trace_kinds, [&](std::string_view kind) { return is_recorded(config, kind); });
}

Recorder::Recorder(const Config& config, const Body& body, std::int64_t frames, std::vector<std::string> neuron_names,
                   bool controlled)
    : mesh_stride_(mesh_stride(config)),
      controlled_(controlled),
      placement_(Placement::from_config(config)),
      activities_(neuron_names.size(), NAN) {
    sensed_.fill(NAN);
    if (is_recorded(config, neurons_kind)) {
        neurons_ = {std::string(neurons_kind), std::move(neuron_names)};
    }
    if (is_recorded(config, stimuli_kind)) {
        stimuli_ = {std::string(stimuli_kind), {stimulus_names.begin(), stimulus_names.end()}};
    }
    levels_.fill(controlled ? 0 : NAN);
    if (config.flag("record.muscles")) {
        muscles_ = {.kind = std::string(muscles_kind)};
        for (int column = 0; column < muscle_count; ++column) {
            muscles_->columns.push_back(muscle_name(muscle_in_place(column)));
        }
        muscles_->values.reserve(frames * muscle_count);
    }
    if (!config.flag("record.mesh")) {
        return;
    }
    mesh_ = {.cells = body.mesh_cells()};
    if (mesh_->cells.empty()) {
        mesh_->cells = box_cells();
        box_radii_um_ = config.numbers("body.segment_radii_um");
    }
    previous_nodes_ = body.mesh_nodes();
    if (const double bytes = mesh_bytes(mesh_frames(config, frames), previous_nodes_.size()); bytes > max_mesh_bytes) {
        throw UsageError(
            "record.mesh would hold {:.3g} GB for this body's {} nodes, and a run may have {} GB. Lower duration_s or "
            "record.mesh_hz, or set record.mesh to false.",
            bytes / 1e9, previous_nodes_.size(), max_mesh_bytes / 1e9);
    }
}

void Recorder::before_step(const Body& body, const Activations& activations, const Stimuli& stimuli,
                           std::span<const double> neuron_activities) {
    sensed_ = stimuli;
    activities_.assign(neuron_activities.begin(), neuron_activities.end());
    for (int muscle = 0; controlled_ && muscle < muscle_count; ++muscle) {
        levels_[muscle] = static_cast<float>(activation_of(activations, muscle));
    }
    if (mesh_) {
        previous_nodes_ = body.mesh_nodes();
    }
}

void Recorder::add_frame(double time_s, const Body& body, const BodyShape& shape, double back) {
    if (muscles_) {
        muscles_->times_s.push_back(time_s);
        for (int column = 0; column < muscle_count; ++column) {
            muscles_->values.push_back(levels_[muscle_in_place(column)]);
        }
    }
    const auto add_row = [&](std::optional<TraceTable>& trace, std::span<const double> row) {
        if (trace) {
            trace->times_s.push_back(time_s);
            trace->values.insert(trace->values.end(), row.begin(), row.end());
        }
    };
    add_row(neurons_, activities_);
    add_row(stimuli_, sensed_);
    if (mesh_ && frame_ % mesh_stride_ == 0) {
        mesh_->frames.push_back(
            {time_s, box_radii_um_.empty() ? nodes_at(body, back) : box_nodes(shape, box_radii_um_), levels_});
    }
    ++frame_;
}

MeshNodes Recorder::nodes_at(const Body& body, double back) const {
    MeshNodes nodes = body.mesh_nodes();
    for (std::size_t i = 0; i < nodes.size(); ++i) {
        for (int axis = 0; axis < 3; ++axis) {
            nodes[i][axis] += static_cast<float>((previous_nodes_[i][axis] - nodes[i][axis]) * back);
        }
        const Point on_plate = placement_.to_plate({nodes[i][0], -nodes[i][1]});
        nodes[i] = {static_cast<float>(on_plate.x), static_cast<float>(-on_plate.y), nodes[i][2]};
    }
    return nodes;
}

Records Recorder::take_records() {
    Records records{.mesh = std::move(mesh_)};
    for (std::optional<TraceTable>* trace : {&muscles_, &neurons_, &stimuli_}) {
        if (*trace) {
            records.traces.push_back(std::move(**trace));
        }
    }
    return records;
}

}  // namespace wormgait
