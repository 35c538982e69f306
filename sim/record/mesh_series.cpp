#include "sim/record/mesh_series.hpp"

#include <numeric>

namespace wormgait {

std::vector<MeshCell> box_cells() {
    constexpr int corners = 8;
    std::vector<MeshCell> cells(segment_count, {.nodes = std::vector<int>(corners)});
    for (int segment = 0; segment < segment_count; ++segment) {
        std::iota(cells[segment].nodes.begin(), cells[segment].nodes.end(), corners * segment);
    }
    return cells;
}

MeshNodes box_nodes(const BodyShape& shape, std::span<const double> radii_um) {
    const auto place = [&](int station) { return Point{shape.midline_um[station].x, -shape.midline_um[station].y}; };
    MeshNodes nodes;
    for (int segment = 0; segment < segment_count; ++segment) {
        const Point run = place(segment + 1) - place(segment);
        const double pitch = std::atan2(shape.height_um[segment + 1] - shape.height_um[segment], norm(run));
        const Point heading = normalized(run) * radii_um[segment];
        for (const int station : {segment, segment + 1}) {
            for (const auto& [left, up] : {std::pair(-1, -1), {1, -1}, {1, 1}, {-1, 1}}) {
                const Point at = place(station) + perpendicular(heading) * left - heading * (up * std::sin(pitch));
                const double height = shape.height_um[station] + up * radii_um[segment] * std::cos(pitch);
                nodes.push_back({static_cast<float>(at.x), static_cast<float>(at.y), static_cast<float>(height)});
            }
        }
    }
    return nodes;
}

}  // namespace wormgait
