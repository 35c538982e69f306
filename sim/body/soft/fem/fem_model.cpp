#include "sim/body/soft/fem/fem_model.hpp"

#include <algorithm>

namespace wormgait {
namespace {

TetMeshSettings mesh_settings(const Config& config) {
    const std::vector<double> radii_um = config.numbers("body.segment_radii_um");
    TetMeshSettings settings{.length_m = config.number("body.length_um") * m_per_um,
                             .cuticle_share = config.number("modal_fem.cuticle_share"),
                             .refinement = static_cast<int>(config.integer("modal_fem.refinement"))};
    const double slices = config.number("modal_fem.slices");
    for (int ring = 0; ring <= slices; ++ring) {
        settings.ring_radii_m.push_back(radius_at(radii_um, ring / slices) * m_per_um);
    }
    return settings;
}

TissueMaterials materials(const Config& config) {
    const auto material = [&](const char* key) {
        return Material::from_young(config.number(key), config.number("modal_fem.poisson_ratio"));
    };
    return {material("modal_fem.inside_modulus_pa"), material("modal_fem.muscle_modulus_pa"),
            material("modal_fem.cuticle_modulus_pa")};
}

}  // namespace

FemModel::FemModel(const Config& config)
    : length_m(config.number("body.length_um") * m_per_um),
      mesh(make_tet_mesh(mesh_settings(config))),
      solid(mesh, materials(config)),
      masses_kg(solid.node_volumes_m3() * (config.number("body.mass_kg") / solid.node_volumes_m3().sum())),
      relaxation_s(config.number("modal_fem.relaxation_s")),
      muscle_stress_pa(config.number("modal_fem.muscle_stress_pa")),
      turgor_share(config.number("modal_fem.turgor_share")),
      plate(PlateLaw::from_config(config)) {}

}  // namespace wormgait
