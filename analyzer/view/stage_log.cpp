#include "analyzer/view/stage_log.hpp"

#include "common/support/error.hpp"
#include "common/support/quantile.hpp"
#include "common/support/table_reader.hpp"

namespace wormgait {
namespace {

struct PlaceColumns {
    std::size_t x = 0;
    std::size_t y = 0;
    double px_per_unit = 1;
};

PlaceColumns find_place_columns(const TableReader& table, std::optional<double> um_per_px, const std::string& name) {
    // Plain x and y are in the unit of the skeleton file.
    const std::array<std::pair<std::string, double>, 4> units{
        {{"_px", 0}, {"_um", 1}, {"_mm", 1000}, {"", um_per_px ? 1 : 0}}};
    for (const auto& [suffix, um] : units) {
        const auto x = table.find_column("x" + suffix);
        if (x && um > 0 && !um_per_px) {
            throw InputError("{}: the column x{} needs the scale of the picture. Give it with --um-per-px.", name,
                             suffix);
        }
        if (x) {
            return {*x, table.column("y" + suffix), um > 0 ? um / um_per_px.value_or(1) : 1};
        }
    }
    throw InputError(
        "{}: no column holds the stage's position. Name two x_um and y_um, x_mm and y_mm, or x_px and y_px.", name);
}

std::size_t find_moment_column(const TableReader& table, const std::string& name) {
    for (const char* column : {"frame", "t", "t_s", "time", "time_s"}) {
        if (const auto found = table.find_column(column)) {
            return *found;
        }
    }
    throw InputError("{}: no column says when the stage was where. Name one frame (from 0) or t (in seconds).", name);
}

/// One of the eight ways in which a stage's axes can lie along a picture's.
struct Axes {
    int code = 0;

    [[nodiscard]] Point turn(Point p) const {
        const Point swapped = (code & 4) != 0 ? Point{p.y, p.x} : p;
        return {(code & 1) != 0 ? -swapped.x : swapped.x, (code & 2) != 0 ? -swapped.y : swapped.y};
    }
    [[nodiscard]] std::string text() const {
        return fmt::format("{}{},{}{}", (code & 1) != 0 ? "-" : "", (code & 4) != 0 ? 'y' : 'x',
                           (code & 2) != 0 ? "-" : "", (code & 4) != 0 ? 'x' : 'y');
    }
};

/// A move of the view between two frames, as logged and as the recording shows it.
struct Check {
    Point logged;
    Point seen;
    Point slip;  ///< Up to this much of `seen` may be a worm's slipping instead.

