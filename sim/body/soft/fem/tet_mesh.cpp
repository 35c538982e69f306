#include "sim/body/soft/fem/tet_mesh.hpp"

#include <Eigen/Geometry>
#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>
#include <tuple>

namespace wormgait {
namespace {

constexpr int sector_count = 12;
constexpr double sector_rad = 2 * std::numbers::pi / sector_count;
/// A triangle whose centre is this far out, as a share of the radius, is part of the body wall.
constexpr double wall_share = 0.68;
constexpr int ventral_left = 2;

/// The quadrant and the row of muscle in each sector, counted from ventral (+y) through left (+z). The sectors on the
/// axes hold the nerve cords and the lateral seams.
struct MuscleRow {
    int quadrant = -1;
    int row = 0;
};
constexpr std::array<MuscleRow, sector_count> muscle_rows{
    {{}, {2, 0}, {2, 1}, {}, {0, 1}, {0, 0}, {}, {1, 0}, {1, 1}, {}, {3, 1}, {3, 0}}};

struct SectionTriangle {
    std::array<int, 3> corners;
    bool cuticle = false;
};

/// A cross-section of radius 1, with points as (0, y, z).
struct CrossSection {
    std::vector<Vector3> points;
    std::vector<SectionTriangle> triangles;
    int first_outer = 0;
};

struct Polygon {
    int first = 0;
    int count = 1;
    double offset = 0;  ///< Of its first point, in turns.

