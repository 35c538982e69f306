#pragma once

#include <deque>

#include "analyzer/midline/trace.hpp"

namespace wormgait {

/// What one animal looks like, learned from the frames in which it touches nothing. In working pixels.
class BodyModel {
public:
    /// The contrast of the straightened body at one place, and its slopes.
    struct Shade {
        float value;
        float along;   ///< By fraction of the length.
        float across;  ///< By pixel from the midline.
    };

    /// Counts a plain trace toward the animal's size.
    void measure(const Trace& trace, const Blob& blob);

    /// Adds a trace to the picture of the straightened body. Its first end must be the same as in the earlier ones.
    void learn(const Trace& trace, const Patch& patch);

    /// Whether a trace has this animal's size. One that is too short has lost a tip, or has it folded against the body.
    [[nodiscard]] bool matches(const Trace& trace) const;

    [[nodiscard]] bool known() const { return learned_ > 0; }
    [[nodiscard]] double length() const { return length_; }
    [[nodiscard]] double width() const { return width_; }
    [[nodiscard]] double area() const { return area_; }

    /// `along` is a fraction of the length.
    [[nodiscard]] double radius(double along) const;

    /// The distance from the midline beyond which the body's blurred image is nothing.
    [[nodiscard]] double reach() const { return column_step_ * (columns - 2); }

    [[nodiscard]] Shade shade(float along, float across) const {
        const float y = std::min(along, 0.9999F) * (Trace::point_count - 1);
        const float x = std::min(across / column_step_, columns - 1.001F);
        const int row = static_cast<int>(y);
        const int column = static_cast<int>(x);
        const float* first = &picture_[row][column];
        const float* second = &picture_[row + 1][column];
        const float first_slope = first[1] - first[0];
        const float second_slope = second[1] - second[0];
        const float a = first[0] + (x - column) * first_slope;
        const float b = second[0] + (x - column) * second_slope;
        return {a + (y - row) * (b - a), (b - a) * (Trace::point_count - 1),
                (first_slope + (y - row) * (second_slope - first_slope)) / column_step_};
    }

private:
    static constexpr int columns = 14;

    std::deque<double> lengths_, widths_, areas_;
    int measured_ = 0;
    int learned_ = 0;
    double length_ = 0;
    double recent_length_ = 0;
    double jitter_ = 0;  ///< How far lengths usually are from the recent one.
    double width_ = 0;
    double area_ = 0;
    float column_step_ = 1;
    std::array<double, Trace::point_count> radii_{};
    /// Rows run along the body and columns out from the midline, the two sides averaged. The last two columns stay 0.
    std::array<std::array<float, columns>, Trace::point_count> picture_{};
};

}  // namespace wormgait
