#include "analyzer/review/sheet.hpp"

#include <nlohmann/json.hpp>

#include "analyzer/track/drawing.hpp"
#include "analyzer/track/ledger.hpp"
#include "analyzer/track/settings_file.hpp"
#include "analyzer/track/track_recording.hpp"
#include "analyzer/track/tracklet.hpp"
#include "common/features/features.hpp"
#include "common/report/wording.hpp"
#include "common/support/base64.hpp"
#include "common/support/error.hpp"
#include "common/support/json.hpp"
#include "common/support/text.hpp"

namespace wormgait {
namespace {

constexpr double enough_midlines = 0.9;
constexpr std::int64_t timeline_steps = 900;

std::string image_address(const std::string& jpeg) {
    return jpeg.empty() ? "" : "data:image/jpeg;base64," + to_base64(jpeg);
}

/// Runs as [first frame, last frame, word]. Where many frames share a step of the timeline, the step takes the word
/// of greatest `weight`, so that a page's size does not depend on the length of its recordings.
Json timeline(const Track& track, std::int64_t frame_count, const std::function<std::string(std::size_t)>& word_at,
              const std::function<double(const std::string&)>& weight) {
    const std::int64_t step = (frame_count - 1) / timeline_steps + 1;
    std::vector<std::tuple<std::int64_t, std::int64_t, std::string>> runs;
    const std::vector<Frame>& frames = track.frames;
    for (std::size_t begin = 0, end = 0; begin < frames.size(); begin = end) {
        std::map<std::string, double> votes;
        for (; end < frames.size() && frames[end].index / step == frames[begin].index / step; ++end) {
            const std::string word = word_at(end);
            votes[word] += weight(word);
        }
        const std::string& word =
            std::ranges::max_element(votes, {}, [](const auto& vote) { return vote.second; })->first;
        if (runs.empty() || std::get<2>(runs.back()) != word) {
            runs.emplace_back(frames[begin].index, 0, word);
        }
        std::get<1>(runs.back()) = frames[end - 1].index;
    }
    return runs;
}

Json worm_json(const Recording& recording, const Track& track, std::int64_t frame_count) {
    const std::vector<State> states = measure_features(recording, track, {shortest_window_s(recording)}).states;
    // A single frame without a midline must show, however long the recording.
    const auto alarm = [](const std::string& word) { return word == "ok" ? 1e-6 : word == "coiled" ? 1 : 1e6; };
    return {{"name", track.worm},
            {"statuses", timeline(
                             track, frame_count, [&](std::size_t i) { return track.frames[i].status; }, alarm)},
            {"states", timeline(
                           track, frame_count, [&](std::size_t i) { return std::string(to_string(states[i])); },
                           [](const std::string& /*word*/) { return 1; })}};
}

Json view_json(const Recording& recording, const ReviewView& view) {
    const cv::Rect area = view.area.empty() ? area_of_midlines(recording, view.frame) : view.area;
    Json midlines = Json::array();
    for (std::size_t track = 0; track < recording.tracks.size(); ++track) {
        const Frame* frame = frame_at(recording.tracks[track], view.frame);
        if (frame != nullptr && frame->midline && (view.role == ReviewView::Role::first_frame || track == view.track)) {
            std::vector<std::array<double, 2>> points;
            for (const Point point : in_picture(recording, *frame)) {
                points.push_back({std::round(10 * point.x) / 10, std::round(10 * point.y) / 10});
            }
            midlines.push_back({{"worm", recording.tracks[track].worm}, {"status", frame->status}, {"points", points}});
        }
    }
    const Frame* own =
        view.role == ReviewView::Role::first_frame ? nullptr : frame_at(recording.tracks[view.track], view.frame);
    return {{"role", std::array{"first", "head", "sample"}[static_cast<int>(view.role)]},
            {"frame", view.frame},
            {"worm", own != nullptr ? recording.tracks[view.track].worm : ""},
            {"status", own != nullptr ? own->status : ""},
            {"area", {area.x, area.y, area.width, area.height}},
            {"image", image_address(view.jpeg)},
            {"midlines", midlines}};
}

/// The heads that the recording was tracked with, so that a later file of clicks holds them too.
Json given_heads(const Path& settings_file) {
    Json heads = Json::array();
    try {
        for (const HeadClick& click : to_settings(read_settings_file(settings_file)).heads) {
            heads.push_back({{"frame", click.frame}, {"x", click.at.x}, {"y", click.at.y}});
        }
    } catch (const UsageError&) {
        // The skeleton file was copied here alone.
    }
    return heads;
}

Json tracking_json(const Sheet& sheet) {
    const Recording& recording = *sheet.recording;
    std::int64_t frame_count = 1;
    double duration_s = 0;
    for (const Track& track : recording.tracks) {
        frame_count = std::max(frame_count, track.frames.back().index + 1);
        duration_s = std::max(duration_s, track.frames.back().time_s);
    }
    Json choices{{"head", recording.head_known ? "known" : "unknown"},
                 {"path", recording.path_known ? "known" : "unknown"},
                 {"unit", to_string(recording.unit)}};
    for (const auto& [key, value] : recording.metadata) {
        choices[key] = value;
    }
    Json worms = Json::array();
    for (const std::size_t track : shown_tracks(recording)) {
        worms.push_back(worm_json(recording, recording.tracks[track], frame_count));
    }
    Json views = Json::array();
    for (const ReviewView& view : sheet.views) {
        views.push_back(view_json(recording, view));
    }
    const StatusCounts counts(recording);
    return {{"frameCount", frame_count},
            {"duration", show_duration(duration_s)},
            {"trackCount", recording.tracks.size()},
            {"midlineShare", static_cast<double>(counts.midlines) / std::max<std::size_t>(counts.frames, 1)},
            {"counts", counts.of},
            {"headKnown", recording.head_known},
            {"heads", given_heads(sheet.settings_file)},
            {"choices", choices},
            {"worms", worms},
            {"views", views}};
}

}  // namespace

Concerns concerns_of(const Sheet& sheet) {
    const auto few_midlines = [](const StatusCounts& counts) {
        return counts.midlines < enough_midlines * counts.frames;
    };
    const std::array<std::pair<const char*, bool>, 4> checks{
        {{"failed", !sheet.error.empty()},
         {"head unknown", sheet.recording && !sheet.recording->head_known},
         {"few midlines", sheet.recording && few_midlines(StatusCounts(*sheet.recording))},
         {"warning", !sheet.warnings.empty()}}};
    Concerns concerns;
    for (const auto& [reason, applies] : checks) {
        concerns.rank = 2 * concerns.rank - (applies ? 1 : 0);
        if (applies) {
            concerns.reasons.emplace_back(reason);
        }
    }
    return concerns;
}

std::string sheet_json(const Sheet& sheet) {
    const Json json{{"name", valid_utf8(sheet.name)},
                    {"concerns", concerns_of(sheet).reasons},
                    {"error", sheet.error},
                    {"warnings", sheet.warnings},
                    {"pictureNote", sheet.picture_note},
                    {"tracking", sheet.recording ? tracking_json(sheet) : Json()}};
    return json.dump(-1, ' ', false, Json::error_handler_t::replace);
}

std::string status_meanings_json() {
    Json meanings;
    for (const StatusText& status : status_texts) {
        meanings[std::string(status.word)] = status.meaning;
    }
    return meanings.dump();
}

}  // namespace wormgait
