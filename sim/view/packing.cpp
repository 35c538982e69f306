#include "sim/view/packing.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "sim/body/muscle_names.hpp"

namespace wormgait {
namespace {

using Place = std::array<double, 3>;

/// 13 bits a side keep a point within a ten-thousandth of the body's length.
constexpr double most_steps = 8191;

void add_frame(PackedPoints& packed, double time_s, Point origin, std::span<const Place> places) {
    double reach = 0;
    for (const auto& [x, y, z] : places) {
        reach = std::max({reach, std::abs(x - origin.x), std::abs(y - origin.y), std::abs(z)});
    }
    const double step = reach / most_steps;
    packed.times_s.push_back(time_s);
    packed.origins.insert(packed.origins.end(), {origin.x, origin.y, step});
    for (const auto& [x, y, z] : places) {
        for (const double offset : {x - origin.x, y - origin.y, z}) {
            packed.points.push_back(static_cast<std::int16_t>(step > 0 ? std::lround(offset / step) : 0));
        }
    }
}

void add_midline(PackedPoints& packed, const Frame& frame, std::span<const std::size_t> heights) {
    std::array<Place, station_count> places{};
    Point centre;
    if (frame.midline) {
        centre = centroid(*frame.midline);
        for (int i = 0; i < station_count; ++i) {
            const double height = heights.empty() || frame.extras.empty() ? 0 : frame.extras[heights[i]];
            places[i] = {(*frame.midline)[i].x, -(*frame.midline)[i].y, std::isfinite(height) ? height : 0};
        }
    }
    add_frame(packed, frame.time_s, {centre.x, -centre.y}, places);
}

double usual_interval_s(const std::vector<Frame>& frames) {
    std::vector<double> intervals;
    for (std::size_t i = 1; i < frames.size(); ++i) {
        intervals.push_back(frames[i].time_s - frames[i - 1].time_s);
    }
    std::ranges::sort(intervals);
    return intervals.empty() ? 0 : intervals[(intervals.size() - 1) / 2];
}

/// The faces of each kind of solid cell, anticlockwise from outside.
const std::vector<std::vector<int>>& faces_of(const MeshCell& cell) {
    static const std::vector<std::vector<int>> none;
    static const std::vector<std::vector<int>> tetrahedron{{0, 2, 1}, {0, 1, 3}, {1, 2, 3}, {2, 0, 3}};
    static const std::vector<std::vector<int>> hexahedron{{0, 3, 2, 1}, {4, 5, 6, 7}, {0, 1, 5, 4},
                                                          {1, 2, 6, 5}, {2, 3, 7, 6}, {3, 0, 4, 7}};
    return cell.nodes.size() == 4 ? tetrahedron : cell.nodes.size() == 8 ? hexahedron : none;
}

/// The faces that belong to just one of the cells.
Layer outer_faces(const std::vector<MeshCell>& cells, bool with_cuticle) {
    std::map<std::vector<int>, std::pair<std::vector<int>, int>> open;
    for (const MeshCell& cell : cells) {
        if (cell.tissue == Tissue::cuticle && !with_cuticle) {
            continue;
        }
        for (std::vector<int> face : faces_of(cell)) {
            std::ranges::transform(face, face.begin(), [&](int corner) { return cell.nodes[corner]; });
            std::vector<int> key = face;
            std::ranges::sort(key);
            if (open.erase(key) == 0) {
                open[key] = {face, cell.muscle};
            }
        }
    }
    Layer layer;
    for (const auto& [key, entry] : open) {
        const auto& [face, muscle] = entry;
        for (std::size_t i = 2; i < face.size(); ++i) {
            for (const int node : {face[0], face[i - 1], face[i]}) {
                layer.nodes.push_back(node);
            }
            layer.muscles.push_back(static_cast<std::int8_t>(muscle));
        }
    }
    return layer;
}

/// Numbers the nodes of the layers from 0, and returns what each was.
std::vector<std::uint32_t> renumber(PackedMesh& mesh) {
    std::map<std::uint32_t, std::uint32_t> numbers;
    std::vector<std::uint32_t> kept;
    for (Layer* layer : {&mesh.core, &mesh.cuticle, &mesh.fibres, &mesh.springs}) {
        for (std::uint32_t& node : layer->nodes) {
            const auto [entry, fresh] = numbers.emplace(node, kept.size());
            if (fresh) {
                kept.push_back(node);
            }
            node = entry->second;
        }
    }
    return kept;
}

void add_levels(PackedMuscles& packed, double time_s, const MuscleLevels& levels) {
    packed.times_s.push_back(time_s);
    for (const float level : levels) {
        packed.levels.push_back(std::isnan(level) ? unknown_level
                                                  : std::lround(std::clamp(level, 0.0F, 1.0F) * (unknown_level - 1)));
    }
}

/// The least and the most that is known of a column in some rows, or NaN.
std::pair<float, float> extremes(const TraceTable& trace, std::size_t column, std::size_t first, std::size_t count) {
    std::pair<float, float> found{NAN, NAN};
    for (std::size_t row = first; row < std::min(first + count, trace.times_s.size()); ++row) {
        found = {std::fmin(found.first, trace.at(row, column)), std::fmax(found.second, trace.at(row, column))};
    }
    return found;
}

}  // namespace

PackedWorm pack_worm(const Track& track, std::span<const std::size_t> heights, std::size_t stride) {
    const std::vector<Frame>& frames = track.frames;
    PackedWorm worm{.interval_s = usual_interval_s(frames)};
    // A camera's clock jitters, but rows that were left out show in their numbers too.
    const auto runs_on = [&](std::size_t i) {
        return i + 1 < frames.size() && frames[i].midline.has_value() == frames[i + 1].midline.has_value() &&
               frames[i].path_piece == frames[i + 1].path_piece &&
               frames[i + 1].time_s - frames[i].time_s <=
                   worm.interval_s * (frames[i + 1].index == frames[i].index + 1 ? 5 : 1.5);
    };
    std::map<std::string, std::int32_t> words;
    for (std::size_t i = 0; i < frames.size(); ++i) {
        const Frame& frame = frames[i];
        if (i % stride != 0 && runs_on(i - 1) && runs_on(i) && frames[i - 1].status == frame.status) {
            continue;
        }
        add_midline(worm.midlines, frame, heights);
        worm.indices.push_back(static_cast<double>(frame.index));
        worm.joined.push_back(runs_on(i) ? 1 : 0);
        worm.pieces.push_back(frame.path_piece);
        const auto [word, fresh] = words.emplace(frame.status, words.size());
        if (fresh) {
            worm.status_words.push_back(frame.status);
        }
        worm.statuses.push_back(word->second);
    }
    return worm;
}

PackedMesh pack_mesh(const MeshSeries& series, std::size_t max_points) {
    PackedMesh mesh{.core = outer_faces(series.cells, false)};
    bool has_cuticle = false;
    for (const MeshCell& cell : series.cells) {
        if (cell.nodes.size() == 2) {
            Layer& layer = cell.muscle >= 0 ? mesh.fibres : mesh.springs;
            layer.nodes.insert(layer.nodes.end(), cell.nodes.begin(), cell.nodes.end());
            layer.muscles.push_back(static_cast<std::int8_t>(cell.muscle));
        } else {
            has_cuticle = has_cuticle || cell.tissue == Tissue::cuticle;
        }
    }
    if (has_cuticle) {
        mesh.cuticle = outer_faces(series.cells, true);
    }
    const std::vector<std::uint32_t> kept = renumber(mesh);
    mesh.stride = kept.size() * series.frames.size() / max_points + 1;
    std::vector<Place> places(kept.size());
    for (std::size_t i = 0; i < series.frames.size(); i += mesh.stride) {
        Point sum;
        for (std::size_t k = 0; k < kept.size(); ++k) {
            const auto& [x, y, z] = series.frames[i].nodes[kept[k]];
            places[k] = {x, y, z};
            sum += {x, y};
        }
        add_frame(mesh.nodes, series.frames[i].time_s, sum / static_cast<double>(kept.size()), places);
    }
    return mesh;
}

PackedMuscles pack_muscles(const Records& records, std::size_t stride) {
    PackedMuscles packed;
    if (const TraceTable* trace = records.find_trace(muscles_kind)) {
        std::vector<std::optional<int>> muscles(trace->columns.size());
        std::ranges::transform(trace->columns, muscles.begin(), find_muscle);
        MuscleLevels levels;
        levels.fill(NAN);
        for (std::size_t row = 0; row < trace->times_s.size(); row += stride) {
            for (std::size_t column = 0; column < muscles.size(); ++column) {
                if (muscles[column]) {
                    levels[*muscles[column]] = trace->at(row, column);
                }
            }
            add_levels(packed, trace->times_s[row], levels);
        }
    } else if (records.mesh) {
        for (const MeshFrame& frame : records.mesh->frames) {
            add_levels(packed, frame.time_s, frame.levels);
        }
    }
    const bool any_known = std::ranges::any_of(packed.levels, [](int level) { return level != unknown_level; });
    return any_known ? packed : PackedMuscles();
}

PackedTrace pack_trace(const TraceTable& trace, std::size_t max_cells, bool only_changing) {
    const std::size_t rows = trace.times_s.size();
    PackedTrace packed;
    std::vector<std::size_t> columns;
    for (std::size_t column = 0; column < trace.columns.size(); ++column) {
        if (const auto [low, high] = extremes(trace, column, 0, rows); low < high || !only_changing) {
            columns.push_back(column);
            packed.names.push_back(trace.columns[column]);
        }
    }
    packed.stride = rows * (columns.size() + 1) / max_cells + 1;
    for (std::size_t row = 0; row < rows; row += packed.stride) {
        packed.times_s.push_back(trace.times_s[row]);
        for (const std::size_t column : columns) {
            const auto [low, high] = extremes(trace, column, row, packed.stride);
            packed.highs.push_back(high);
            if (packed.stride > 1) {
                packed.lows.push_back(low);
            }
        }
    }
    return packed;
}

}  // namespace wormgait
