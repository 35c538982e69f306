#pragma once

#include <array>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "common/skeleton/midline.hpp"
#include "sim/body/activations.hpp"
#include "sim/body/body_mesh.hpp"

namespace wormgait {

inline constexpr double m_per_um = 1e-6;
inline constexpr double um_per_m = 1e6;

/// Whether an `engine` solves a chain of boxes. The others are soft bodies.
inline bool is_rigid_engine(std::string_view engine) { return engine == "ode" || engine == "planar"; }

/// The midline seen from above, and its height over the plate.
struct BodyShape {
    Midline midline_um;
    std::array<double, station_count> height_um{};
};

/// A run cannot go on. Other runs are not affected.
class SimulationError : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

/// Turns muscle activations into motion. It starts straight and at rest, centred on the origin with its head toward
/// +x. It lies on its right side, so ventral muscles make positive angles and left muscles bend it off the plate.
class Body {
public:
    virtual ~Body() = default;

    /// Holds the activations for one step. The work may be put off until `shape` is called, so either may throw a
    /// SimulationError. After one, the body can only be destroyed.
    virtual void advance(const Activations& activations, double step_s) = 0;

    [[nodiscard]] virtual BodyShape shape() const = 0;

    /// A soft body's cells, which never change, and where their nodes are now. A chain of boxes has none: its midline
    /// says all.
    [[nodiscard]] virtual std::vector<MeshCell> mesh_cells() const { return {}; }
    [[nodiscard]] virtual MeshNodes mesh_nodes() const { return {}; }

    /// Named measures of numerical error so far, for the header of the result.
    [[nodiscard]] virtual std::vector<std::pair<std::string, double>> diagnostics() const { return {}; }
};

}  // namespace wormgait
