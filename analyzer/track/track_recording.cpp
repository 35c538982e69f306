#include "analyzer/track/track_recording.hpp"

#include <fmt/core.h>

#include <numeric>

#include "analyzer/track/head.hpp"
#include "analyzer/track/identity.hpp"
#include "analyzer/track/tracker.hpp"
#include "analyzer/view/view_watch.hpp"
#include "common/support/error.hpp"
#include "common/support/text.hpp"
#include "common/support/version.hpp"

namespace wormgait {
namespace {

struct FrameLog {
    std::vector<double> times_s;
    std::vector<bool> readable;
};

[[noreturn]] void fail_without_worm(const Path& input) {
    throw InputError(
        "{}: no worm was found. A worm must be wholly in view, at least 25 pixels long, and stand out from its "
        "background. If there is one, say what it looks like with --polarity and --worm-length-px.",
        input.string());
}

/// Whether some frame is further from where an even clock would put it than jitter and rounding explain.
bool is_uneven(const std::vector<double>& times_s) {
    const double step_s = (times_s.back() - times_s.front()) / std::max(1.0, static_cast<double>(times_s.size()) - 1);
    for (std::size_t i = 0; i < times_s.size(); ++i) {
        if (std::abs(times_s[i] - times_s.front() - step_s * static_cast<double>(i)) > 1.5 * step_s) {
            return true;
        }
    }
    return false;
}

Survey survey_recording(const Path& input, const TrackSettings& settings) {
    std::optional<Survey> survey;
    constexpr std::int64_t kept_pixels = 5 * max_frame_pixels;
    std::int64_t largest = 1;
    // A worm may be coiled or out of view in all of a few frames.
    for (const int wanted : {5, 24}) {
        std::vector<cv::Mat> frames;
        std::int64_t pixels = 0;
        sample_frames(input, std::min<std::int64_t>(wanted, kept_pixels / largest), [&](const VideoFrame& frame) {
            const auto size = static_cast<std::int64_t>(frame.luma.total());
            largest = std::max(largest, size);
            pixels += size;
            if (pixels <= kept_pixels) {
                frames.push_back(frame.luma.clone());
            }
        });
        survey = survey_frames(frames, settings);
        if (survey && survey->certain) {
            break;
        }
    }
    if (!survey) {
        fail_without_worm(input);
    }
    return *survey;
}

Track to_track(const Tracklet& animal, std::pair<std::int64_t, std::int64_t> span, const FrameLog& log, double scale) {
    Track track;
    track.frames.reserve(span.second - span.first + 1);
    auto sighting = animal.sightings.begin();
    for (std::int64_t index = span.first; index <= span.second; ++index) {
        Frame& frame = track.frames.emplace_back(Frame{.index = index, .time_s = log.times_s[index]});
        if (sighting == animal.sightings.end() || sighting->frame != index) {
            frame.status = text_of(log.readable[index] ? Status::absent : Status::unreadable).word;
            continue;
        }
        frame.status = text_of(sighting->status).word;
        if (!sighting->midline.empty()) {
            frame.midline = to_stations(sighting->midline);
            for (Point& point : *frame.midline) {
                point = point * scale;
            }
        }
        ++sighting;
    }
    return track;
}

/// Tracklets are joined by where they are on the plate; all else works in the picture.
std::vector<Tracklet> find_animals_on_plate(std::vector<Tracklet> tracklets, const ViewPath& path,
                                            std::int64_t frame_count) {
    const auto shift = [&](double sign) {
        for (Tracklet& tracklet : tracklets) {
            for (Sighting& sighting : tracklet.sightings) {
                sighting.position += path.shifts[sighting.frame] * sign;
            }
        }
    };
    shift(1);
    tracklets = find_animals(std::move(tracklets), frame_count);
    shift(-1);
    return tracklets;
}

void put_on_plate(Recording& recording, const ViewVerdict& view, double scale) {
    recording.path_known = view.path_known;
    recording.set_metadata("view", view.account);
    if (std::ranges::any_of(view.path.shifts, [](Point shift) { return shift != Point{}; })) {
        recording.extra_columns = {"view_x", "view_y"};
    }
    std::vector<int> pieces(view.path.cuts.size());
    std::inclusive_scan(view.path.cuts.begin(), view.path.cuts.end(), pieces.begin(), std::plus<>(), 0);
    // Rounded as the file will hold it, so that a reader can undo the shift exactly.
    const auto stored = [&](double px) {
        return parse_number(csv_number(std::round(px * scale * 1000) / 1000)).value_or(0) + 0.0;
    };
    for (Track& track : recording.tracks) {
        for (Frame& frame : track.frames) {
            frame.path_piece = pieces[frame.index];
            if (recording.extra_columns.empty()) {
                continue;
            }
            const Point shift{stored(view.path.shifts[frame.index].x), stored(view.path.shifts[frame.index].y)};
            frame.extras = {shift.x, shift.y};
            if (frame.midline) {
                for (Point& point : *frame.midline) {
                    point += shift;
                }
            }
        }
    }
}

void describe(Recording& recording, const Path& input, const TrackSettings& settings, const Imaging& imaging,
              double fps) {
    recording.set_metadata("program", fmt::format("wormanalyzer {}", version()));
    recording.set_metadata("video", std::filesystem::absolute(input).lexically_normal().string());
    recording.set_metadata("fps", csv_number(fps));
    if (settings.um_per_px) {
        recording.set_metadata("um_per_px", fmt::format("{}", *settings.um_per_px));
    }
    recording.set_metadata("polarity", imaging.polarity == Polarity::dark ? "dark" : "light");
    recording.set_metadata("worm_length_px", fmt::format("{:.1f}", imaging.length_px));
    recording.set_metadata("worm_width_px", fmt::format("{:.1f}", imaging.width_px));
    recording.set_metadata("background_px", fmt::format("{:.1f}", imaging.background_px));
    recording.set_metadata("threshold", fmt::format("{:.2f}", imaging.threshold));
    recording.set_metadata("tip_inset_px", fmt::format("{:.1f}", imaging.tip_inset_px));
    recording.set_metadata("thinning", imaging.thinning == Thinning::one_pass ? "one-pass" : "zhang-suen");
}

void decide_heads(std::vector<Tracklet>& animals, const TrackSettings& settings, TrackResult& result) {
    std::vector<const Tracklet*> meant;
    for (const HeadClick& click : settings.heads) {
        meant.push_back(clicked_animal(animals, click));
    }
    std::vector<bool> used(meant.size());
    for (Tracklet& animal : animals) {
        const std::size_t own = std::ranges::find(meant, &animal) - meant.begin();
        const HeadVerdict verdict =
            put_head_first(animal, own < meant.size() ? std::optional(settings.heads[own]) : std::nullopt);
        if (verdict == HeadVerdict::given) {
            used[own] = true;
        }
        result.recording.head_known = result.recording.head_known && verdict != HeadVerdict::unknown;
    }
    for (std::size_t i = 0; i < used.size(); ++i) {
        if (const HeadClick& click = settings.heads[i]; !used[i]) {
            result.warnings.push_back(
                fmt::format("the head given at {},{} in frame {} was not used: it is not clearly at one end of a worm, "
                            "or that worm has a head already.",
                            click.at.x, click.at.y, click.frame));
        }
    }
    if (!result.recording.head_known) {
        result.warnings.emplace_back(
            "the head could not be told from the tail. Point to it with --head X,Y, or click it in `wormanalyzer "
            "review`.");
    }
}

}  // namespace

TrackResult track_recording(const Path& input, const TrackSettings& settings,
                            const std::function<void(double)>& progress, const std::function<bool()>& core_is_spare) {
    const std::unique_ptr<FrameSource> source = read_ahead(open_frame_source(input), core_is_spare);
    const std::optional<double> fps = settings.fps ? settings.fps : source->frames_per_second();
    if (!fps) {
        throw InputError("{}: the recording does not state its frame rate. Give it with --fps.", input.string());
    }
    const Survey survey = survey_recording(input, settings);

    Tracker tracker(survey);
    FrameLog log;
    std::vector<double> stated_s;
    ViewWatch watch(settings, survey.imaging.width_px);
    while (const std::optional<VideoFrame> frame = source->next()) {
        const double time_s = settings.fps ? static_cast<double>(frame->index) / *fps : *frame->time_s;
        log.times_s.push_back(time_s);
        stated_s.push_back(frame->time_s.value_or(time_s));
        log.readable.push_back(!frame->luma.empty());
        if (!frame->luma.empty()) {
            tracker.add({frame->luma, frame->index, time_s});
            watch.add(frame->luma, frame->index, tracker.whereabouts());
        }
        if (progress && frame->index < source->estimated_frame_count()) {
            progress(1.0 / static_cast<double>(source->estimated_frame_count()));
        }
    }
    std::vector<Tracklet> tracklets = std::move(tracker).finish();
    const ViewVerdict view = watch.finish(tracklets, log.times_s);
    std::vector<Tracklet> animals = find_animals_on_plate(std::move(tracklets), view.path, std::ssize(log.times_s));
    if (animals.empty()) {
        fail_without_worm(input);
    }

    TrackResult result{.warnings = source->warnings()};
    result.warnings.insert(result.warnings.end(), view.warnings.begin(), view.warnings.end());
    if (is_uneven(stated_s)) {
        result.warnings.emplace_back(
            settings.fps ? "the file's timestamps are uneven, and --fps replaced them by equal steps. If frames were "
                           "dropped or the rate varies, speeds and frequencies are wrong: track it without --fps."
                         : "the frame rate varies, so the file's timestamps were used. Do not give --fps for it.");
    }
    if (const int seen = most_at_once(animals); settings.worms > 0 && seen > settings.worms) {
        result.warnings.push_back(
            fmt::format("{} worms are in view and {} reported. Use --worms auto for all.", seen, settings.worms));
    }
    animals = choose_animals(std::move(animals), settings.worms, settings.heads);
    decide_heads(animals, settings, result);

    Recording& recording = result.recording;
    recording.source = Source::video;
    recording.unit = settings.um_per_px ? Unit::um : Unit::px;
    describe(recording, input, settings, survey.imaging, *fps);
    for (const Tracklet& animal : animals) {
        const auto span = animals.size() == 1
                              ? std::pair<std::int64_t, std::int64_t>(0, std::ssize(log.times_s) - 1)
                              : std::pair(animal.sightings.front().frame, animal.sightings.back().frame);
        recording.tracks.push_back(to_track(animal, span, log, settings.um_per_px.value_or(1)));
        recording.tracks.back().worm = std::to_string(recording.tracks.size());
    }
    put_on_plate(recording, view, settings.um_per_px.value_or(1));
    return result;
}

Midline in_picture(const Recording& recording, const Frame& frame) {
    const double scale = parse_number(recording.find_metadata("um_per_px").value_or("")).value_or(1);
    Midline midline = *frame.midline;
    Point shift;
    const auto column = std::ranges::find(recording.extra_columns, "view_x") - recording.extra_columns.begin();
    if (column + 1 < std::ssize(frame.extras) && recording.extra_columns[column + 1] == "view_y") {
        shift = {frame.extras[column], frame.extras[column + 1]};
    }
    for (Point& point : midline) {
        point = (point - shift) / scale;
    }
    return midline;
}

}  // namespace wormgait
