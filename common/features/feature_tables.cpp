#include "common/features/feature_tables.hpp"

#include <algorithm>

#include "common/features/plausibility.hpp"
#include "common/skeleton/skeleton_file.hpp"
#include "common/support/console.hpp"
#include "common/support/overwrite.hpp"
#include "common/support/parallel.hpp"
#include "common/support/six_digits.hpp"
#include "common/support/text.hpp"

namespace wormgait {
namespace {

/// One input's part of the shared tables, and what to tell the user about it.
struct Rows {
    bool modelled = false;  ///< The path is a model's estimate.
    std::vector<std::pair<FeatureId, std::string>> summary;
    std::string bouts;
    std::string omissions;
    std::string note;
    std::string warning;
    std::string error;
};

/// A comma and `csv_number(value)`, without its string: a long recording has millions of cells.
void append_cell(std::string& row, double value) {
    std::array<char, 24> cell{','};
    char* end = cell.data() + 1;
    if (std::isfinite(value)) {
        end = write_six_digits(end, value + 0.0);
    }
    row.append(cell.data(), end);
}

void write_frames(const Track& track, const TrackFeatures& features, bool modelled, PendingFile& file) {
    const std::string worm = csv_text(track.worm);
    const std::string ending =
        fmt::format(",{},{},{}{}\n", to_string(features.body_unit), to_string(features.length_unit),
                    csv_number(features.window_s), modelled ? ",model" : "");
    std::string row;
    for (std::size_t i = 0; i < track.frames.size(); ++i) {
        row.clear();
        fmt::format_to(std::back_inserter(row), "{},{},{},{}", worm, track.frames[i].index, features.time_s[i],
                       to_string(features.states[i]));
        for (const std::vector<double>& values : features.values) {
            append_cell(row, values[i]);
        }
        file.write(row += ending);
    }
}

void add_rows(const std::string& name, const Track& track, const TrackFeatures& features, Rows& rows) {
    const std::string lead = csv_text(name) + ',' + csv_text(track.worm);
    for (const State state : summary_states) {
        const bool occurs = frames_in(features, state) > 0;
        for (FeatureId id = 0; id < feature::count; ++id) {
            if (has_summary_row(features, state, occurs, id)) {
                const Summary summary = summarise(features, state, id);
                rows.summary.emplace_back(
                    id, fmt::format("{},{},{},{},{},{},{},{}", lead, to_string(state), feature_catalogue()[id].name,
                                    features.unit(id), summary.n, csv_number(summary.mean), csv_number(summary.sd),
                                    csv_number(summary.median)));
            }
        }
    }
    for (const Bout& bout : features.bouts) {
        const Frame& first = track.frames[bout.begin];
        rows.bouts += fmt::format("{},{},{},{},{},{}\n", lead, to_string(bout.state), first.index,
                                  track.frames[bout.end - 1].index, first.time_s, csv_number(bout.duration_s));
    }
    for (const Omission& omission : features.omissions) {
        rows.omissions += fmt::format("{},{},{},{},{}\n", lead, csv_text(omission.what), omission.frames,
                                      track.frames.size(), csv_text(omission.reason));
    }
}

/// The frames in each state, and once for the recording each reason that empties a feature.
std::string describe(const std::string& name, const std::vector<TrackFeatures>& worms) {
    std::string text;
    std::string reasons;
    for (const TrackFeatures& features : worms) {
        text += fmt::format("{}{}{}: {} frames", text.empty() ? "" : "\n", name,
                            worms.size() > 1 ? ", worm " + features.worm : "", features.states.size());
        for (const State state :
             {State::forward, State::reverse, State::moving, State::pause, State::turn, State::unknown}) {
            if (const std::size_t count = frames_in(features, state); count > 0) {
                text += fmt::format(", {} {}", count, to_string(state));
            }
        }
        for (const Omission& omission : features.omissions) {
            const std::string line = fmt::format("\n  Empty: {}. {}", omission.what, omission.reason);
            if (omission.whole_track && reasons.find(line) == std::string::npos) {
                reasons += line;
            }
        }
    }
    return text + reasons;
}

Rows process(const Path& input, const std::string& name, const FeaturesRequest& request) {
    const Recording recording = read_skeleton_file(input);
    if (recording.tracks.empty()) {
        throw InputError("{}: the file has no frames. If it was cut short, copy it again.", input.string());
    }
    PendingFile file(request.output / (name + ".features.csv"));
    std::string header = "worm,frame,t,state";
    for (const FeatureInfo& info : feature_catalogue().first(feature::per_frame_count)) {
        header += ',' + info.name;
    }
    Rows rows{.modelled = recording.path_is_modelled()};
    file.write(header + ",length_unit,distance_unit,window_s" + (rows.modelled ? ",path_source\n" : "\n"));
    std::vector<TrackFeatures> worms;
    for (const Track& track : recording.tracks) {
        TrackFeatures& features = worms.emplace_back(measure_features(recording, track, request.options));
        write_frames(track, features, rows.modelled, file);
        add_rows(name, track, features, rows);
        if (const std::string doubt = doubt_length(features.body_length);
            recording.unit == Unit::um && !doubt.empty()) {
            rows.warning = fmt::format(
                "{}: {} The file's unit, or the scale that it was tracked with, is probably wrong, and with it every "
                "value in um.",
                input.string(), doubt);
        }
        features.values = {};  // The note needs none of them.
    }
    file.commit();
    rows.note = describe(name, worms);
    if (rows.modelled) {
        rows.note +=
            "\n  A model's estimate, not a measurement: speed, midbody_speed, track_amplitude. The path was "
            "replayed from the postures.";
    }
    return rows;
}

void write_table(const Path& path, std::string_view header, const std::vector<Rows>& results, std::string Rows::*part) {
    PendingFile file(path);
    file.write(header);
    for (const Rows& rows : results) {
        file.write(rows.*part);
    }
    file.commit();
}

/// Only a table that holds a model's estimate has the column `path_source`.
void write_summary(const Path& path, const std::vector<Rows>& results) {
    const bool labelled = std::ranges::any_of(results, &Rows::modelled);
    PendingFile file(path);
    file.write(fmt::format("recording,worm,state,feature,unit,n,mean,sd,median{}\n", labelled ? ",path_source" : ""));
    for (const Rows& rows : results) {
        for (const auto& [id, row] : rows.summary) {
            const bool estimated = rows.modelled && feature_catalogue()[id].needs_path;
            file.write(row + (estimated ? ",model\n" : labelled ? ",\n" : "\n"));
        }
    }
    file.commit();
}

}  // namespace

bool has_summary_row(const TrackFeatures& features, State state, bool occurs, FeatureId id) {
    if (id == feature::reversal_rate || id == feature::omega_turn_rate) {
        return state == State::all;
    }
    if (state == State::all) {
        return id < feature::per_frame_count;
    }
    return features.can_show(state) && (occurs || id == feature::bout_count || id == feature::time_fraction);
}

ExitStatus write_feature_tables(const FeaturesRequest& request) {
    if (!(request.options.window_s >= 0.001 && request.options.window_s <= 60)) {
        throw UsageError("--window is {}. Give seconds, from 0.001 to 60.", request.options.window_s);
    }
    bool failed = false;
    const std::vector<Path> files = find_skeleton_files(request.inputs, failed);
    const std::vector<std::string> names = distinct_recording_names(files);
    const Path summary = request.output / "summary.csv";
    protect_inputs(files, {summary, request.output / "bouts.csv", request.output / "omissions.csv"});
    const Receipt receipt(summary, {{"--window", fmt::format("{}", request.options.window_s)},
                                    {"--body-lengths", request.options.body_lengths ? "on" : "off"}});
    receipt.check(request.force);

    std::vector<Rows> results(files.size());
    {
        Progress progress("features", static_cast<double>(files.size()));
        parallel_for(files.size(), request.jobs, [&](std::size_t i) {
            try {
                results[i] = process(files[i], names[i], request);
            } catch (const InputError& error) {
                results[i].error = error.what();
                results[i].omissions =
                    fmt::format("{},,the whole recording,,,{}\n", csv_text(names[i]), csv_text(error.what()));
            }
            progress.advance(1);
        });
    }
    std::size_t done = 0;
    for (const Rows& rows : results) {
        if (rows.error.empty()) {
            print_note(rows.note);
            if (!rows.warning.empty()) {
                print_warning(rows.warning);
            }
            ++done;
        } else {
            print_error(rows.error);
        }
    }
    if (done > 0) {  // Otherwise a mistyped name would empty the tables of an earlier run.
        write_table(request.output / "bouts.csv", "recording,worm,state,first_frame,last_frame,start_s,duration_s\n",
                    results, &Rows::bouts);
        write_table(request.output / "omissions.csv", "recording,worm,features,frames,total_frames,reason\n", results,
                    &Rows::omissions);
        receipt.store();
        write_summary(summary, results);
        print_note(fmt::format("Measured {} of {} recordings: {}. omissions.csv, beside it, explains each empty value.",
                               done, files.size(), summary.string()));
    }
    return failed || done < files.size() ? ExitStatus::input_failed : ExitStatus::done;
}

}  // namespace wormgait
