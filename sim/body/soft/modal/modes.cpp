#include "sim/body/soft/modal/modes.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

namespace wormgait {
namespace {

/// Modes whose frequencies are this close may be mixed.
constexpr double close_share = 0.02;
/// A ring that moves less than this share of the most that any does is on neither side.
constexpr double still_share = 0.02;

/// For each ring, its motion of each kind but `other`, scaled so that the square is a share of the kinetic energy.
using RingMotions = Eigen::Matrix4Xd;

RingMotions ring_motions(const FemModel& model, const NodeVectors& displacement) {
    const RingLayout& layout = model.mesh.layout;
    RingMotions momenta = RingMotions::Zero(4, layout.ring_count());
    RingMotions inertias = momenta;
    for (int node = 0; node < layout.node_count(); ++node) {
        const int ring = node / layout.nodes_per_ring;
        const Vector3 around(0, -model.mesh.rest_m(2, node), model.mesh.rest_m(1, node));
        const Vector3 move = displacement.col(node);
        momenta.col(ring) += model.masses_kg[node] * Eigen::Vector4d(move.x(), move.y(), move.z(), move.dot(around));
        inertias.col(ring) += model.masses_kg[node] * Eigen::Vector4d(1, 1, 1, around.squaredNorm());
    }
    return momenta.cwiseQuotient(inertias.cwiseSqrt());
}

/// Turns two vibrations within their plane until each is as purely of one kind as it can be, the earlier kind first.
/// It is a Jacobi rotation of the form that weighs each kind of motion by its place in `ModeKind`.
void unmix(const FemModel& model, Vibration& first, Vibration& second) {
    const RingMotions a = ring_motions(model, first.displacement);
    const RingMotions b = ring_motions(model, second.displacement);
    const auto form = [](const RingMotions& left, const RingMotions& right) {
        return left.cwiseProduct(right).rowwise().sum().dot(Eigen::Vector4d(27, 9, 3, 1));
    };
    const double angle = std::atan2(2 * form(a, b), form(a, a) - form(b, b)) / 2;
    const double c = std::cos(angle);
    const double s = std::sin(angle);
    Vibration turned{std::lerp(first.squared_rate_per_s2, second.squared_rate_per_s2, s * s),
                     c * first.displacement + s * second.displacement};
    second = {std::lerp(second.squared_rate_per_s2, first.squared_rate_per_s2, s * s),
              c * second.displacement - s * first.displacement};
    first = std::move(turned);
}

void unmix_close_ones(const FemModel& model, std::vector<Vibration>& all) {
    constexpr int sweeps = 3;
    for (int sweep = 0; sweep < sweeps; ++sweep) {
        for (std::size_t i = 0; i < all.size(); ++i) {
            for (std::size_t j = i + 1; j < all.size(); ++j) {
                if (std::abs(std::sqrt(all[j].squared_rate_per_s2 / all[i].squared_rate_per_s2) - 1) < close_share) {
                    unmix(model, all[i], all[j]);
                }
            }
        }
    }
}

Mode classify(const FemModel& model, const Vibration& vibration, int number) {
    const RingMotions motions = ring_motions(model, vibration.displacement);
    int row = 0;
    const double share = motions.rowwise().squaredNorm().maxCoeff(&row);
    const double still = still_share * motions.row(row).cwiseAbs().maxCoeff();
    double head_side = 0;
    double side = 0;
    int crossings = 0;
    for (const double motion : motions.row(row)) {
        if (std::abs(motion) > still) {
            crossings += motion * side < 0 ? 1 : 0;
            side = std::copysign(1.0, motion);
            head_side = head_side == 0 ? side : head_side;
        }
    }
    const ModeKind kind = share > 0.5 ? static_cast<ModeKind>(row) : ModeKind::other;
    // A free beam crosses its axis once more than it has half waves of curvature.
    const int halves = crossings - (kind == ModeKind::horizontal_bend || kind == ModeKind::vertical_bend ? 1 : 0);
    return {.number = number,
            .frequency_hz = std::sqrt(vibration.squared_rate_per_s2) / (2 * std::numbers::pi),
            .kind = kind,
            .waves = kind == ModeKind::other ? NAN : halves / 2.0,
            .shape = vibration.displacement *
                     std::copysign(1 / vibration.displacement.colwise().norm().maxCoeff(), head_side)};
}

}  // namespace

std::vector<Mode> find_modes(const FemModel& model, const FreeVibration& vibration, int count) {
    constexpr int spare = 2;  // The last may be mixed with the next.
    std::vector<Vibration> vibrations = vibration.lowest(count + spare);
    unmix_close_ones(model, vibrations);
    std::vector<Mode> modes(count);
    for (int i = 0; i < count; ++i) {
        modes[i] = classify(model, vibrations[i], rigid_mode_count + 1 + i);
    }
    return modes;
}

std::string_view to_string(ModeKind kind) {
    constexpr std::array names{"stretch", "horizontal_bend", "vertical_bend", "twist", "other"};
    return names[static_cast<int>(kind)];
}

std::string describe(const Mode& mode) {
    if (mode.kind == ModeKind::other) {
        return "no one kind";
    }
    std::string kind(to_string(mode.kind));
    std::ranges::replace(kind, '_', ' ');
    return fmt::format("{}, {} wave{}", kind, mode.waves, mode.waves == 1 ? "" : "s");
}

}  // namespace wormgait
