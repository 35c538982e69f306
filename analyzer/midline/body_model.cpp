#include "analyzer/midline/body_model.hpp"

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

bool BodyModel::matches(const Trace& trace) const { return std::abs(trace.length - length_) < 0.06 * length_ + 1.5; }

}  // namespace wormgait
