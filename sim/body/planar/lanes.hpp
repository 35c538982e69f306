// A number that holds one value for each of several worms. Highway compiles this header once for each instruction
// set, so it has a guard that toggles instead of `#pragma once`.
//
// Only operations that IEEE 754 rounds exactly belong here: no MulAdd, approximate reciprocal or contrib/math, whose
// results differ between instruction sets.

#if defined(WORMGAIT_PLANAR_LANES) == defined(HWY_TARGET_TOGGLE)
#ifdef WORMGAIT_PLANAR_LANES
#undef WORMGAIT_PLANAR_LANES
#else
#define WORMGAIT_PLANAR_LANES
#endif

#include <hwy/highway.h>

#include <cstddef>
#include <cstring>

HWY_BEFORE_NAMESPACE();
namespace wormgait::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

template <std::size_t N>
struct alignas(N * sizeof(double)) Lanes {
    using Tag = hn::CappedTag<double, N>;
    using Mask = hn::Mask<Tag>;

    Lanes() = default;
    explicit Lanes(hn::Vec<Tag> values) : raw(values) {}
    explicit Lanes(double value) : raw(hn::Set(Tag(), value)) {}

    [[nodiscard]] double get(std::size_t lane) const {
        double value = 0;
        std::memcpy(&value, reinterpret_cast<const char*>(&raw) + lane * sizeof value, sizeof value);
        return value;
    }
    void set(std::size_t lane, double value) {
        std::memcpy(reinterpret_cast<char*>(&raw) + lane * sizeof value, &value, sizeof value);
    }
    static bool any(Mask mask) { return !hn::AllFalse(Tag(), mask); }

    Lanes operator+(const Lanes& other) const { return Lanes(hn::Add(raw, other.raw)); }
    Lanes operator-(const Lanes& other) const { return Lanes(hn::Sub(raw, other.raw)); }
    Lanes operator*(const Lanes& other) const { return Lanes(hn::Mul(raw, other.raw)); }
    Lanes operator/(const Lanes& other) const { return Lanes(hn::Div(raw, other.raw)); }
    Lanes operator-() const { return Lanes(hn::Neg(raw)); }
    void operator+=(const Lanes& other) { *this = *this + other; }
    void operator-=(const Lanes& other) { *this = *this - other; }
    Mask operator>(const Lanes& other) const { return hn::Gt(raw, other.raw); }

    hn::Vec<Tag> raw;
};

template <std::size_t N>
Lanes<N> select(typename Lanes<N>::Mask mask, const Lanes<N>& yes, const Lanes<N>& no) {
    return Lanes<N>(hn::IfThenElse(mask, yes.raw, no.raw));
}

template <std::size_t N>
Lanes<N> max(const Lanes<N>& a, const Lanes<N>& b) {
    return Lanes<N>(hn::Max(a.raw, b.raw));
}

template <std::size_t N>
Lanes<N> abs(const Lanes<N>& a) {
    return Lanes<N>(hn::Abs(a.raw));
}

template <std::size_t N>
Lanes<N> sqrt(const Lanes<N>& a) {
    return Lanes<N>(hn::Sqrt(a.raw));
}

/// The nearest value from -1 to 1.
template <std::size_t N>
Lanes<N> saturate(const Lanes<N>& a) {
    return Lanes<N>(hn::Min(max(a, Lanes<N>(-1)).raw, Lanes<N>(1).raw));
}

/// A vector in the plane, in image axes.
template <typename Real>
struct Planar {
    Real x;
    Real y;

    Planar operator+(const Planar& other) const { return {x + other.x, y + other.y}; }
    Planar operator-(const Planar& other) const { return {x - other.x, y - other.y}; }
    Planar operator*(const Real& factor) const { return {x * factor, y * factor}; }
    [[nodiscard]] Real dot(const Planar& other) const { return x * other.x + y * other.y; }
    [[nodiscard]] Real cross(const Planar& other) const { return x * other.y - y * other.x; }

    /// Turned from x toward y. The Taylor series are good to 1e-10 up to 1 rad, and to 1e-4 up to pi.
    [[nodiscard]] HWY_INLINE Planar turned(const Real& angle_rad) const {
        const Real square = angle_rad * angle_rad;
        const auto series = [&](double a, double b, double c, double d, double e, double f) HWY_ATTR {
            const Real fourth = square * square;
            return Real(1) + square * Real(a) +
                   fourth * (Real(b) + square * Real(c) + fourth * (Real(d) + square * Real(e) + fourth * Real(f)));
        };
        const Real cosine = series(-1. / 2, 1. / 24, -1. / 720, 1. / 40320, -1. / 3628800, 1. / 479001600);
        const Real sine =
            angle_rad * series(-1. / 6, 1. / 120, -1. / 5040, 1. / 362880, -1. / 39916800, 1. / 6227020800);
        return {x * cosine - y * sine, x * sine + y * cosine};
    }
};

}  // namespace wormgait::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