    [[nodiscard]] double turn(double i) const { return offset + i / count; }
    [[nodiscard]] int point(int i) const { return first + i % count; }
};

/// Fills the band between two polygons, each time closing the edge whose middle comes first.
void stitch(const Polygon& inner, const Polygon& outer, bool cuticle, CrossSection& section) {
    const int inner_edges = inner.count > 1 ? inner.count : 0;
    for (int i = 0, o = 0; i < inner_edges || o < outer.count;) {
        // In the cuticle the two tie. Taking turns keeps the diagonals from winding one way, which would twist the
        // body.
        const double lead = inner.turn(i + 0.5) - outer.turn(o + 0.5) + (o % 2 == 0 ? 1e-9 : -1e-9);
        if (o == outer.count || (i < inner_edges && lead < 0)) {
            section.triangles.push_back({{inner.point(i), outer.point(o), inner.point(i + 1)}, cuticle});
            ++i;
        } else {
            section.triangles.push_back({{inner.point(i), outer.point(o), outer.point(o + 1)}, cuticle});
            ++o;
        }
    }
}

CrossSection cross_section(const TetMeshSettings& settings) {
    CrossSection section{.points = {Vector3::Zero()}};
    const int bands = 2 * settings.refinement;
    Polygon inner;
    for (int band = 1; band <= bands + 1; ++band) {
        const bool cuticle = band > bands;
        const int count = sector_count / 2 * std::min(band, bands);
        const Polygon outer{static_cast<int>(section.points.size()), count, band >= bands ? 0.5 / count : 0};
        const double radius = cuticle ? 1 : (1 - settings.cuticle_share) * band / bands;
        for (int i = 0; i < count; ++i) {
            const double angle = 2 * std::numbers::pi * outer.turn(i);
            section.points.emplace_back(0, radius * std::cos(angle), radius * std::sin(angle));
        }
        stitch(inner, outer, cuticle, section);
        inner = outer;
    }
    section.first_outer = inner.first;
    return section;
}

/// Each point's place among a ring's nodes. Sorting across the section keeps neighbours close, and the matrix narrow.
std::vector<int> node_order(const CrossSection& section) {
    std::vector<int> sorted(section.points.size());
    std::iota(sorted.begin(), sorted.end(), 0);
    std::ranges::stable_sort(sorted, {}, [&](int point) { return std::lround(1e6 * section.points[point].z()); });
    std::vector<int> order(sorted.size());
    for (std::size_t place = 0; place < sorted.size(); ++place) {
        order[sorted[place]] = static_cast<int>(place);
    }
    return order;
}

/// The muscle at a place of the section and a fraction of the length, or -1.
int muscle_at(const Vector3& place, double fraction) {
    const long sector = std::lround(std::atan2(place.z(), place.y()) / sector_rad);
    const auto [quadrant, row] = muscle_rows[(sector + sector_count) % sector_count];
    if (quadrant < 0 || place.norm() < wall_share) {
        return -1;
    }
    const auto distance = [&](int position) { return std::abs(station_fraction[position + 1] - fraction); };
    int nearest = row;
    for (int position = row; position < joint_count - (quadrant == ventral_left ? 1 : 0); position += 2) {
        nearest = distance(position) < distance(nearest) ? position : nearest;
    }
    return muscle_index(nearest, quadrant);
}

/// A triangle's corners in an order that all triangles share, so that neighbours agree on each face's diagonal. It goes
/// by direction alone: were the two faces of the thin cuticle cut differently, the slivers between them would lock, and
/// make the body twice too stiff.
std::array<int, 3> cutting_order(std::array<int, 3> corners, const CrossSection& section) {
    std::ranges::sort(corners, {}, [&](int corner) {
        const double angle = std::atan2(section.points[corner].z(), section.points[corner].y());
        return std::tuple(std::lround(1e6 * std::abs(std::sin(angle))), std::lround(1e6 * angle), corner);
    });
    return corners;
}

/// Cuts the prism over a triangle whose corners are in that order.
/// `front` and `back` are the first nodes of its rings.
void add_prism(const std::array<int, 3>& corners, int front, int back, Tetrahedron part, TetMesh& mesh) {
    const auto [a, b, c] = corners;
    for (const std::array<int, 4>& nodes :
         {std::array{front + a, front + b, front + c, back + c}, std::array{front + a, front + b, back + b, back + c},
          std::array{front + a, back + a, back + b, back + c}}) {
        part.nodes = nodes;
        const auto edge = [&](int i) -> Vector3 { return mesh.rest_m.col(nodes[i]) - mesh.rest_m.col(nodes[0]); };
        if (edge(1).cross(edge(2)).dot(edge(3)) < 0) {
            std::swap(part.nodes[2], part.nodes[3]);
        }
        mesh.tetrahedra.push_back(part);
    }
}

}  // namespace

TetMesh make_tet_mesh(const TetMeshSettings& settings) {
    const CrossSection section = cross_section(settings);
    const std::vector<int> order = node_order(section);
    const int per_ring = static_cast<int>(order.size());
    const int slices = static_cast<int>(settings.ring_radii_m.size()) - 1;
    TetMesh mesh{.layout = {per_ring}, .rest_m = NodeVectors(3, per_ring * (slices + 1))};
    for (int ring = 0; ring <= slices; ++ring) {
        const double fraction = mesh.layout.fractions.emplace_back(static_cast<double>(ring) / slices);
        for (int point = 0; point < per_ring; ++point) {
            const int node = ring * per_ring + order[point];
            mesh.rest_m.col(node) = settings.ring_radii_m[ring] * section.points[point];
            mesh.rest_m(0, node) = settings.length_m * (0.5 - fraction);
            if (point >= section.first_outer || ring == 0 || ring == slices) {
                mesh.surface_nodes.push_back(node);
            }
        }
    }
    for (int slice = 0; slice < slices; ++slice) {
        // Every other slice is cut as its neighbours' mirror image, so that the cuts give the body no bias.
        const int front = (slice + slice % 2) * per_ring;
        const int back = (slice + 1 - slice % 2) * per_ring;
        const double fraction = (slice + 0.5) / slices;

        for (const SectionTriangle& triangle : section.triangles) {
            const auto [a, b, c] = cutting_order(triangle.corners, section);
            const Vector3 centre = (section.points[a] + section.points[b] + section.points[c]) / 3;
            const int muscle = triangle.cuticle ? -1 : muscle_at(centre, fraction);
            const Tissue tissue = triangle.cuticle ? Tissue::cuticle : muscle >= 0 ? Tissue::muscle : Tissue::inside;
            add_prism({order[a], order[b], order[c]}, front, back, {.tissue = tissue, .muscle = muscle}, mesh);
        }
    }
    return mesh;
}

}  // namespace wormgait
