#include "analyzer/fit/body_fit.hpp"

#include <opencv2/core.hpp>

#include "common/support/banded.hpp"
#include "common/support/vectorised.hpp"

namespace wormgait {
namespace {

constexpr int segments = pose_size - 1;
constexpr float no_body = 1e6F;

// The loss is r^2 / (1 + r^2 / scale^2): it levels off, so that an egg or the shadow of a crossing pulls little.
constexpr float loss_scale_squared = 0.6F * 0.6F;
float loss(float residual) { return residual * residual / (1 + residual * residual / loss_scale_squared); }

// Weights of the posture's strain, each on a mean square over the body, in the unit of `Fit::cost`.
constexpr double stretch_weight = 5;   // Changing the length by 3 % costs as much as missing a tip by that much.
constexpr double bend_weight = 0.015;  // Bends are nearly free,
constexpr double ripple_weight = 0.1;  // but they change smoothly,
constexpr double kink_weight = 1;      // and none has a radius under half the body's width.
constexpr double sharpest_bend_rad = 0.95;

Point point_at(const Polyline& pose, float place, int& segment) {
    segment = std::min(static_cast<int>(place), segments - 1);
    return lerp(pose[segment], pose[segment + 1], place - segment);
}

}  // namespace

/// The linearised problem for the move of each point: unknowns x0, y0, x1, y1, ...
class BodyFitter::Step {
public:
    /// Asks that the point `share` of the way along `segment` moves so that gradient . move = target.
    void add_move(int segment, double share, Point gradient, double target, double weight) {
        const Point first = gradient * (1 - share);
        const Point second = gradient * share;
        system_.add(2 * segment, std::array{first.x, first.y, second.x, second.y}, target, weight);
    }

    /// Adds the posture's strain, and returns its cost.
    double add_strain(const Polyline& pose, double rest) {
        double cost = 0;
        for (int i = 0; i < segments; ++i) {
            const Point along = normalized(pose[i + 1] - pose[i]);
            const double excess = distance(pose[i], pose[i + 1]) - rest;
            const double weight = stretch_weight / (segments * rest * rest);
            system_.add(2 * i, std::array{-along.x, -along.y, along.x, along.y}, -excess, weight);
            cost += weight * excess * excess;
            if (i + 2 <= segments) {
                const double bend = std::abs(turn_angle(along, pose[i + 2] - pose[i + 1]));
                const double kink = std::max(0.0, 1 - sharpest_bend_rad / std::max(bend, 0.1));
                cost += add_difference(pose, i, {1, -2, 1}, (bend_weight + kink_weight * kink) / (rest * rest));
            }
            if (i + 3 <= segments) {
                cost += add_difference(pose, i, {-1, 3, -3, 1}, ripple_weight / (rest * rest));
            }
        }
        return cost;
    }

    /// Moves the pose, and returns the largest move.
    double apply(Polyline& pose, double limit) && {
        for (int i = 0; i < 2 * pose_size; ++i) {
            system_.add(i, 0, 5e-6);  // A part that the image says nothing about stays where it is.
        }
        const std::vector<double> move = std::move(system_).solve();
        double largest = 0;
        for (int i = 0; i < pose_size; ++i) {
            largest = std::max(largest, std::hypot(move[2 * i], move[2 * i + 1]));
        }
        // Reweighted steps fall short, so they are lengthened a little.
        const double gain = std::min(1.25, limit / std::max(largest, 1e-9));
        for (int i = 0; i < pose_size; ++i) {
            pose[i] += Point{move[2 * i], move[2 * i + 1]} * gain;
        }
        return largest;
    }

private:
    double add_difference(const Polyline& pose, int first, std::initializer_list<double> stencil, double weight) {
        std::array<double, 7> coefficients{};
        Point difference;
        int count = 0;
        for (const double coefficient : stencil) {
            difference += pose[first + count] * coefficient;
            coefficients[2 * count++] = coefficient;
        }
        const auto used = std::span(coefficients).first(2 * count - 1);
        system_.add(2 * first, used, -difference.x, weight / segments);
        system_.add(2 * first + 1, used, -difference.y, weight / segments);
        return weight / segments * dot(difference, difference);
    }

