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
    recent_length_ = median({lengths_.end() - std::min<std::ptrdiff_t>(7, std::ssize(lengths_)), lengths_.end()});
    jitter_ += (std::min(std::abs(trace.length - recent_length_), 0.03 * length_) - jitter_) / std::min(measured_, 30);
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

bool BodyModel::matches(const Trace& trace) const {  // A worm stretches slowly, so a sudden change is a tip that was
                                                     // misread, even if the length is a possible one.
    return std::abs(trace.length - length_) < 0.06 * length_ + 1.5 &&
           std::abs(trace.length - recent_length_) < std::max(4 * jitter_, 0.025 * length_ + 0.5);
}

}  // namespace wormgait
