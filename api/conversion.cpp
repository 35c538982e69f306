#include "api/conversion.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "common/support/error.hpp"

namespace wormgait {
namespace {

static_assert(std::tuple_size_v<api::Midline> == std::tuple_size_v<Midline>);

template <typename To, typename From>
To copy_midline(const From& from) {
    To to;
    for (std::size_t i = 0; i < to.size(); ++i) {
        to[i] = {from[i].x, from[i].y};
    }
    return to;
}

template <typename To, typename From>
To copy_track(const From& from) {
    To to{from.worm};
    to.frames.reserve(from.frames.size());
    for (const auto& frame : from.frames) {
        to.frames.push_back({frame.index, frame.time_s, frame.status, std::nullopt, frame.path_piece, frame.extras});
        if (auto& midline = to.frames.back().midline; frame.midline) {
            midline = copy_midline<std::remove_cvref_t<decltype(*midline)>>(*frame.midline);
        }
    }
    return to;
}

template <typename Enum>
Enum named(const std::string& word, std::initializer_list<Enum> choices, std::string_view field) {
    std::string words;
    for (const Enum choice : choices) {
        if (to_string(choice) == word) {
            return choice;
        }
        words += fmt::format(" {}", to_string(choice));
    }
    throw InputError("the recording's {} is '{}'. It must be one of:{}.", field, word, words);
}

bool has_length(std::span<const Point> curve) {
    const double length = arc_length(curve);
    return std::isfinite(length) && length > 0;
}

/// Empty for a frame that is sound.
std::string_view fault_of(const Frame& frame, const Frame* before, std::size_t extra_count) {
    if (frame.index < 0 || !std::isfinite(frame.time_s) ||
        (before != nullptr && (frame.index <= before->index || frame.time_s <= before->time_s))) {
        return "the index must be 0 or more, the time finite, and both must rise from frame to frame";
    }
    if (frame.status.empty() || frame.midline.has_value() != (frame.status == "ok" || frame.status == "coiled")) {
        return "a frame with a midline must have the status ok or coiled, and one without it another, such as lost";
    }
    if (frame.midline && !has_length(*frame.midline)) {
        return "the points of a midline must be finite, and not all the same";
    }
    return frame.extras.empty() || frame.extras.size() == extra_count ? "" : "extras must match extra_columns";
}

}  // namespace

api::Midline api::to_midline(const std::vector<api::Point>& curve) {
    Polyline points;
    points.reserve(curve.size());
    for (const api::Point point : curve) {
        points.push_back({point.x, point.y});
    }
    if (points.size() < 2 || !has_length(points)) {
        throw InputError("a curve needs two points or more, all finite and not all the same.");
    }
    return copy_midline<api::Midline>(to_stations(points));
}

api::Recording to_public(const Recording& recording) {
    api::Recording copy{.name = recording.name,
                        .source = std::string(to_string(recording.source)),
                        .unit = std::string(to_string(recording.unit)),
                        .path_known = recording.path_known,
                        .head_known = recording.head_known,
                        .metadata = recording.metadata,
                        .extra_columns = recording.extra_columns};
    for (const Track& track : recording.tracks) {
        copy.tracks.push_back(copy_track<api::Track>(track));
    }
    return copy;
}

Recording from_public(const api::Recording& recording) {
    Recording copy{.name = recording.name,
                   .source = named(recording.source, {Source::sim, Source::video, Source::import}, "source"),
                   .unit = named(recording.unit, {Unit::um, Unit::px, Unit::bl}, "unit"),
                   .path_known = recording.path_known,
                   .head_known = recording.head_known,
                   .metadata = recording.metadata,
                   .extra_columns = recording.extra_columns};
    std::set<std::string> worms;
    for (const api::Track& track : recording.tracks) {
        if (track.worm.empty() || !worms.insert(track.worm).second) {
            throw InputError("a worm is named '{}'. Give each track a name of its own.", track.worm);
        }
        const Frame* before = nullptr;
        for (const Frame& frame : copy.tracks.emplace_back(copy_track<Track>(track)).frames) {
            if (const std::string_view fault = fault_of(frame, before, copy.extra_columns.size()); !fault.empty()) {
                throw InputError("worm {}, frame {}: {}.", track.worm, frame.index, fault);
            }
            before = &frame;
        }
    }
    return copy;
}

}  // namespace wormgait
