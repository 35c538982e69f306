#include "sim/record/records.hpp"

#include <algorithm>

#include "common/support/error.hpp"
#include "common/support/interruption.hpp"
#include "sim/record/vtk.hpp"

namespace wormgait {
namespace {

Path mesh_folder(Path stem) { return stem += vtk_folder_extension; }

bool is_there(const Path& path) {
    std::error_code ignored;
    return exists(path, ignored);
}

/// Whatever else a user keeps among the frames stays, and so does their folder then.
void remove_records(const Path& stem) {
    for (const Path& path : record_files(stem)) {
        if (!is_directory(path)) {
            remove(path);
            continue;
        }
        for (const Path& file : list_folder(path)) {
            if (is_vtk_frame(file)) {
                remove(file);
            }
        }
        if (is_empty(path)) {
            remove(path);
        }
    }
}

void move_frames(const Path& from, const Path& to) {
    if (!is_there(to)) {
        rename(from, to);
        return;
    }
    for (const Path& file : list_folder(from)) {
        rename(file, to / file.filename());
    }
    remove(from);
}

}  // namespace

const TraceTable* Records::find_trace(std::string_view kind) const {
    const auto found = std::ranges::find(traces, kind, &TraceTable::kind);
    return found == traces.end() ? nullptr : &*found;
}

Path trace_path(const Path& stem, std::string_view kind) { return Path(stem) += fmt::format(".{}.csv", kind); }
Path mesh_path(const Path& stem) { return Path(stem) += vtk_index_extension; }

std::vector<Path> record_files(const Path& stem) {
    std::vector<Path> files{mesh_path(stem), mesh_folder(stem)};
    for (const std::string_view kind : trace_kinds) {
        files.push_back(trace_path(stem, kind));
    }
    std::erase_if(files, std::not_fn(is_there));
    return files;
}

Records read_records(const Path& stem) {
    Records records;
    for (const std::string_view kind : trace_kinds) {
        if (is_there(trace_path(stem, kind))) {
            records.traces.push_back(read_trace(trace_path(stem, kind), kind));
        }
    }
    if (is_there(mesh_path(stem))) {
        records.mesh = read_vtk_series(mesh_path(stem));
    }
    return records;
}

PendingRecords::PendingRecords(const Records& records, Path stem) : stem_(std::move(stem)) {
    for (const TraceTable& trace : records.traces) {
        write_trace(trace, traces_.emplace_back(trace_path(stem_, trace.kind)));
    }
    if (records.mesh) {
        mesh_index_.emplace(mesh_path(stem_)).write(vtk_index(*records.mesh, mesh_folder(stem_).filename()));
        create_directory(pending_folder(*mesh_index_));
        write_vtk_frames(*records.mesh, pending_folder(*mesh_index_));
    }
}

void PendingRecords::commit() {
    remove_records(stem_);
    for (PendingFile& trace : traces_) {
        trace.commit();
    }
    if (mesh_index_) {
        move_frames(pending_folder(*mesh_index_), mesh_folder(stem_));
        mesh_index_->commit();
    }
}

}  // namespace wormgait
