#pragma once

#include <span>
#include <string>
#include <vector>

#include "common/report/plot.hpp"
#include "common/statistics/inference.hpp"

namespace wormgait {

// Panels for any number of groups. Each draws in `area`, with its labels around it as `Plot` has them.

/// A group's individuals as dots, beside their mean and its bar.
struct DotGroup {
    double position = 0;  ///< On the x axis, where a group needs a width of 1.
    GroupStyle style;
    std::vector<double> individuals;
    double mean = NAN;
    Interval bar;
};

void draw_dots(Svg& svg, const Box& area, std::string_view title, Axis x, std::string y_label,
               std::span<const DotGroup> groups);

/// The same laid on its side, so that any number of groups fit.
struct DotRow {
    GroupStyle style;
    bool hollow = false;
    std::vector<double> individuals;
    double mean = NAN;
    Interval bar;
};

/// Rows run downward. The first is the reference, whose mean and bar are carried behind the others.
void draw_dot_rows(Svg& svg, const Box& area, std::string_view title, std::string x_label,
                   std::span<const DotRow> rows);

/// A value at each place along x, with its spread.
struct JointProfile {
    GroupStyle style;
    std::vector<Point> mean;
    std::vector<double> spread;                   ///< Half the height of the band; NaN for none.
    std::vector<std::vector<Point>> individuals;  ///< Drawn faintly.
    bool marked = true;                           ///< With a marker at each place.
};

/// The heights that `draw_profiles` reaches, so that several panels can share an axis.
std::vector<double> profile_heights(std::span<const JointProfile> profiles);

void draw_profiles(Svg& svg, const Box& area, std::string_view title, Axis x, Axis y,
                   std::span<const JointProfile> profiles);

/// One row of a forest plot: an estimate and its interval, over the range that would count as a match.
struct ForestRow {
    std::string label;
    GroupStyle style;
    bool hollow = false;
    double value = NAN;
    Interval interval;
    Interval inner;  ///< Drawn thicker.
    Interval margin;
};

/// Rows run downward, with their labels left of `area`. An interval that leaves the axis ends in an arrow.
void draw_forest(Svg& svg, const Box& area, std::string_view title, const Axis& x, std::span<const ForestRow> rows);

}  // namespace wormgait
