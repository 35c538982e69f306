#pragma once

#include "sim/config/config.hpp"
#include "sim/environment/placement.hpp"
#include "sim/environment/stimuli.hpp"
#include "sim/record/records.hpp"

namespace wormgait {

/// Throws a UsageError if the records of a run of so many frames would be too large for any body.
void check_records(const Config& config, std::int64_t frames);

/// About what those records take in memory, for a rigid body.
double record_bytes(const Config& config, std::int64_t frames);

/// Whether the files that the config asks for are there, and not cut short.
bool records_are_whole(const Config& config, std::int64_t frames, const Path& stem);

/// Gathers what a config's `record` group asks for. It only reads the body, so the motion stays the same.
class Recorder {
public:
    static bool is_wanted(const Config& config);

    /// Throws a UsageError if the meshes of this body would not fit in memory. A body that is not `controlled` passes
    /// over the activations that it is given, so they are recorded as unknown.
    Recorder(const Config& config, const Body& body, std::int64_t frames, std::vector<std::string> neuron_names = {},
             bool controlled = true);

    /// To be called before each step within which a frame falls.
    void before_step(const Body& body, const Activations& activations, const Stimuli& stimuli = {},
                     std::span<const double> neuron_activities = {});

    /// Adds the next frame, which lies `back` steps before the body's present and has that `shape`.
    void add_frame(double time_s, const Body& body, const BodyShape& shape, double back);

    Records take_records();

private:
    [[nodiscard]] MeshNodes nodes_at(const Body& body, double back) const;

    std::optional<TraceTable> muscles_;
    std::optional<TraceTable> neurons_;
    std::optional<TraceTable> stimuli_;
    std::optional<MeshSeries> mesh_;
    std::vector<double> box_radii_um_;  ///< Empty for a body with a mesh of its own.
    std::int64_t mesh_stride_;
    bool controlled_;
    std::int64_t frame_ = 0;
    Placement placement_;
    MuscleLevels levels_{};
    std::vector<double> activities_;
    Stimuli sensed_{};
    MeshNodes previous_nodes_;
};

}  // namespace wormgait
