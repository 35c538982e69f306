#include "sim/body/soft/rings.hpp"

#include <algorithm>

namespace wormgait {
namespace {

/// A tip's radius, as a share of its segment's. A point would leave the end elements without volume.
constexpr double tip_share = 0.6;

/// A cubic through the centres (Catmull-Rom), at `share` of the way from `ring` to the next. Straight lines would put
/// all the bend into the joints that lie nearest to a ring.
Vector3 between_rings(const NodeVectors& centres, Eigen::Index ring, double share) {
    const Vector3 from = centres.col(ring);
    const Vector3 to = centres.col(ring + 1);
    const Vector3 chord = to - from;
    // The slope of the parabola through three centres, scaled to this chord.
    const auto slope = [&](const Vector3& other) -> Vector3 {
        const double ratio = chord.norm() / other.norm();
        return (chord + other * ratio * ratio) / (1 + ratio);
    };
    const Vector3 leaving = ring > 0 ? slope(from - centres.col(ring - 1)) : chord;
    const Vector3 arriving = ring + 2 < centres.cols() ? slope(centres.col(ring + 2) - to) : chord;
    return from + share * chord + share * (1 - share) * ((1 - share) * (leaving - chord) - share * (arriving - chord));
}

}  // namespace

double radius_at(const std::vector<double>& segment_radii, double fraction) {
    double last_fraction = 0;
    double last_radius = tip_share * segment_radii.front();
    for (int i = 0;; ++i) {
        const bool tip = i == segment_count;
        const double middle = tip ? 1 : (station_fraction[i] + station_fraction[i + 1]) / 2;
        const double radius = tip ? tip_share * segment_radii.back() : segment_radii[i];
        if (tip || fraction <= middle) {
            return last_radius + (radius - last_radius) * (fraction - last_fraction) / (middle - last_fraction);
        }
        last_fraction = middle;
        last_radius = radius;
    }
}

NodeVectors ring_centres(const RingLayout& layout, const NodeVectors& positions_m) {
    NodeVectors centres(3, layout.ring_count());
    for (int ring = 0; ring < layout.ring_count(); ++ring) {
        centres.col(ring) =
            positions_m.middleCols(ring * layout.nodes_per_ring, layout.nodes_per_ring).rowwise().mean();
    }
    return centres;
}

NodeVectors ring_tangents(const NodeVectors& centres_m) {
    NodeVectors tangents(3, centres_m.cols());
    for (Eigen::Index ring = 0; ring < centres_m.cols(); ++ring) {
        tangents.col(ring) = (centres_m.col(std::max<Eigen::Index>(ring - 1, 0)) -
                              centres_m.col(std::min(ring + 1, centres_m.cols() - 1)))
                                 .normalized();
    }
    return tangents;
}

BodyShape shape_of_rings(const NodeVectors& centres_m) {
    std::vector<double> arc(centres_m.cols());
    for (Eigen::Index ring = 1; ring < centres_m.cols(); ++ring) {
        arc[ring] = arc[ring - 1] + (centres_m.col(ring) - centres_m.col(ring - 1)).norm();
    }
    BodyShape shape;
    Eigen::Index ring = 0;
    for (int station = 0; station < station_count; ++station) {
        const double wanted = station_fraction[station] * arc.back();
        while (ring + 2 < centres_m.cols() && arc[ring + 1] < wanted) {
            ++ring;
        }
        const Vector3 point =
            um_per_m * between_rings(centres_m, ring, (wanted - arc[ring]) / (arc[ring + 1] - arc[ring]));
        shape.midline_um[station] = {point.x(), -point.y()};
        shape.height_um[station] = point.z();
    }
    return shape;
}

MeshNodes to_mesh_nodes(const NodeVectors& positions_m) {
    MeshNodes nodes(positions_m.cols());
    for (Eigen::Index i = 0; i < positions_m.cols(); ++i) {
        Eigen::Map<Eigen::Vector3f>(nodes[i].data()) = (um_per_m * positions_m.col(i)).cast<float>();
    }
    return nodes;
}

}  // namespace wormgait
