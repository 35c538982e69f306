#include "common/formats/import.hpp"

#include <algorithm>
#include <cmath>

#include "common/support/console.hpp"
#include "common/support/error.hpp"
#include "common/support/quantile.hpp"

namespace wormgait {
namespace {

constexpr double largest_value = 1e12;  // As in a skeleton file.
constexpr std::size_t coarse_point_count = 8;

bool is_present(Point point) { return !std::isnan(point.x) && !std::isnan(point.y); }

bool lies_at_stations(const Polyline& points) {
    const double length = arc_length(points);
    double along = 0;
    for (int i = 1; i < station_count; ++i) {
        along += distance(points[i - 1], points[i]);
        if (std::abs(along / length - station_fraction[i]) > 0.005) {
            return false;
        }
    }
    return true;
}

/// A cubic through the points. Straight pieces longer than our segments would put all bending into a few joints.
Polyline rounded(Polyline points) {
    points.erase(std::unique(points.begin(), points.end()), points.end());
    const std::size_t last = points.size() - 1;
    if (last < 2) {
        return points;
    }
    const auto chord = [&](std::size_t i) { return normalized(points[i + 1] - points[i]); };
    Polyline tangents(points.size());
    for (std::size_t i = 1; i < last; ++i) {
        tangents[i] = normalized(chord(i - 1) * distance(points[i], points[i + 1]) +
                                 chord(i) * distance(points[i - 1], points[i]));
    }
    tangents[0] = normalized(2 * chord(0) - tangents[1]);
    tangents[last] = normalized(2 * chord(last - 1) - tangents[last - 1]);
    constexpr int parts = 8;
    Polyline curve;
    for (std::size_t i = 0; i < last; ++i) {
        const double size = distance(points[i], points[i + 1]);
        for (int part = 0; part < parts; ++part) {
            const double u = static_cast<double>(part) / parts;
            curve.push_back(lerp(points[i], points[i + 1], u * u * (3 - 2 * u)) +
                            (tangents[i] * (1 - u) - tangents[i + 1] * u) * (size * u * (1 - u)));
        }
    }
    curve.push_back(points.back());
    return curve;
}

Frame to_frame(ImportedFrame& sample, bool ours) {
    Frame frame{.index = sample.index.value_or(0),
                .time_s = sample.time,
                .status = sample.status,
                .path_piece = sample.path_piece,
                .extras = std::move(sample.extras)};
    Polyline& points = sample.points;
    if (!frame.status.empty() && frame.status != "ok" && frame.status != "coiled") {
        return frame;
    }
    const std::size_t present = std::ranges::count_if(points, is_present);
    if (present < points.size() || present < 2 || arc_length(points) == 0) {
        frame.status = present > 0 && present < points.size() ? "incomplete" : "lost";
        return frame;
    }
    if (sample.head == HeadEnd::last) {
        std::ranges::reverse(points);
    }
    if (points.size() == station_count && (ours || lies_at_stations(points))) {
        std::ranges::copy(points, frame.midline.emplace().begin());
    } else {
        const bool sparse = points.size() >= coarse_point_count && points.size() < 40;
        frame.midline = to_stations(sparse ? rounded(points) : points);
    }
    frame.status = frame.status.empty() ? "ok" : frame.status;
    return frame;
}

/// Counts frames from the times, so that a dropped frame leaves a gap.
void number_frames(std::vector<Frame>& frames) {
    std::vector<double> steps;
    for (std::size_t i = 1; i < frames.size(); ++i) {
        steps.push_back(frames[i].time_s - frames[i - 1].time_s);
    }
    // With rounded times no single step is the interval, but their mean is.
    const double usual = median(steps);
    double sum = 0;
    double count = 0;
    for (const double step : steps) {
        sum += step < 1.6 * usual ? step : 0;
        count += step < 1.6 * usual ? 1 : 0;
    }
    for (std::size_t i = 0; i < frames.size(); ++i) {
        frames[i].index =
            i == 0 ? 0 : frames[i - 1].index + std::llround(std::clamp(steps[i - 1] * count / sum, 1.0, 1e9));
    }
}

/// Times rounded to `quantum_s` make steps uneven, by a third at 30 frames a second and two decimals. Where a steady
/// clock explains the times around a frame to within that rounding, the frame takes the clock's time.
void undo_rounding(std::vector<Frame>& frames, double quantum_s) {
    constexpr std::size_t reach = 40;
    std::vector<Point> stated;
    stated.reserve(frames.size());
    for (const Frame& frame : frames) {
        stated.push_back({static_cast<double>(frame.index), frame.time_s});
    }
    for (std::size_t i = 0; i < frames.size(); ++i) {
        const std::size_t begin = i - std::min(i, reach);
        const std::size_t end = std::min(i + reach + 1, frames.size());
        const auto count = static_cast<double>(end - begin);
        Point mean;
        double xx = 0;
        double xy = 0;
        double yy = 0;
        for (std::size_t j = begin; j < end; ++j) {
            const Point p = stated[j] - stated[i];
            mean += p;
            xx += p.x * p.x;
            xy += p.x * p.y;
            yy += p.y * p.y;
        }
        mean = mean / count;
        xy -= count * mean.x * mean.y;
        const double slope = xy / (xx - count * mean.x * mean.x);
        const double variance = (yy - count * mean.y * mean.y - slope * xy) / count;
        const double shift = mean.y - slope * mean.x;
        // Rounding alone leaves a variance of a twelfth of the quantum squared.
        if (count >= 10 && frames[i].time_s != 0 && variance < quantum_s * quantum_s / 6 && std::abs(shift) > 1e-7) {
            const double time_s = frames[i].time_s + std::clamp(shift, -0.49 * quantum_s, 0.49 * quantum_s);
            frames[i].time_s = std::round(time_s * 1e6) / 1e6;  // As a skeleton file keeps it.
        }
    }
}

void settle_clock(std::vector<Frame>& frames, bool numbered, bool ours) {
    const auto not_rising = [](const Frame& a, const Frame& b) { return a.index >= b.index; };
    if (!numbered || std::ranges::adjacent_find(frames, not_rising) != frames.end()) {
        number_frames(frames);
    }
    for (const double quantum_s : {0.01, 0.001}) {
        if (!ours && std::ranges::all_of(frames, [&](const Frame& frame) {
                return std::abs(frame.time_s / quantum_s - std::round(frame.time_s / quantum_s)) < 1e-4;
            })) {
            undo_rounding(frames, quantum_s);
            return;
        }
    }
}

/// Applies what the user says to one sample, and refuses values that no recording has.
void complete(ImportedFrame& sample, const Import& import, const ImportOptions& options, const std::string& origin) {
    if (import.time == Quantity::frames) {
        if (sample.time >= 0 && sample.time < largest_value && sample.time == std::floor(sample.time)) {
            sample.index = static_cast<std::int64_t>(sample.time);
        }
        sample.time /= options.fps.value_or(NAN);
    }
    bool absurd = !(std::abs(sample.time) < largest_value);
    const double scale = import.length != Quantity::length && options.unit ? options.unit->factor : 1;
    for (Point& point : sample.points) {
        point = point * scale;
        absurd = absurd || std::abs(point.x) >= largest_value || std::abs(point.y) >= largest_value;
    }
    if (absurd) {
        throw InputError("{}: at t = {} s, the time or a coordinate is absurdly large. Check it and its unit.", origin,
                         sample.time);
    }
    if (sample.head == HeadEnd::unknown) {
        sample.head = options.head.value_or(HeadEnd::unknown);
    }
}

Unit settle_units(const Import& import, const ImportOptions& options, const std::string& origin) {
    if (import.time == Quantity::frames && !options.fps) {
        throw InputError("{}: time is counted in frames. Give the frame rate: wormanalyzer convert IN OUT --fps N.",
                         origin);
    }
    if (import.time != Quantity::frames && options.fps) {
        throw InputError("{}: the file has its own times. Leave out --fps.", origin);
    }
    if (import.length == Quantity::length && options.unit) {
        throw InputError("{}: the file has its own unit of length. Leave out --unit.", origin);
    }
    if (import.length == Quantity::pixels) {
        check_pixel_size(options, origin);
    }
    if (import.length == Quantity::number && !options.unit && import.header.unit != Unit::bl) {
        throw InputError("{}: x and y have no unit. Give it: wormanalyzer convert IN OUT --unit um (or mm, px, bl).",
                         origin);
    }
    const Quantity length = options.unit ? options.unit->quantity : import.length;
    return length == Quantity::length ? Unit::um : length == Quantity::pixels ? Unit::px : Unit::bl;
}

}  // namespace

void check_pixel_size(const ImportOptions& options, const std::string& origin) {
    if (options.unit && options.unit_is_bare && options.unit->quantity != Quantity::pixels) {
        throw InputError(
            "{}: x and y are in pixels, and --unit does not say how large one is. Give the size of a pixel, such as "
            "--unit '4.5*um', or leave out --unit to keep pixels.",
            origin);
    }
}

std::optional<ParsedUnit> parse_length_unit(std::string_view text) {
    const std::optional<ParsedUnit> unit = parse_unit(text);
    if (unit && (unit->quantity == Quantity::length || unit->quantity == Quantity::pixels)) {
        return unit;
    }
    return text == "bl" ? std::optional(ParsedUnit()) : std::nullopt;
}

std::vector<ImportedFrame>& Import::samples_of(const std::string& id) {
    const auto [entry, is_new] = position_of_worm_.try_emplace(id, worms.size());
    if (is_new) {
        worms.push_back({id});
    }
    return worms[entry->second].samples;
}

std::size_t Import::merge_repeats() {
    std::size_t conflicts = 0;
    for (SampledWorm& worm : worms) {
        if (!std::ranges::is_sorted(worm.samples, {}, &ImportedFrame::time)) {
            std::ranges::stable_sort(worm.samples, {}, &ImportedFrame::time);
        }
        std::vector<ImportedFrame> kept;
        kept.reserve(worm.samples.size());
        for (ImportedFrame& sample : worm.samples) {
            if (kept.empty() || kept.back().time != sample.time) {
                kept.push_back(std::move(sample));
            } else if (std::ranges::none_of(kept.back().points, is_present)) {
                kept.back() = std::move(sample);
            } else if (sample.points == kept.back().points) {
                kept.back().head = kept.back().head == HeadEnd::unknown ? sample.head : kept.back().head;
            } else if (std::ranges::any_of(sample.points, is_present)) {
                ++conflicts;
            }
        }
        worm.samples = std::move(kept);
    }
    return conflicts;
}

Recording to_recording(Import import, const ImportOptions& options, const std::string& origin) {
    Recording recording = import.header;
    recording.unit = settle_units(import, options, origin);
    recording.path_known = options.path_known.value_or(recording.path_known);
    std::size_t midlines = 0;
    std::size_t headless = 0;
    std::size_t coarse = 0;
    for (SampledWorm& worm : import.worms) {
        Track track{.worm = worm.id};
        track.frames.reserve(worm.samples.size());
        bool numbered = true;
        for (ImportedFrame& sample : worm.samples) {
            complete(sample, import, options, origin);
            numbered = numbered && sample.index;
            if (track.frames.emplace_back(to_frame(sample, import.ours)).midline) {
                ++midlines;
                headless += sample.head == HeadEnd::unknown ? 1 : 0;
                coarse += sample.points.size() < coarse_point_count ? 1 : 0;
            }
            sample.points = Polyline();
        }
        if (!track.frames.empty()) {
            settle_clock(track.frames, numbered, import.ours);
            recording.tracks.push_back(std::move(track));
        }
    }
    if (midlines == 0 && !import.ours) {
        throw InputError("{}: the file holds no midlines: it has {}. Export whole midlines from the tracker.", origin,
                         recording.tracks.empty() ? "no animals" : "only single points or missing values");
    }
    recording.head_known = midlines > 0 ? headless == 0 : recording.head_known;
    if (headless > 0 && headless < midlines) {
        import.warnings.push_back(fmt::format(
            "{} of {} midlines do not say which end is the head, so the head counts as unknown.", headless, midlines));
    }
    if (coarse > 0) {
        import.warnings.push_back(
            fmt::format("{} of {} midlines have fewer than {} points, too few to show the body's bends.", coarse,
                        midlines, coarse_point_count));
    }
    for (const std::string& warning : import.warnings) {
        print_warning(fmt::format("{}: {}", origin, warning));
    }
    return recording;
}

}  // namespace wormgait
