#pragma once

#include <algorithm>
#include <numeric>

#include "sim/body/body.hpp"
#include "sim/config/config.hpp"

namespace wormgait {

/// Where a chain's tips and joints lie along it. They are the skeleton file's stations only if it is cut as in Table I.
class SegmentLayout {
public:
    SegmentLayout() = default;

    explicit SegmentLayout(const Config& config) {
        const std::vector<double> shares = config.numbers("body.segment_shares");
        const double total = std::accumulate(shares.begin(), shares.end(), 0.0);
        double sum = 0;
        for (int i = 0; i < segment_count; ++i) {
            sum += shares[i];
            fractions_[i + 1] = sum / total;
        }
        standard_ = fractions_ == station_fraction;
    }

    [[nodiscard]] bool is_standard() const { return standard_; }

    /// From 0 at the head tip to 1 at the tail tip. Joint k is point k + 1.
    [[nodiscard]] double fraction(int point) const { return fractions_[point]; }

    /// Turns a shape that is given at the tips and joints into one at the standard stations.
    void move_to_stations(BodyShape& shape) const {
        if (standard_) {
            return;
        }
        const BodyShape chain = shape;
        int i = 0;
        for (int station = 1; station < segment_count; ++station) {
            while (fractions_[i + 1] < station_fraction[station]) {
                ++i;
            }
            const double part = (station_fraction[station] - fractions_[i]) / (fractions_[i + 1] - fractions_[i]);
            shape.midline_um[station] = lerp(chain.midline_um[i], chain.midline_um[i + 1], part);
            shape.height_um[station] = std::lerp(chain.height_um[i], chain.height_um[i + 1], part);
        }
    }

private:
    std::array<double, station_count> fractions_ = station_fraction;
    bool standard_ = true;
};

}  // namespace wormgait
