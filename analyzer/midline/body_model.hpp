#pragma once

#include <deque>

#include "analyzer/midline/trace.hpp"

namespace wormgait {

/// What one animal looks like, learned from the frames in which it touches nothing. In working pixels.
class BodyModel {
public:
    /// Counts a plain trace toward the animal's size.
    void measure(const Trace& trace, const Blob& blob);

    /// Whether a trace has this animal's size. One that is too short has lost a tip, or has it folded against the body.
    [[nodiscard]] bool matches(const Trace& trace) const;

    [[nodiscard]] bool known() const { return !lengths_.empty(); }
    [[nodiscard]] double length() const { return length_; }
    [[nodiscard]] double width() const { return width_; }
    [[nodiscard]] double area() const { return area_; }

private:
    std::deque<double> lengths_, widths_, areas_;
    int measured_ = 0;
    double length_ = 0;
    double width_ = 0;
    double area_ = 0;
};

}  // namespace wormgait
