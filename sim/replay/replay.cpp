#include "sim/replay/replay.hpp"

#include "common/features/body_wave.hpp"
#include "common/features/features.hpp"
#include "common/support/error.hpp"
#include "common/support/text.hpp"
#include "common/support/version.hpp"
#include "sim/replay/friction_balance.hpp"
#include "sim/replay/postures.hpp"

namespace wormgait {
namespace {

/// Above this, the smoothing in time would take over 5 % from the bends.
constexpr double fastest_crawl_hz = 1.2;

/// The placement of each of a piece's shapes.
std::vector<PlanePose> follow_piece(const RigidModel& model, const PosturePiece& piece, PlanePose start) {
    std::vector<PlanePose> path{start};
    for (std::size_t i = 1; i < piece.shapes.size(); ++i) {
        const PlanePose move = balance_friction(model, piece.shapes[i - 1], piece.shapes[i], piece.step_s);
        const auto [centre, heading_rad] = path.back();
        path.push_back({centre + turned(move.centre, direction(heading_rad + move.heading_rad / 2)),
                        heading_rad + move.heading_rad});
    }
    return path;
}

/// Lays each recorded midline, as it is, on the model's body, so that no feature of posture changes.
void place_frames(const PosturePiece& piece, const std::vector<PlanePose>& path, double body_length, Track& track) {
    for (const PosturePiece::Sighting& sighting : piece.sightings) {
        const auto [step, fraction] = piece.step_at(sighting.time_s);
        const Point centre = lerp(path[step].centre, path[step + 1].centre, fraction) * body_length;
        Shape on_plate;
        for (int i = 0; i < segment_count; ++i) {
            on_plate[i] = std::lerp(piece.shapes[step][i] + path[step].heading_rad,
                                    piece.shapes[step + 1][i] + path[step + 1].heading_rad, fraction);
        }
        const Point turn = turn_between(sighting.midline, shape_midline(on_plate));
        if (std::optional<Midline>& midline = track.frames[sighting.frame].midline) {
            const Point old_centre = centroid(*midline);
            for (Point& point : *midline) {
                point = centre + turned(point - old_centre, turn);
            }
        }
    }
}

/// A frame without a midline stays in the piece before it. One whose midline could not be used loses it.
void number_pieces(const std::vector<PosturePiece>& pieces, Track& track) {
    std::vector<int> piece_of(track.frames.size(), -1);
    for (std::size_t index = 0; index < pieces.size(); ++index) {
        for (const PosturePiece::Sighting& sighting : pieces[index].sightings) {
            piece_of[sighting.frame] = static_cast<int>(index);
        }
    }
    int current = 0;
    for (std::size_t i = 0; i < track.frames.size(); ++i) {
        Frame& frame = track.frames[i];
        frame.path_piece = current = std::max(current, piece_of[i]);
        if (piece_of[i] < 0 && frame.midline) {
            frame.midline.reset();
            frame.status = "misshapen";
        }
    }
}

void compare_speeds(const TrackFeatures& predicted, const std::vector<double>& measured, ReplayedWorm& worm) {
    const Summary all = summarise(predicted, State::all, feature::speed);
    worm.predicted_frames = all.n;
    worm.predicted_speed = all.mean;
    double predicted_sum = 0;
    double measured_sum = 0;
    for (std::size_t i = 0; i < measured.size(); ++i) {
        if (const double speed = predicted.values[feature::speed][i]; !std::isnan(speed + measured[i])) {
            predicted_sum += std::abs(speed);
            measured_sum += std::abs(measured[i]);
            ++worm.compared_frames;
        }
    }
    if (worm.compared_frames > 0) {
        worm.compared_predicted_speed = predicted_sum / static_cast<double>(worm.compared_frames);
        worm.measured_speed = measured_sum / static_cast<double>(worm.compared_frames);
    }
}

/// Empty if the prediction can be used.
std::string find_problem(const TrackFeatures& predicted) {
    if (summarise(predicted, State::all, feature::wavelength).median > shortest_swimming_wave_bl) {
        return fmt::format("it swims (its wave is over {} body lengths long), and the friction law is that of a plate",
                           shortest_swimming_wave_bl);
    }
    if (summarise(predicted, State::all, feature::frequency).median > fastest_crawl_hz) {
        return fmt::format("it undulates at over {} Hz, faster than a crawl. Check the frame rate", fastest_crawl_hz);
    }
    if (summarise(predicted, State::all, feature::speed).n == 0) {
        return fmt::format("no run of midlines under {} s apart is long enough. Check the tracking and the frame rate",
                           longest_bridge_s);
    }
    return "";
}

/// Moves `track`, a copy of `original`, onto its predicted path.
ReplayedWorm replay_track(const Recording& source, const Track& original, RigidModel model, Track& track) {
    const PostureSeries series = prepare_postures(original, source.head_known);
    if (source.unit == Unit::um) {
        model.length_m = series.body_length * 1e-6;
    }
    PlanePose place;
    for (const PosturePiece& piece : series.pieces) {
        const std::vector<PlanePose> path = follow_piece(model, piece, place);
        place_frames(piece, path, series.body_length, track);
        place = path.back();
    }
    number_pieces(series.pieces, track);

    const FeatureOptions options{.window_s = shortest_window_s(source)};
    const TrackFeatures predicted =
        measure_features({.source = Source::sim, .unit = source.unit, .head_known = source.head_known}, track, options);
    ReplayedWorm worm{.pieces = series.pieces.size(),
                      .noise_bl = series.noise_bl,
                      .speed_unit = predicted.unit(feature::speed),
                      .problem = find_problem(predicted)};
    if (!worm.problem.empty()) {
        // No two positions compare, so nothing later can take a speed from them.
        for (int piece = 0; Frame & frame : track.frames) {
            frame.path_piece = piece++;
        }
    } else if (source.path_known && !source.path_is_modelled()) {
        compare_speeds(predicted, measure_features(source, original, options).values[feature::speed], worm);
    } else {
        compare_speeds(predicted, {}, worm);
    }
    return worm;
}

/// Drops what tied the points to the video's pictures.
void forget_view(Recording& recording) {
    std::erase_if(recording.metadata,
                  [](const auto& entry) { return entry.first == "video" || entry.first == "view"; });
    for (auto column = std::ssize(recording.extra_columns) - 1; column >= 0; --column) {
        if (const std::string name = lower_case(recording.extra_columns[column]);
            name != "view_x" && name != "view_y") {
            continue;
        }
        recording.extra_columns.erase(recording.extra_columns.begin() + column);
        for (Track& track : recording.tracks) {
            for (Frame& frame : track.frames) {
                if (!frame.extras.empty()) {
                    frame.extras.erase(frame.extras.begin() + column);
                }
            }
        }
    }
}

void label_as_estimate(Recording& recording, const Config& config) {
    recording.path_known = true;
    recording.set_metadata(path_source_key, "model");
    recording.set_metadata("replay", fmt::format("The path and every speed are a model's estimate from the postures "
                                                 "and were not measured (wormsim {})",
                                                 version()));
    for (const std::string key : {"medium.friction_along", "medium.friction_across", "medium.creep_um_per_s"}) {
        recording.set_metadata("replay." + key, fmt::format("{}", config.number(key)));
    }
    std::string radii;
    for (const double radius_um : config.numbers("body.segment_radii_um")) {
        radii += fmt::format("{}{}", radii.empty() ? "" : " ", radius_um);
    }
    recording.set_metadata("replay.body.segment_radii_um", radii);
}

}  // namespace

void check_replay_config(const Config& config) {
    if (config.sweep_size() > 1) {
        throw UsageError("a replay cannot have a sweep. Remove it, and replay once for each value with --set.");
    }
    refuse_rigid_only_settings(config, "a replay");
    if (config.number("medium.friction_along") + config.number("medium.friction_across") < 1e-12) {
        throw UsageError(
            "medium.friction_along and medium.friction_across are both 0, so nothing holds the worm to "
            "the plate. Raise one.");
    }
}

Replay replay(const Recording& recording, const Config& config) {
    check_replay_config(config);
    const RigidModel model = rigid_model(config);
    Replay result{.recording = recording};
    for (std::size_t i = 0; i < recording.tracks.size(); ++i) {
        result.worms.push_back(replay_track(recording, recording.tracks[i], model, result.recording.tracks[i]));
    }
    forget_view(result.recording);
    label_as_estimate(result.recording, config);
    return result;
}

}  // namespace wormgait
