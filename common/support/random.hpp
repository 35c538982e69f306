#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <numbers>

namespace wormgait {

/// Seeded random numbers (SplitMix64). The standard distributions differ between libraries; these do not.
class Random {
public:
    /// Each `stream` of one seed is a sequence of its own, for one run or one frame.
    explicit Random(std::uint64_t seed, std::uint64_t stream = 0) : state_(mix(mix(seed) + stream)) {}

    std::uint64_t bits() { return mix(state_ += 0x9e3779b97f4a7c15ULL); }

    double uniform(double low = 0, double high = 1) {
        return low + (high - low) * static_cast<double>(bits() >> 11U) * 0x1p-53;
    }

    /// One of 0 to `count - 1`.
    std::size_t index(std::size_t count) { return bits() % count; }

    double normal(double mean = 0, double sd = 1) {
        const double radius = std::sqrt(-2 * std::log(1 - uniform()));
        return mean + sd * radius * std::cos(2 * std::numbers::pi * uniform());
    }

private:
    static std::uint64_t mix(std::uint64_t z) {
        z = (z ^ (z >> 30U)) * 0xbf58476d1ce4e5b9ULL;
        z = (z ^ (z >> 27U)) * 0x94d049bb133111ebULL;
        return z ^ (z >> 31U);
    }

    std::uint64_t state_;
};

}  // namespace wormgait
