#include "common/report/charts.hpp"

#include <algorithm>
#include <array>

#include "common/report/wording.hpp"

namespace wormgait {
namespace {

/// Spreads any number of dots evenly over -0.5 to 0.5, the first in the middle (the golden-ratio sequence).
double scatter(std::size_t index) { return std::fmod(0.5 + index * 0.6180339887, 1.0) - 0.5; }

void draw_arrow_head(Svg& svg, Point tip, double side, Colour fill) {
    svg.polygon(std::array{tip + Point{2 * side, 0}, tip + Point{-6 * side, -4}, tip + Point{-6 * side, 4}}, fill);
}

}  // namespace

void draw_dots(Svg& svg, const Box& area, std::string_view title, Axis x, std::string y_label,
               std::span<const DotGroup> groups) {
    std::vector<double> heights;
    for (const DotGroup& group : groups) {
        heights.insert(heights.end(), group.individuals.begin(), group.individuals.end());
        heights.insert(heights.end(), {group.mean, group.bar.high});
    }
    for (double& height : heights) {
        height *= 1.06;  // Room for the mean's label.
    }
    Plot plot(svg, area, std::move(x), axis_from_zero(std::move(y_label), heights));
    plot.draw_grid();
    plot.draw_axes(title);
    for (const DotGroup& group : groups) {
        const Colour ink = group.style.colour;
        const bool crowd = group.individuals.size() > 30;
        for (std::size_t index = 0; index < group.individuals.size(); ++index) {
            svg.marker(plot.at({group.position - 0.24 + 0.26 * scatter(index), group.individuals[index]}),
                       group.style.shape, crowd ? 1.4 : 2.6, colour::white,
                       {.colour = ink, .opacity = crowd ? 0.5 : 0.9});
        }
        const double place = group.position + (group.individuals.empty() ? 0 : 0.14);
        const Point top = plot.at({place, group.bar.high});
        svg.line(plot.at({place, group.bar.low}), top, {ink, 2});
        svg.marker(plot.at({place, group.mean}), group.style.shape, 5, ink, {colour::white});
        if (std::isfinite(group.mean)) {
            // Above the dots too, so that it hides none.
            double highest = std::fmax(group.mean, group.bar.high);
            for (const double value : group.individuals) {
                highest = std::fmax(highest, value);
            }
            svg.text(plot.at({group.position, highest}) - Point{0, 13}, show_number(group.mean),
                     {10.5, Anchor::middle, ink, true});
        }
    }
}

void draw_dot_rows(Svg& svg, const Box& area, std::string_view title, std::string x_label,
                   std::span<const DotRow> rows) {
    std::vector<double> reach;
    for (const DotRow& row : rows) {
        reach.insert(reach.end(), row.individuals.begin(), row.individuals.end());
        reach.insert(reach.end(), {row.mean, row.bar.high});
    }
    const double count = rows.size();
    Plot plot(svg, area, axis_from_zero(std::move(x_label), reach, 4), {.high = count});
    const DotRow& first = rows[0];
    svg.polygon(std::array{plot.at({first.bar.low, 0}), plot.at({first.bar.high, 0}), plot.at({first.bar.high, count}),
                           plot.at({first.bar.low, count})},
                first.style.colour, 0.12);
    plot.curve(std::array{Point{first.mean, 0}, Point{first.mean, count}},
               {.colour = first.style.colour, .opacity = 0.6});
    plot.draw_axes(title);
    for (std::size_t place = 0; place < rows.size(); ++place) {
        const DotRow& row = rows[place];
        const Colour ink = row.style.colour;
        const double y = count - place - 0.4;
        svg.line(plot.at({0, count - place}), {area.right(), plot.at({0, count - place}).y}, {colour::grid, 0.6});
        for (std::size_t index = 0; index < row.individuals.size(); ++index) {
            svg.marker(plot.at({row.individuals[index], y - 0.33 + 0.2 * scatter(index)}), Shape::circle,
                       row.individuals.size() > 30 ? 1.1 : 1.8, blend(ink, colour::white, 0.35), {colour::white, 0.3});
        }
        plot.curve(std::array{Point{row.bar.low, y}, Point{row.bar.high, y}}, {ink, 1.8});
        svg.marker(plot.at({row.mean, y}), row.style.shape, 4.2, row.hollow ? colour::white : ink, {ink, 1.2});
    }
}

std::vector<double> profile_heights(std::span<const JointProfile> profiles) {
    std::vector<double> heights;
    for (const JointProfile& profile : profiles) {
        for (std::size_t index = 0; index < profile.mean.size(); ++index) {
            heights.insert(heights.end(), {profile.mean[index].y, profile.mean[index].y + profile.spread[index]});
        }
        for (const auto& individual : profile.individuals) {
            std::ranges::transform(individual, std::back_inserter(heights), &Point::y);
        }
    }
    return heights;
}

void draw_profiles(Svg& svg, const Box& area, std::string_view title, Axis x, Axis y,
                   std::span<const JointProfile> profiles) {
    Plot plot(svg, area, std::move(x), std::move(y));
    plot.draw_grid();
    plot.draw_axes(title);
    for (const JointProfile& profile : profiles) {
        std::vector<Point> lower = profile.mean;
        std::vector<Point> upper = profile.mean;
        for (std::size_t index = 0; index < profile.mean.size(); ++index) {
            lower[index].y -= profile.spread[index];
            upper[index].y += profile.spread[index];
        }
        plot.band(lower, upper, profile.style.colour);
        for (const auto& individual : profile.individuals) {
            plot.curve(individual, {.colour = profile.style.colour, .width = 0.7, .opacity = 0.4});
        }
    }
    for (const JointProfile& profile : profiles) {
        plot.curve(profile.mean, {profile.style.colour, 1.8, profile.style.dashed});
        for (const Point point : profile.marked ? std::span(profile.mean) : std::span<const Point>()) {
            svg.marker(plot.at(point), profile.style.shape, 3.2, profile.style.colour, {colour::white, 0.6});
        }
    }
}

void draw_forest(Svg& svg, const Box& area, std::string_view title, const Axis& x, std::span<const ForestRow> rows) {
    const double count = rows.size();
    Plot plot(svg, area, x, {.high = count});
    const auto height_of = [&](std::size_t index) { return count - index - 0.5; };
    for (std::size_t index = 0; index < rows.size(); ++index) {
        const double y = height_of(index);
        const Point corner = plot.at({rows[index].margin.low, y + 0.5});
        const Point size = plot.at({rows[index].margin.high, y - 0.5}) - corner;
        svg.rectangle({corner.x, corner.y, size.x, size.y}, colour::grid);
        svg.text(plot.at({x.low, y}) - Point{10, 0}, rows[index].label, {12, Anchor::end});
    }
    plot.curve(std::array{Point{0, 0}, Point{0, count}}, {colour::muted});
    plot.draw_axes(title);
    for (std::size_t index = 0; index < rows.size(); ++index) {
        const ForestRow& row = rows[index];
        const double y = height_of(index);
        plot.curve(std::array{Point{row.interval.low, y}, Point{row.interval.high, y}}, {row.style.colour, 1.2});
        plot.curve(std::array{Point{row.inner.low, y}, Point{row.inner.high, y}}, {row.style.colour, 3.2});
        if (std::fmin(row.interval.low, row.value) < x.low) {
            draw_arrow_head(svg, plot.at({x.low, y}), -1, row.style.colour);
        }
        if (std::fmax(row.interval.high, row.value) > x.high) {
            draw_arrow_head(svg, plot.at({x.high, y}), 1, row.style.colour);
        }
        if (Interval{x.low, x.high}.contains(row.value)) {
            svg.marker(plot.at({row.value, y}), row.style.shape, 4.2, row.hollow ? colour::white : row.style.colour,
                       {row.style.colour, 1.2});
        }
    }
}

}  // namespace wormgait