    BandedSystem system_{2 * pose_size, 6};
};

BodyFitter::BodyFitter(const BodyModel& body, const Evidence& evidence)
    : body_(body),
      evidence_(evidence),
      empty_cost_(evidence.patch.contrast.size()),
      outside_(empty_cost_.size()),
      place_(empty_cost_.size(), 0.0F) {
    for (int y = 0; y < empty_cost_.rows; ++y) {
        for (int x = 0; x < empty_cost_.cols; ++x) {
            const float left = evidence.patch.contrast(y, x) - (evidence.others.empty() ? 0 : evidence.others(y, x));
            empty_total_ += empty_cost_(y, x) = loss(left);
            if (left > 0.4F) {
                foreground_.emplace_back(x, y);
            }
        }
    }
}

WORMGAIT_VECTORISED void BodyFitter::assign_pixels(const Polyline& pose) {
    outside_.setTo(no_body);
    const auto halo = static_cast<float>(body_.reach() - body_.width() / 2);
    const cv::Rect whole({}, outside_.size());
    for (int i = 0; i < segments; ++i) {
        const auto first_radius = static_cast<float>(body_.radius(1.0 * i / segments));
        const auto growth = static_cast<float>(body_.radius((i + 1.0) / segments)) - first_radius;
        const cv::Point2f start(pose[i].x - evidence_.patch.origin.x, pose[i].y - evidence_.patch.origin.y);
        const cv::Point2f step(pose[i + 1].x - pose[i].x, pose[i + 1].y - pose[i].y);
        const cv::Point2f gradient = step / std::max(step.dot(step), 1e-6F);
        const int margin = static_cast<int>(first_radius + std::max(growth, 0.0F) + halo) + 1;
        const cv::Rect box = grown(cv::Rect(cv::Point(start), cv::Point(start + step)), margin) & whole;
        const int end = std::min(whole.width, box.x + (box.width + 7) / 8 * 8);  // Whole vectors.
        for (int y = box.y; y < box.y + box.height; ++y) {
            float* __restrict const outside = outside_[y];
            float* __restrict const place = place_[y];
            const float dy = static_cast<float>(y) - start.y;
            for (int x = box.x; x < end; ++x) {
                const float dx = static_cast<float>(x) - start.x;
                const float t = std::min(std::max(dx * gradient.x + dy * gradient.y, 0.0F), 1.0F);
                const float ax = dx - t * step.x;
                const float ay = dy - t * step.y;
                const float beyond = std::sqrt(ax * ax + ay * ay) - first_radius - t * growth;
                const float best = outside[x];
                const float best_place = place[x];
                const bool nearer = beyond < std::min(best, halo);
                outside[x] = nearer ? beyond : best;
                place[x] = nearer ? static_cast<float>(i) + t : best_place;
            }
        }
    }
}

Fit BodyFitter::compare(const Polyline& pose, Step& step) {
    assign_pixels(pose);
    const Point origin{1.0 * evidence_.patch.origin.x, 1.0 * evidence_.patch.origin.y};
    const double rest = body_.length() / segments;
    const double per_pixel = 1 / body_.area();
    Fit fit{.pose = pose, .cost = empty_total_ * per_pixel};
    for (int y = 0; y < outside_.rows; ++y) {
        for (int x = 0; x < outside_.cols; ++x) {
            if (outside_(y, x) == no_body) {
                continue;
            }
            int segment = 0;
            const float place = place_(y, x);
            const Point offset = origin + Point{1.0 * x, 1.0 * y} - point_at(pose, place, segment);
            const double across = norm(offset);
            const BodyModel::Shade shade = body_.shade(place / segments, static_cast<float>(across));
            if (!evidence_.others.empty() && evidence_.others(y, x) > shade.value) {
                continue;
            }
            const float seen = evidence_.patch.contrast(y, x);
            const float residual = seen - shade.value;
            fit.cost += (loss(residual) - empty_cost_(y, x)) * per_pixel;
            if (outside_(y, x) < 0) {
                fit.misfit += loss(residual) * per_pixel;
                fit.unsupported += seen < 0.35F * shade.value ? per_pixel : 0;
            }
            Point gradient = offset * (-shade.across / std::max(across, 1e-3));
            if (place > 0 && place < segments) {
                gradient -= (pose[segment + 1] - pose[segment]) * (shade.along / (rest * body_.length()));
            }
            const double softening = 1 + residual * residual / loss_scale_squared;
            step.add_move(segment, place - segment, gradient, residual, per_pixel / (softening * softening));
        }
    }
    pull_toward_unexplained(pose, step, fit);
    fit.cost += step.add_strain(pose, rest);
    return fit;
}

/// The image's slopes reach only a pixel or two. Foreground further than that from the body draws its nearest point.
void BodyFitter::pull_toward_unexplained(const Polyline& pose, Step& step, Fit& fit) const {
    const double per_pixel = 1 / body_.area();
    for (const cv::Point pixel : foreground_) {
        if (outside_(pixel) < 1.5F) {
            continue;
        }
        fit.unexplained += per_pixel;
        if (evidence_.crowded) {
            continue;
        }
        const Point at{1.0 * pixel.x + evidence_.patch.origin.x, 1.0 * pixel.y + evidence_.patch.origin.y};
        const auto nearest = std::ranges::min_element(pose, {}, [&](Point p) { return dot(p - at, p - at); });
        const int index = static_cast<int>(nearest - pose.begin());
        const double gap = distance(at, *nearest) - body_.radius(1.0 * index / segments);
        const int segment = std::min(index, segments - 1);
        step.add_move(segment, index - segment, normalized(at - *nearest), gap, 0.04 * per_pixel / (1 + gap * gap / 9));
    }
}

Fit BodyFitter::fit(Polyline start, int iterations) {
    Fit best{.cost = INFINITY};
    for (int iteration = 0;; ++iteration) {
        Step step;
        Fit now = compare(start, step);
        const double gain = best.cost - now.cost;
        if (gain > 0 || iteration == 0) {
            best = std::move(now);
        }
        if (iteration == iterations || (iteration > 1 && gain < 0.004 * best.cost) ||
            std::move(step).apply(start, body_.width() / 2) < 0.1) {
            return best;
        }
    }
}

void BodyFitter::draw(const Polyline& pose, cv::Mat1f& canvas) {
    assign_pixels(pose);
    for (int y = 0; y < canvas.rows; ++y) {
        for (int x = 0; x < canvas.cols; ++x) {
            if (outside_(y, x) != no_body) {
                const float along = place_(y, x) / segments;
                const auto across = static_cast<float>(std::max(0.0, outside_(y, x) + body_.radius(along)));
                canvas(y, x) = std::max(canvas(y, x), body_.shade(along, across).value);
            }
        }
    }
}

}  // namespace wormgait
