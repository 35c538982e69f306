#include "common/report/plot.hpp"

#include <algorithm>
#include <array>

#include "common/report/wording.hpp"

namespace wormgait {
namespace {

double tick_step(double range, int steps) { return round_down(1.7 * range / steps); }

std::vector<Tick> ticks_between(double low, double high, double step) {
    const int decimals = std::max(0, -static_cast<int>(std::floor(std::log10(step) + 1e-9)));
    std::vector<Tick> ticks;
    for (auto index = std::llround(std::ceil(low / step - 1e-9)); index * step <= high + 1e-9 * step; ++index) {
        const double value = index * step;
        ticks.push_back({value, show_fixed(value, decimals)});
    }
    return ticks;
}

double fraction_along(const Axis& axis, double value) {
    return std::clamp((value - axis.low) / (axis.high - axis.low), 0.0, 1.0);
}

}  // namespace

GroupStyle group_style(std::size_t index) {
    constexpr std::array<Colour, 7> colours{0x0072b2, 0xd55e00, 0x009e73, 0xcc79a7, 0xe69f00, 0x56b4e9, 0x000000};
    return {colours[index % colours.size()], static_cast<Shape>(index % 4), index % 2 == 1};
}

double round_down(double size) {
    const double power = std::pow(10, std::floor(std::log10(size)));
    return power * (size >= 5 * power ? 5 : size >= 2 * power ? 2 : 1);
}

Axis exact_axis(std::string label, double low, double high, int steps) {
    high = high > low ? high : low + 1;
    return {std::move(label), low, high, ticks_between(low, high, tick_step(high - low, steps))};
}

Axis axis_from_zero(std::string label, std::span<const double> values, int steps) {
    double low = 0;
    double high = 0;
    for (const double value : values) {
        if (std::isfinite(value)) {
            low = std::min(low, value);
            high = std::max(high, value);
        }
    }
    high = high - low > 1e-9 ? high : 1;
    const double step = tick_step(high - low, steps);
    low = std::floor(low / step) * step;
    high = std::ceil(high * 1.02 / step) * step;
    return {std::move(label), low, high, ticks_between(low, high, step)};
}

Plot::Plot(Svg& svg, const Box& area, Axis x, Axis y) : svg_(svg), area_(area), x_(std::move(x)), y_(std::move(y)) {}

Point Plot::at(Point value) const {
    return {area_.left + area_.width * fraction_along(x_, value.x),
            area_.bottom() - area_.height * fraction_along(y_, value.y)};
}

void Plot::draw_grid() {
    for (const Tick& tick : y_.ticks) {
        svg_.line(at({x_.low, tick.value}), at({x_.high, tick.value}), {colour::grid});
    }
}

void Plot::draw_axes(std::string_view title) {
    svg_.line({area_.left, area_.bottom()}, {area_.right(), area_.bottom()}, {colour::muted});
    for (const Tick& tick : x_.ticks) {
        const Point foot = at({tick.value, y_.low});
        svg_.line(foot, foot + Point{0, 4}, {colour::muted});
        svg_.text(foot + Point{0, 14}, tick.label, {11, Anchor::middle, colour::muted});
    }
    double widest = 0;
    for (const Tick& tick : y_.ticks) {
        svg_.text(at({x_.low, tick.value}) - Point{6, 0}, tick.label, {11, Anchor::end, colour::muted});
        widest = std::max(widest, text_width(tick.label, 11));
    }
    svg_.text({area_.centre().x, area_.bottom() + 32}, x_.label, {12, Anchor::middle});
    svg_.text({area_.left - widest - 18, area_.centre().y}, y_.label, {.anchor = Anchor::middle, .upright = true});
    svg_.text({area_.left, area_.top - 16}, title, {.size = 13, .bold = true});
}

void Plot::curve(std::span<const Point> values, const Pen& pen) {
    std::vector<Point> points(values.size());
    std::ranges::transform(values, points.begin(), [&](Point value) { return at(value); });
    svg_.curve(points, pen);
}

void Plot::band(std::span<const Point> lower, std::span<const Point> upper, Colour fill) {
    std::vector<Point> outline;
    for (std::size_t index = 0; index <= lower.size(); ++index) {
        if (index < lower.size() && std::isfinite(lower[index].y + upper[index].y)) {
            outline.insert(outline.begin(), at(lower[index]));
            outline.push_back(at(upper[index]));
        } else {
            svg_.polygon(outline, fill, 0.16);
            outline.clear();
        }
    }
}

void draw_key(Svg& svg, Point at, const LegendEntry& entry) {
    svg.marker(at, entry.style.shape, 3.8, entry.hollow ? colour::white : entry.style.colour,
               {entry.style.colour, 1.2});
}

void draw_legend(Svg& svg, Point start, std::span<const LegendEntry> entries, bool with_lines) {
    const double width = with_lines ? 32 : 8;
    for (const LegendEntry& entry : entries) {
        const std::string text = shortened(entry.label, 48);
        if (with_lines) {
            svg.line(start, start + Point{width, 0}, {entry.style.colour, 1.8, entry.style.dashed});
        }
        draw_key(svg, start + Point{width / 2, 0}, entry);
        svg.text(start + Point{width + 7, 0}, text);
        start.x += width + 24 + text_width(text, 12);
    }
}

}  // namespace wormgait
