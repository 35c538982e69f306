#pragma once

#include <optional>

#include "common/compare/comparison.hpp"
#include "common/report/charts.hpp"
#include "common/report/page.hpp"

namespace wormgait {

// The figures of a comparison. Each is absent where the data have nothing for it.

/// The paper's Figure 9, with frequency and wavelength beside it.
std::optional<Figure> speed_and_amplitude_figure(const Comparison& comparison);

/// The paper's Figures 10 and 11.
std::optional<Figure> bend_angle_figure(const Comparison& comparison);
std::optional<Figure> bend_velocity_figure(const Comparison& comparison);

/// The whole-body features' intervals against their margins.
std::optional<Figure> differences_figure(const Comparison& comparison);

// Their parts, which the figures of an experiment share.

LegendEntry verdict_mark(Verdict verdict);
void draw_verdict_legend(Svg& svg, Point start);

/// The standard deviation between animals; for a single one, half the 95 % interval of its mean.
double spread_of(const Sample& sample);

JointProfile profile_of(const StateComparison& gait, std::size_t side, FeatureId (*at_joint)(int));
Axis joint_axis();

}  // namespace wormgait
