#pragma once

#include "sim/body/soft/fem/stvk_solid.hpp"
#include "sim/body/soft/plate.hpp"

namespace wormgait {

/// The constants of the tetrahedral worm and its plate, in SI units.
struct FemModel {
    explicit FemModel(const Config& config);

    double length_m;
    TetMesh mesh;
    StvkSolid solid;
    Eigen::VectorXd masses_kg;  ///< Of the nodes.
    double relaxation_s;        ///< Viscosity over stiffness.
    double muscle_stress_pa;    ///< Of a fully active muscle.
    double turgor_share;
    PlateLaw plate;
};

}  // namespace wormgait
