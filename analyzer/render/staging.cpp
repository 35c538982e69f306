#include "analyzer/render/staging.hpp"

#include <algorithm>
#include <limits>

#include "common/support/error.hpp"
#include "common/support/quantile.hpp"

namespace wormgait {
namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();

/// The usual time between rows; 0 if no track has two. Times are rounded in files, so it is averaged over all rows.
double row_interval_s(const Recording& recording) {
    std::vector<double> steps;
    for (const Track& track : recording.tracks) {
        for (std::size_t i = 1; i < track.frames.size(); ++i) {
            steps.push_back(track.frames[i].time_s - track.frames[i - 1].time_s);
        }
    }
    const double usual = median(steps);
    double total_s = 0;
    double count = 0;
    for (const double step : steps) {
        if (std::abs(step - usual) < 0.5 * usual) {
            total_s += step;
            ++count;
        }
    }
    return count > 0 ? total_s / count : 0;
}

/// Postures in body lengths have no places of their own, and would lie on top of each other.
void set_side_by_side(Recording& recording, double spacing) {
    const auto columns = static_cast<std::size_t>(std::ceil(std::sqrt(recording.tracks.size())));
    for (std::size_t i = 0; i < recording.tracks.size(); ++i) {
        const std::size_t row = i / columns;
        const Point place = Point{static_cast<double>(i % columns), static_cast<double>(row)} * spacing;
        for (Frame& frame : recording.tracks[i].frames) {
            if (frame.midline) {
                const Point shift = place - centroid(*frame.midline);
                std::ranges::for_each(*frame.midline, [&](Point& point) { point += shift; });
            }
        }
    }
}

/// Up to three significant digits, so that the printed scale is the exact one.
double rounded_up(double value) {
    const double factor = std::pow(10, 2 - std::floor(std::log10(value)));
    return std::ceil(value * factor) / factor;
}

/// The posture a `fraction` of the way to the next row; the nearer row if the two cannot be blended.
Frame between(const Frame& before, const Frame& after, double fraction) {
    Frame frame = fraction < 0.5 ? before : after;
    if (!before.midline || !after.midline || before.path_piece != after.path_piece) {
        return frame;
    }
    Midline blend = *after.midline;
    std::ranges::reverse(blend);
    const bool head_swapped = rms_distance(*before.midline, blend) < rms_distance(*before.midline, *after.midline);
    if (!head_swapped) {
        std::ranges::transform(*before.midline, *after.midline, blend.begin(),
                               [&](Point a, Point b) { return lerp(a, b, fraction); });
        frame.midline = blend;
    }
    return frame;
}

}  // namespace

Staging::Staging(Recording recording, const RenderSettings& settings) : recording_(std::move(recording)) {
    settings.validate();
    measure_worms();
    if (recording_.unit == Unit::bl && !recording_.path_known && recording_.tracks.size() > 1) {
        set_side_by_side(recording_, 1.2 * length_);
    }
    set_clock(settings);
    aim_camera(settings);
    if (settings.view != ViewMotion::still) {
        move_stage(settings);
    }
}

void Staging::measure_worms() {
    for (const Track& track : recording_.tracks) {
        std::vector<double> lengths;
        for (const Frame& frame : track.frames) {
            if (frame.midline) {
                lengths.push_back(arc_length(*frame.midline));
            }
        }
        lengths_.push_back(median(std::move(lengths)));
    }
    std::vector<double> drawn = lengths_;
    std::erase_if(drawn, [](double length) { return !(length > 0); });
    length_ = median(std::move(drawn));
    if (!std::isnormal(length_)) {
        throw InputError("{}: no frame has a midline, so there is nothing to draw. Check the status column.",
                         recording_.name);
    }
}

void Staging::set_clock(const RenderSettings& settings) {
    start_s_ = infinity;
    double end_s = -infinity;
    for (const Track& track : recording_.tracks) {
        if (!track.frames.empty()) {
            start_s_ = std::min(start_s_, track.frames.front().time_s);
            end_s = std::max(end_s, track.frames.back().time_s);
        }
    }
    const double measured_s = row_interval_s(recording_);
    interval_s_ = measured_s > 0 ? measured_s : 1;
    const double whole_rate = std::round(1 / interval_s_);
    constexpr double rounding_of_times = 5e-4;  // Less than the 1e-3 between 30 and 29.97 frames a second.
    frames_per_second_ = settings.frames_per_second.value_or(
        std::abs(whole_rate * interval_s_ - 1) < rounding_of_times ? whole_rate : 1 / interval_s_);
    const double count = std::floor((end_s - start_s_) * frames_per_second_ + 0.25) + 1;
    constexpr double most_frames = 1e7;
    if (!(count <= most_frames)) {
        throw InputError(
            "{}: {:g} s at {:g} frames a second are too many frames. Check that t is in seconds, or lower --fps.",
            recording_.name, end_s - start_s_, frames_per_second_);
    }
    frame_count_ = static_cast<std::int64_t>(count);
}

