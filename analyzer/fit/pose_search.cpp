#include "analyzer/fit/pose_search.hpp"

#include <numbers>

namespace wormgait {
namespace {

constexpr std::size_t beam_width = 40;

struct Route {
    std::array<Point, pose_size> points;
    double heading = 0;
    double turn = 0;
    double score = 0;
};

struct Move {
    const Route* from;
    Point to;
    double turn;
    double score;
};

class Grower {
public:
    Grower(const BodyModel& body, const Evidence& evidence, bool from_last_end)
        : evidence_(evidence), others_{evidence.others, evidence.patch.origin}, step_(body.length() / (pose_size - 1)) {
        for (int i = 0; i < pose_size; ++i) {
            const double along = (from_last_end ? pose_size - 1.0 - i : i) / (pose_size - 1);
            radii_[i] = std::max(body.radius(along), body.width() / 6);
            shades_[i] =
                std::max(0.25F, body.shade(static_cast<float>(along), static_cast<float>(radii_[i] / 2)).value);
        }
    }

    /// Gives each route its point number `index`, and keeps the best that differ.
    [[nodiscard]] std::vector<Route> grow(const std::vector<Route>& routes, int index) const {
        std::vector<Move> moves;
        for (const Route& route : routes) {
            for (int notch = -4; notch <= 4; ++notch) {
                const double turn = 0.22 * notch;
                const Point along = direction(route.heading + turn);
                const Point to = route.points[index - 1] + along * step_;
                const double stiffness = 0.3 * turn * turn + 0.6 * (turn - route.turn) * (turn - route.turn);
                moves.push_back({&route, to, turn, route.score + gain(route, index, to, along) - stiffness});
            }
        }
        std::ranges::stable_sort(moves, std::greater(), &Move::score);
        std::vector<Route> kept;
        for (const Move& move : moves) {
            const double heading = move.from->heading + move.turn;
            const auto alike = [&](const Route& other) {
                const Point apart = other.points[index] - move.to;
                return dot(apart, apart) < 0.2 * step_ * step_ && std::abs(other.heading - heading) < 0.4;
            };
            if (kept.size() < beam_width && std::ranges::none_of(kept, alike)) {
                kept.push_back({move.from->points, heading, move.turn, move.score});
                kept.back().points[index] = move.to;
            }
        }
        return kept;
    }

private:
    /// Up to 1 for covering new foreground, 0 for crossing a body, down to -1.5 for lying on background.
    [[nodiscard]] double gain(const Route& route, int index, Point to, Point along) const {
        const Point aside = perpendicular(along) * (0.65 * radii_[index]);
        double support = 0;
        for (const Point at : {to - aside, to, to + aside}) {
            support += std::clamp(evidence_.patch.at(at) / (0.8 * shades_[index]), 0.0, 1.0) / 3;
        }
        double novelty = others_.contrast.empty() ? 1 : std::clamp(1 - others_.at(to) / shades_[index], 0.0, 1.0);
        for (int earlier = 0; support > 0.2 && earlier < index - 3; ++earlier) {
            const Point apart = to - route.points[earlier];
            const double touching = radii_[index] + radii_[earlier];
            if (dot(apart, apart) < touching * touching) {
                novelty = std::min(novelty, norm(apart) / touching);
            }
        }
        return novelty * support - 1.5 * (1 - support);
    }

    const Evidence& evidence_;
    Patch others_;
    double step_;
    std::array<double, pose_size> radii_{};
    std::array<double, pose_size> shades_{};
};

std::vector<Route> first_routes(const Polyline& start) {
    Route route;
    std::ranges::copy(start, route.points.begin());
    if (const std::size_t size = start.size(); size >= 3) {
        route.heading = turn_angle({1, 0}, start[size - 1] - start[size - 2]);
        route.turn = turn_angle(start[size - 2] - start[size - 3], start[size - 1] - start[size - 2]);
        return {route};
    }
    std::vector<Route> routes(12, route);
    for (std::size_t i = 0; i < routes.size(); ++i) {
        routes[i].heading = std::numbers::pi / 6 * static_cast<double>(i);
    }
    return routes;
}

}  // namespace

std::vector<Polyline> complete_poses(const BodyModel& body, const Evidence& evidence, const Polyline& start,
                                     bool from_last_end, int count) {
    const Grower grower(body, evidence, from_last_end);
    std::vector<Route> routes = first_routes(start);
    for (int index = static_cast<int>(start.size()); index < pose_size; ++index) {
        routes = grower.grow(routes, index);
    }
    std::vector<Polyline> poses;
    for (const Route& route : routes) {
        Polyline pose(route.points.begin(), route.points.end());
        if (from_last_end) {
            std::ranges::reverse(pose);
        }
        const auto alike = [&](const Polyline& other) { return rms_distance(pose, other) < 0.35 * body.width(); };
        if (std::ssize(poses) < count && route.score > routes.front().score - 3 && std::ranges::none_of(poses, alike)) {
            poses.push_back(std::move(pose));
        }
    }
    return poses;
}

}  // namespace wormgait
