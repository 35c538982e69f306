#include "analyzer/fit/body_model.hpp"

#include "common/support/quantile.hpp"

namespace wormgait {

void BodyModel::measure(const Trace& trace, const Blob& blob) {
    // Medians over a few hundred frames outvote a folded tip, yet follow a change of focus or the growth of a larva.
    constexpr std::size_t memory = 400;
    const bool refresh = ++measured_ < 16 || measured_ % 16 == 0;
    const auto update = [&](std::deque<double>& history, double value, double& typical) {
        history.push_back(value);
        if (history.size() > memory) {
            history.pop_front();
        }
        if (refresh) {
            typical = median({history.begin(), history.end()});
        }
    };
    update(lengths_, trace.length, length_);
    update(widths_, trace.width, width_);
    update(areas_, blob.area, area_);
}

void BodyModel::learn(const Trace& trace, const Patch& patch) {
    if (learned_ == 0) {
        column_step_ = static_cast<float>((0.55 * trace.width + 2) / (columns - 2));
    }
    const double weight = 1.0 / std::min(++learned_, 40);
    constexpr int last = Trace::point_count - 1;
    for (int row = 0; row <= last; ++row) {
        radii_[row] += weight * (trace.widths[row] / 2 - radii_[row]);
        const Point at = trace.points[row];
        const Point across =
            perpendicular(normalized(trace.points[std::min(row + 1, last)] - trace.points[std::max(row - 1, 0)]));
        for (int column = 0; column < columns - 2; ++column) {
            const Point offset = across * (column * column_step_);
            const double value = (patch.at(at + offset) + patch.at(at - offset)) / 2;
            picture_[row][column] += static_cast<float>(weight * (value - picture_[row][column]));
        }
    }
}

double BodyModel::radius(double along) const { return radii_[std::lround(along * (Trace::point_count - 1))]; }

bool BodyModel::matches(const Trace& trace) const { return std::abs(trace.length - length_) < 0.06 * length_ + 1.5; }

}  // namespace wormgait