void Staging::aim_camera(const RenderSettings& settings) {
    Point low{infinity, infinity};
    Point high{-infinity, -infinity};
    for (const Track& track : recording_.tracks) {
        for (const Frame& frame : track.frames) {
            for (const Point point :
                 frame.midline ? std::span<const Point>(*frame.midline) : std::span<const Point>()) {
                low = {std::min(low.x, point.x), std::min(low.y, point.y)};
                high = {std::max(high.x, point.x), std::max(high.y, point.y)};
            }
        }
    }
    const Point extent = settings.view == ViewMotion::still ? high - low : Point{};
    image_centre_ = Point{settings.width_px - 1.0, settings.height_px - 1.0} / 2;

    const double um_per_unit = recording_.unit == Unit::um ? 1 : reference_length_um / length_;
    const double margin = 0.15 * length_;
    constexpr double border_px = 4;
    constexpr double largest_worm = 0.4;  // Of the shorter side: nobody films a worm that fills the view.
    const double fitting = std::max({(extent.x + 2 * margin) / (settings.width_px - 2 * border_px),
                                     (extent.y + 2 * margin) / (settings.height_px - 2 * border_px),
                                     length_ / (largest_worm * std::min(settings.width_px, settings.height_px))});
    um_per_px_ = settings.worm_px ? length_ * um_per_unit / *settings.worm_px
                                  : settings.um_per_px.value_or(rounded_up(fitting * um_per_unit));
    px_per_unit_ = um_per_unit / um_per_px_;
    if (!std::isnormal(px_per_unit_)) {
        throw InputError("{}: the coordinates are too large to draw. Check them.", recording_.name);
    }
    views_ = {{lerp(low, high, 0.5) * px_per_unit_, {}}};
}

void Staging::move_stage(const RenderSettings& settings) {
    const std::size_t track =
        std::ranges::find_if(lengths_, [](double length) { return length > 0; }) - lengths_.begin();
    std::vector<std::optional<Point>> centres;
    for (std::int64_t index = 0; index < frame_count_; ++index) {
        const std::optional<Midline> midline = on_plate(track, index).value_or(Frame{}).midline;
        centres.push_back(midline ? std::optional(centroid(*midline) * px_per_unit_) : std::nullopt);
    }
    views_ = moving_views(centres, worm_px(track), frames_per_second_, settings);
}

std::optional<Frame> Staging::posture(std::size_t track, std::int64_t index) const {
    std::optional<Frame> frame = on_plate(track, index);
    if (frame && frame->midline) {
        for (Point& point : *frame->midline) {
            point = point * px_per_unit_ - view_origin_px(index);
        }
    }
    return frame;
}

std::optional<Frame> Staging::on_plate(std::size_t track, std::int64_t index) const {
    const std::vector<Frame>& rows = recording_.tracks[track].frames;
    const double video_time_s = static_cast<double>(index) / frames_per_second_;
    const double time_s = start_s_ + video_time_s;
    const double reach_s = 0.3 * std::min(interval_s_, 1 / frames_per_second_);
    if (rows.empty() || time_s < rows.front().time_s - reach_s || time_s > rows.back().time_s + reach_s) {
        return std::nullopt;
    }
    const auto after = std::min(std::ranges::lower_bound(rows, time_s, {}, &Frame::time_s), rows.end() - 1);
    const auto before = after == rows.begin() ? after : after - 1;
    const auto nearest = time_s - before->time_s < after->time_s - time_s ? before : after;
    const double miss_s = std::abs(nearest->time_s - time_s);
    const double step_s = after->time_s - before->time_s;
    const bool inside = before->time_s < time_s && time_s < after->time_s;
    const bool rows_missing = step_s > 1.75 * interval_s_;

    Frame frame = *nearest;
    if (inside && !rows_missing && miss_s > 0.02 * interval_s_) {
        frame = between(*before, *after, (time_s - before->time_s) / step_s);
    } else if (rows_missing && miss_s > 0.5 * interval_s_) {
        frame = {.status = "lost", .path_piece = before->path_piece};
    }
    frame.index = index;
    frame.time_s = video_time_s;
    frame.extras.clear();
    return frame;
}

}  // namespace wormgait
