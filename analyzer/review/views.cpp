#include "analyzer/review/views.hpp"

#include <algorithm>
#include <map>
#include <numeric>
#include <set>

#include "analyzer/track/drawing.hpp"
#include "analyzer/track/track_recording.hpp"
#include "analyzer/video/video_writer.hpp"

namespace wormgait {
namespace {

// These bound a recording's share of the page.
constexpr std::size_t most_tracks = 30;
constexpr std::size_t sample_count = 12;
constexpr double first_frame_px = 640;
constexpr double close_up_px = 200;

/// A square round a midline, with a margin in body lengths.
cv::Rect area_round(const Midline& midline, double margin) {
    const auto [left, right] = std::ranges::minmax_element(midline, {}, &Point::x);
    const auto [top, bottom] = std::ranges::minmax_element(midline, {}, &Point::y);
    const auto pixels = [](double value) { return cvRound(std::clamp(value, -1e5, 1e5)); };
    const double extent = std::max(right->x - left->x, bottom->y - top->y);
    const int side = std::clamp(pixels(extent + 2 * margin * arc_length(midline)), 16, 10000);
    return {pixels((left->x + right->x - side) / 2), pixels((top->y + bottom->y - side) / 2), side, side};
}

/// Where a frame has no midline, the view holds the nearest on each side, or else the whole frame.
ReviewView close_up(const Recording& recording, std::size_t track, std::size_t position, ReviewView::Role role) {
    const std::vector<Frame>& frames = recording.tracks[track].frames;
    const Frame& frame = frames[position];
    ReviewView view{role, track, frame.index};
    const auto include_nearest = [&](auto from, auto to) {
        const auto near = std::find_if(from, to, [](const Frame& other) { return other.midline.has_value(); });
        const double gap_s = near == to ? INFINITY : std::abs(near->time_s - frame.time_s);
        if (gap_s < 5 && frame.status != "absent") {
            view.area |= area_round(in_picture(recording, *near), frame.midline ? 0.15 : 0.3 + 0.1 * gap_s);
        }
    };
    include_nearest(frames.begin() + position, frames.end());
    include_nearest(frames.rend() - position - 1, frames.rend());
    return view;
}

/// A place in a recording: a track, and a position in its frames.
using Place = std::pair<std::size_t, std::size_t>;

/// The middles of the longest runs of each status but `ok`, the statuses taking turns.
std::vector<Place> doubtful_places(const Recording& recording, std::size_t count) {
    std::map<std::string, std::multimap<std::size_t, Place, std::greater<>>> runs;
    for (const std::size_t track : shown_tracks(recording)) {
        const std::vector<Frame>& frames = recording.tracks[track].frames;
        for (std::size_t begin = 0, end = 0; begin < frames.size(); begin = end) {
            while (end < frames.size() && frames[end].status == frames[begin].status) {
                ++end;
            }
            if (frames[begin].status != "ok" && frames[begin].status != "unreadable") {
                runs[frames[begin].status].emplace(end - begin, Place(track, (begin + end) / 2));
            }
        }
    }
    std::vector<Place> places;
    for (std::size_t turn = 0; turn < count; ++turn) {
        for (auto& [status, longest] : runs) {
            if (!longest.empty() && places.size() < count) {
                places.push_back(longest.extract(longest.begin()).mapped());
            }
        }
    }
    return places;
}

/// The middle of the longest stretch of a track that has no sample.
std::size_t least_sampled(const std::set<Place>& places, std::size_t track, std::size_t size) {
    std::size_t longest = 0;
    std::size_t middle = 0;
    std::size_t begin = 0;
    const auto end_stretch = [&](std::size_t end) {
        if (end - begin > longest) {
            longest = end - begin;
            middle = (begin + end) / 2;
        }
        begin = end + 1;
    };
    for (const auto& [owner, position] : places) {
        if (owner == track) {
            end_stretch(position);
        }
    }
    end_stretch(size);
    return middle;
}

}  // namespace

std::vector<std::size_t> shown_tracks(const Recording& recording) {
    std::vector<std::size_t> tracks(recording.tracks.size());
    std::iota(tracks.begin(), tracks.end(), 0);
    std::ranges::stable_sort(tracks, std::greater(), [&](std::size_t i) { return recording.tracks[i].frames.size(); });
    tracks.resize(std::min(tracks.size(), most_tracks));
    std::ranges::sort(tracks);
    return tracks;
}

std::vector<ReviewView> choose_views(const Recording& recording) {
    const std::vector<std::size_t> tracks = shown_tracks(recording);
    std::vector<ReviewView> views{{ReviewView::Role::first_frame}};
    for (const std::size_t track : tracks) {
        const std::vector<Frame>& frames = recording.tracks[track].frames;
        if (const auto clear = std::ranges::find(frames, "ok", &Frame::status); clear != frames.end()) {
            views.push_back(close_up(recording, track, clear - frames.begin(), ReviewView::Role::head));
        }
    }
    const std::vector<Place> doubtful = doubtful_places(recording, 2 * sample_count / 3);
    std::set<Place> places(doubtful.begin(), doubtful.end());
    for (std::size_t i = doubtful.size(); i < sample_count && !tracks.empty(); ++i) {
        const std::size_t track = tracks[i % tracks.size()];
        places.emplace(track, least_sampled(places, track, recording.tracks[track].frames.size()));
    }
    const auto first_sample = std::ssize(views);
    for (const auto& [track, position] : places) {
        views.push_back(close_up(recording, track, position, ReviewView::Role::sample));
    }
    std::ranges::stable_sort(views.begin() + first_sample, views.end(), {}, &ReviewView::frame);
    return views;
}

void add_pictures(std::vector<ReviewView>& views, const Recording& recording, const Path& video) {
    std::set<std::int64_t> wanted;
    for (const ReviewView& view : views) {
        wanted.insert(view.frame);
    }
    read_frames(video, std::vector(wanted.begin(), wanted.end()), [&](const VideoFrame& frame) {
        if (frame.luma.empty()) {
            return;
        }
        const Annotator annotator(recording, frame.luma);
        const cv::Rect whole({}, frame.luma.size());
        for (ReviewView& view : views) {
            if (view.frame == frame.index) {
                view.area = (view.area & whole).empty() ? whole : view.area & whole;
                const double most_px = view.role == ReviewView::Role::first_frame ? first_frame_px : close_up_px;
                const double zoom = std::max(most_px / std::max(view.area.width, view.area.height),
                                             2.0 / std::min(view.area.width, view.area.height));
                const int coarseness = zoom > 1 ? 2 : 5;  // The page magnifies small pictures, and their flaws.
                view.jpeg = encode_jpeg(annotator.picture(frame.luma, view.area, std::min(1.0, zoom)), coarseness);
            }
        }
    });
}

cv::Rect area_of_midlines(const Recording& recording, std::int64_t frame) {
    cv::Rect area;
    for (const Track& track : recording.tracks) {
        if (const Frame* shown = frame_at(track, frame); shown != nullptr && shown->midline) {
            area |= area_round(in_picture(recording, *shown), 0.35);
        }
    }
    return area.empty() ? cv::Rect(0, 0, 100, 100) : area;
}

}  // namespace wormgait
