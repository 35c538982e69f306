#pragma once

#include <array>

namespace wormgait {

inline constexpr int segment_count = 25;
inline constexpr int joint_count = 24;
inline constexpr int station_count = 26;  ///< The head tip, the joints, the tail tip.

// Table I of Mailler et al., head first. Joints lie where the muscle cells do, so the segments are uneven.
inline constexpr double reference_length_um = 1000;
inline constexpr std::array<double, segment_count> segment_length_um{50, 10, 15, 25, 20, 25, 20, 40, 30, 45, 30, 55, 40,
                                                                     50, 40, 50, 55, 40, 35, 50, 55, 30, 40, 50, 100};
inline constexpr std::array<double, segment_count> segment_radius_um{24, 28, 34, 40, 40, 40, 40, 40, 40, 40, 40, 40, 40,
                                                                     40, 40, 40, 40, 40, 40, 40, 40, 40, 38, 32, 24};

/// How far along the body each station lies, from 0 at the head tip to 1 at the tail tip.
inline constexpr std::array<double, station_count> station_fraction = [] {
    std::array<double, station_count> fractions{};
    double sum_um = 0;
    for (int segment = 0; segment < segment_count; ++segment) {
        sum_um += segment_length_um[segment];
        fractions[segment + 1] = sum_um / reference_length_um;
    }
    return fractions;
}();
static_assert(station_fraction.back() == 1);

}  // namespace wormgait
