#pragma once

#include <array>
#include <span>
#include <string>
#include <vector>

#include "common/features/catalogue.hpp"

namespace wormgait {

/// The largest difference that still counts as a match.
struct Margin {
    /// Wild-type animals differ by about this much: the paper cites standard deviations of 12 % in amplitude, 17 % in
    /// speed and 22 % in frequency.
    double size = 0.15;
    bool relative = true;  ///< `size` is a fraction of the reference side's mean, and not in the feature's unit.
};

class Margins {
public:
    /// Each rule is "10%", "FEATURE=10%" or "FEATURE=2.5"; `angle` and `angular_velocity` stand for every joint. The
    /// narrowest rule for a feature wins. Throws a UsageError.
    explicit Margins(std::span<const std::string> rules = {});

    [[nodiscard]] Margin operator[](FeatureId id) const { return margins_[id]; }

    /// "15%", or "15% (speed: 20 µm/s)".
    [[nodiscard]] std::string describe(Unit length_unit) const;

private:
    struct Exception {
        std::string name;
        std::vector<FeatureId> features;
        Margin margin;
    };

    Margin general_;
    std::vector<Exception> exceptions_;
    std::array<Margin, feature::count> margins_;
};

}  // namespace wormgait