    [[nodiscard]] double error(Axes axes) const {
        const Point rest = seen - axes.turn(logged);
        return norm(rest - slip * std::clamp(dot(rest, slip) / std::max(1e-9, dot(slip, slip)), 0.0, 1.0));
    }
};

/// Stretches over which either the log or the recording shows a move of at least `least_px`.
std::vector<Check> gather(std::span<const Check> steps, double least_px) {
    std::vector<Check> checks;
    Check sum;
    for (const Check& step : steps) {
        sum = {sum.logged + step.logged, sum.seen + step.seen, sum.slip + step.slip};
        if (norm(sum.logged) > least_px || Check{{}, sum.seen, sum.slip}.error({}) > least_px) {
            checks.push_back(sum);
            sum = {};
        }
    }
    return checks;
}

std::vector<Check> background_checks(const ViewPath& logged, const BackgroundMotion& background, double least_px) {
    std::vector<Check> steps;
    std::optional<std::size_t> before;
    for (std::size_t frame = 0; frame < logged.shifts.size(); ++frame) {
        if (background.footings[frame] == Footing::plate) {
            const Point seen = background.path.shifts[frame] - background.path.shifts[before.value_or(frame)];
            if (before && (*before + 1 == frame || norm(seen) > least_px)) {
                steps.push_back({logged.shifts[frame] - logged.shifts[*before], seen, {}});
            }
            before = frame;
        }
    }
    return gather(steps, least_px);
}

std::vector<Check> worm_checks(const ViewPath& logged, std::span<const Witness> witnesses) {
    std::vector<Check> checks;
    for (const Witness& witness : witnesses) {
        std::vector<Check> steps;
        for (const Stride& stride : witness.strides) {
            const Point move = logged.shifts[stride.to] - logged.shifts[stride.from];
            if (stride.readable || (stride.duration_s < 1 && norm(move) > witness.length_px)) {
                steps.push_back(
                    {move, stride.predicted - stride.travel, stride.predicted * (witness.swims ? 0.95 : 0.4)});
            }
        }
        std::ranges::copy(gather(steps, 0.3 * witness.length_px), std::back_inserter(checks));
    }
    return checks;
}

}  // namespace

StageLog::StageLog(const Path& path, std::optional<double> um_per_px) : name_(path.string()) {
    TableReader table(read_text_file(path), name_);
    const PlaceColumns columns = find_place_columns(table, um_per_px, name_);
    const std::size_t moment_column = find_moment_column(table, name_);
    by_frame_ = table.columns()[moment_column] == "frame";
    while (table.next_row()) {
        const double moment = table.number(moment_column);
        const Point place = Point{table.number(columns.x), table.number(columns.y)} * columns.px_per_unit;
        if (std::isnan(place.x) && std::isnan(place.y)) {
            continue;
        }
        if (!(std::abs(moment) < 1e12 && norm(place) < 1e9)) {
            table.fail("a number is missing or far too large. Correct it, or delete the row.");
        }
        if (!moments_.empty() && moment == moments_.back() && place == places_px_.back()) {
            continue;
        }
        if (!moments_.empty() && moment <= moments_.back()) {
            table.fail(fmt::format("{} does not rise from the row before. Sort the rows, and give each moment once.",
                                   table.columns()[moment_column]));
        }
        moments_.push_back(moment);
        places_px_.push_back(place);
    }
    if (moments_.size() < 2) {
        throw InputError("{}: a stage log needs at least two rows with a position.", name_);
    }
}

ViewPath StageLog::path(std::span<const double> times_s) const {
    const auto moment_of = [&](std::size_t frame) { return by_frame_ ? static_cast<double>(frame) : times_s[frame]; };
    std::vector<double> intervals;
    for (std::size_t i = 1; i < moments_.size(); ++i) {
        intervals.push_back(moments_[i] - moments_[i - 1]);
    }
    // A logger that samples on its own clock starts and stops up to an interval away from the camera.
    const double end = moment_of(times_s.size() - 1);
    const double slack =
        1.01 * std::max(std::min(median(intervals), end / 10), end / static_cast<double>(times_s.size() - 1));
    if (moments_.front() > slack || moments_.back() < end - slack) {
        throw InputError(
            "{0}: the log runs from {1:g} to {2:g}, but the recording from 0 to {3:g} ({4}). Give a log that covers "
            "it, "
            "counted from its first frame{5}.",
            name_, moments_.front(), moments_.back(), end, by_frame_ ? "frames" : "seconds",
            by_frame_ ? "" : ", and check --fps");
    }
    ViewPath path(times_s.size());
    for (std::size_t frame = 0; frame < times_s.size(); ++frame) {
        const double moment = moment_of(frame);
        const std::size_t next = std::upper_bound(moments_.begin() + 1, moments_.end() - 1, moment) - moments_.begin();
        const double part = (moment - moments_[next - 1]) / intervals[next - 1];
        path.shifts[frame] = lerp(places_px_[next - 1], places_px_[next], part);
    }
    const Point origin = path.shifts[0];
    for (Point& shift : path.shifts) {
        shift -= origin;
    }
    return path;
}

OrientedLog orient_log(const ViewPath& logged, const BackgroundMotion& background, std::span<const Witness> witnesses,
                       const std::string& name) {
    std::vector<Check> checks =
        background_checks(logged, background, witnesses.empty() ? 30 : 0.5 * witnesses[0].length_px);
    const bool by_background = !checks.empty();
    checks = by_background ? checks : worm_checks(logged, witnesses);
    double logged_px = 0;
    double seen_px = 0;
    std::array<double, 8> errors{};
    for (const Check& check : checks) {
        logged_px += norm(check.logged);
        seen_px += norm(check.seen);
        for (int code = 0; code < 8; ++code) {
            errors[code] += check.error({code});
        }
    }
    // Where the stage keeps to one line, several choices fit alike; the plainest of them is taken.
    const double moved_px = std::max(logged_px, seen_px);
    const double good_enough = 1.2 * *std::ranges::min_element(errors) + 0.03 * moved_px;
    Axes axes;
    for (const int code : {7, 6, 5, 4, 2, 1, 3, 0}) {
        axes.code = errors[code] <= good_enough ? code : axes.code;
    }
    if (errors[axes.code] > (by_background ? 0.15 : 0.3) * moved_px) {
        throw InputError(
            "{}: the log does not fit the recording, whichever way its axes point: it has the stage move {:.0f} px "
            "where "
            "{} {:.0f} px, and they differ by {:.0f} px. Check that it is this recording's, its unit and its clock, "
            "and "
            "--um-per-px and --fps.",
            name, logged_px, by_background ? "the background moves" : "the worm's sliding implies", seen_px,
            errors[axes.code]);
    }
    OrientedLog log{logged, axes.text(), by_background && logged_px > 0 ? seen_px / logged_px : 1, !checks.empty()};
    for (Point& shift : log.path.shifts) {
        shift = axes.turn(shift);
    }
    return log;
}

}  // namespace wormgait
