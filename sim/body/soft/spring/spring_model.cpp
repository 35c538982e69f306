#include "sim/body/soft/spring/spring_model.hpp"

#include <algorithm>
#include <numbers>
#include <numeric>

namespace wormgait {
namespace {

/// The config's spring constants are for slices of this length: the paper's 24, in a worm of 1 mm.
constexpr double reference_slice_m = 1e-3 / 24;

RingLayout even_rings(int count) {
    RingLayout layout{.nodes_per_ring = quadrant_count};
    for (int ring = 0; ring < count; ++ring) {
        layout.fractions.push_back(ring / (count - 1.0));
    }
    return layout;
}

/// The corners lie on the round body's surface, where its four rows of muscles are.
NodeVectors square_rings(const RingLayout& layout, double length_m, const std::vector<double>& radii_um) {
    NodeVectors nodes(3, layout.node_count());
    for (int node = 0; node < layout.node_count(); ++node) {
        const double fraction = layout.fractions[node / quadrant_count];
        const int quadrant = corner_quadrant[node % quadrant_count];
        const double half_side = radius_at(radii_um, fraction) * m_per_um / std::numbers::sqrt2;
        nodes.col(node) << (0.5 - fraction) * length_m, quadrant < 2 ? -half_side : half_side,
            quadrant % 2 == 0 ? half_side : -half_side;
    }
    nodes.row(2).array() -= nodes.row(2).minCoeff();
    return nodes;
}

/// Muscles lie in series, so shorter ones are stiffer; rings lie side by side, so closer ones are softer.
std::vector<Spring> make_springs(const Config& config, const NodeVectors& rest_m, double slice_m) {
    const double limit = 1 + config.number("mass_spring.stiffening_strain");
    const double extra = config.number("mass_spring.stiffening_factor") - 1;
    const double damping = config.number("mass_spring.damping_kg_per_s");
    const double muscle = config.number("mass_spring.muscle_stiffness_n_per_m");
    const double ring = config.number("mass_spring.ring_stiffness_n_per_m");
    std::vector<Spring> springs;
    const auto join = [&](int a, int b, double stiffness, double scale) {
        const double length = (rest_m.col(a) - rest_m.col(b)).norm();
        springs.push_back(
            {{a, b}, length, scale * stiffness, limit * length, extra * scale * stiffness, scale * damping});
    };
    const int last_ring = static_cast<int>(rest_m.cols()) - quadrant_count;
    for (int node = 0; node < last_ring; ++node) {
        join(node, node + quadrant_count, muscle, reference_slice_m / slice_m);
    }
    for (int node = 0; node < rest_m.cols(); ++node) {
        const int first = node - node % quadrant_count;
        const double slices = first == 0 || first == last_ring ? 0.5 : 1;
        join(node, first + (node + 1) % quadrant_count, ring, slices * slice_m / reference_slice_m);
    }
    return springs;
}

/// The mean over a slice of straight lines between the joints, level beyond the first and the last. One sample at the
/// slice's middle would miss some of the neck's crowded joints altogether.
std::array<double, joint_count> shares_between(double from, double to) {
    constexpr int samples = 64;
    std::array<double, joint_count> shares{};
    int joint = 0;
    for (int i = 0; i < samples; ++i) {
        const double fraction = from + (to - from) * (i + 0.5) / samples;
        while (joint + 2 < joint_count && station_fraction[joint + 2] < fraction) {
            ++joint;
        }
        const double ahead = station_fraction[joint + 1];
        const double share = std::clamp((fraction - ahead) / (station_fraction[joint + 2] - ahead), 0.0, 1.0);
        shares[joint] += (1 - share) / samples;
        shares[joint + 1] += share / samples;
    }
    return shares;
}

}  // namespace

SpringModel::SpringModel(const Config& config)
    : length_m(config.number("body.length_um") * m_per_um),
      contraction(config.number("mass_spring.contraction")),
      turgor_share(config.number("mass_spring.turgor_share")),
      plate(PlateLaw::from_config(config)),
      layout(even_rings(static_cast<int>(config.integer("mass_spring.rings")))),
      rest_m(square_rings(layout, length_m, config.numbers("body.segment_radii_um"))),
      masses_kg(Eigen::VectorXd::Zero(layout.node_count())),
      springs(make_springs(config, rest_m, length_m * layout.fractions[1])) {
    const Material material = Material::from_young(config.number("mass_spring.inside_modulus_pa"),
                                                   config.number("mass_spring.poisson_ratio"));
    for (int slice = 0; slice + 1 < layout.ring_count(); ++slice) {
        Hexahedron::Corners nodes;
        std::iota(nodes.begin(), nodes.end(), slice * quadrant_count);
        masses_kg(nodes).array() += hexahedra.emplace_back(nodes, rest_m, material).volume_m3();
        joint_shares.push_back(shares_between(layout.fractions[slice], layout.fractions[slice + 1]));
    }
    masses_kg *= config.number("body.mass_kg") / masses_kg.sum();
}

std::vector<double> SpringModel::rest_lengths_m(const Activations& activations) const {
    std::vector<double> lengths(springs.size());
    std::ranges::transform(springs, lengths.begin(), &Spring::length_m);
    for (std::size_t slice = 0; slice < joint_shares.size(); ++slice) {
        Eigen::Array4d active = Eigen::Array4d::Zero();
        for (int joint = 0; joint < joint_count; ++joint) {
            for (int corner = 0; corner < quadrant_count; ++corner) {
                active[corner] += joint_shares[slice][joint] *
                                  activation_of(activations, muscle_index(joint, corner_quadrant[corner]));
            }
        }
        Eigen::Map<Eigen::Array4d>(&lengths[slice * quadrant_count]) *=
            1 - contraction * (active - turgor_share * active.mean());
    }
    return lengths;
}

Linearisation SpringModel::empty_linearisation() const {
    std::vector<std::vector<int>> groups;
    groups.reserve(hexahedra.size());
    for (const Hexahedron& hexahedron : hexahedra) {
        groups.emplace_back(hexahedron.nodes().begin(), hexahedron.nodes().end());
    }
    return {NodeVectors::Zero(3, layout.node_count()), BlockMatrix(layout.node_count(), groups)};
}

}  // namespace wormgait
