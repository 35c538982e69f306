#pragma once

#include <list>
#include <optional>

#include "sim/record/mesh_series.hpp"
#include "sim/record/trace.hpp"

namespace wormgait {

inline constexpr std::string_view muscles_kind = "muscles";
inline constexpr std::string_view neurons_kind = "neurons";
inline constexpr std::string_view stimuli_kind = "stimuli";

/// Every kind of trace. Each has the setting record.KIND and the file NAME.KIND.csv.
inline constexpr std::array trace_kinds{muscles_kind, neurons_kind, stimuli_kind};

/// What a run keeps beside its skeleton file (docs/view.md).
struct Records {
    std::vector<TraceTable> traces;
    std::optional<MeshSeries> mesh;

    [[nodiscard]] bool empty() const { return traces.empty() && !mesh; }

    /// Null if there is none of that kind.
    [[nodiscard]] const TraceTable* find_trace(std::string_view kind) const;
};

// `stem` is the path of a run's results without their endings: "out/forward".

Path trace_path(const Path& stem, std::string_view kind);
Path mesh_path(const Path& stem);

/// The records that are there: traces, the mesh's index and its folder.
std::vector<Path> record_files(const Path& stem);

/// Throws an InputError if one is damaged.
Records read_records(const Path& stem);

/// Records that are written out of sight, so that a full disk costs no earlier result.
class PendingRecords {
public:
    PendingRecords(const Records& records, Path stem);

    /// Removes every earlier record of the run, of whatever kind, and puts these in place.
    void commit();

private:
    Path stem_;
    std::list<PendingFile> traces_;
    std::optional<PendingFile> mesh_index_;
};

}  // namespace wormgait
