#pragma once

#include <span>
#include <string>
#include <vector>

#include "common/report/svg.hpp"

namespace wormgait {

/// Figures are drawn at the width of a report's column, so that their text is shown at its own size.
inline constexpr double figure_width = 920;

/// How a group is told from the others: by colour, and for grey print by shape and dash too.
struct GroupStyle {
    Colour colour = colour::ink;
    Shape shape = Shape::circle;
    bool dashed = false;
};

/// From Okabe and Ito's colour-blind-safe palette.
GroupStyle group_style(std::size_t index);

struct Tick {
    double value = 0;
    std::string label;
};

struct Axis {
    std::string label;
    double low = 0;
    double high = 1;
    std::vector<Tick> ticks;
};

/// The largest of 1, 2 and 5 times a power of ten that is at most `size`.
double round_down(double size);

/// Runs exactly from `low` to `high`, with about `steps` round ticks.
Axis exact_axis(std::string label, double low, double high, int steps = 5);

/// Covers zero and the finite `values`, and ends on round ticks.
Axis axis_from_zero(std::string label, std::span<const double> values, int steps = 5);

/// A pair of axes on a drawing, and marks in their units. Labels lie outside `area`: up to 56 px to its left, 40 below
/// and 24 above. Marks beyond the axes stop at the edge.
class Plot {
public:
    Plot(Svg& svg, const Box& area, Axis x, Axis y);

    void draw_grid();
    void draw_axes(std::string_view title = "");

    [[nodiscard]] Point at(Point value) const;
    void curve(std::span<const Point> values, const Pen& pen);

    /// Fills between two curves with the same x, wherever both are finite.
    void band(std::span<const Point> lower, std::span<const Point> upper, Colour fill);

private:
    Svg& svg_;
    Box area_;
    Axis x_;
    Axis y_;
};

struct LegendEntry {
    std::string label;
    GroupStyle style;
    bool hollow = false;
};

/// The entry's marker alone.
void draw_key(Svg& svg, Point at, const LegendEntry& entry);

/// One row of keys, from `start` rightward.
void draw_legend(Svg& svg, Point start, std::span<const LegendEntry> entries, bool with_lines = true);

}  // namespace wormgait
