#include "sim/view/view_data.hpp"

#include <algorithm>
#include <nlohmann/json.hpp>

#include "common/report/script_data.hpp"
#include "common/support/base64.hpp"
#include "common/support/error.hpp"
#include "sim/controller/interventions.hpp"
#include "sim/environment/obstacles.hpp"
#include "sim/view/packing.hpp"

namespace wormgait {
namespace {

// Each of these fills about 12 MB of a page. A file of several worms may have three times the frames.
constexpr std::size_t max_frames = 45'000;
constexpr std::size_t max_mesh_points = 1'500'000;
/// About 3 MB, for the neurons and again for the stimuli.
constexpr std::size_t max_trace_cells = 300'000;

std::string packed(const auto& numbers) { return to_base64(bytes_of(numbers)); }

Json points_data(const PackedPoints& set) {
    return {{"times", packed(set.times_s)}, {"origins", packed(set.origins)}, {"points", packed(set.points)}};
}

Json layer_data(const Layer& layer) { return {{"nodes", packed(layer.nodes)}, {"muscles", packed(layer.muscles)}}; }

Json worm_data(const std::string& name, const PackedWorm& worm) {
    return {{"name", name},
            {"midlines", points_data(worm.midlines)},
            {"indices", packed(worm.indices)},
            {"joined", packed(worm.joined)},
            {"pieces", packed(worm.pieces)},
            {"statuses", packed(worm.statuses)},
            {"statusWords", worm.status_words},
            {"interval", worm.interval_s}};
}

Json mesh_data(const PackedMesh& mesh) {
    return {{"core", layer_data(mesh.core)},
            {"cuticle", layer_data(mesh.cuticle)},
            {"fibres", layer_data(mesh.fibres)},
            {"springs", layer_data(mesh.springs)},
            {"nodes", points_data(mesh.nodes)}};
}

Json field_data(const Config& config, stimulus::Id field, const char* key, const char* peak) {
    Json data{{"name", stimulus_names[field]}, {"base", 0}, {"slope", {0, 0}}, {"sources", Json::array()}};
    for (const ConfigItem& item : config.items(key)) {
        data["sources"].push_back(
            {item.number("x_um"), item.number("y_um"), item.number("spread_um"), item.number(peak)});
    }
    return data;
}

Json environment_data(const Config& config) {
    Json warmth = field_data(config, stimulus::temperature_c, "environment.temperature.spots", "change_c");
    warmth["base"] = config.number("environment.temperature.centre_c");
    warmth["slope"] = {config.number("environment.temperature.gradient_x_c_per_mm") / 1000,
                       config.number("environment.temperature.gradient_y_c_per_mm") / 1000};
    const Obstacles obstacles = Obstacles::from_config(config);
    Json data{{"plateRadius", obstacles.plate_radius_um},
              {"barriers", Json::array()},
              {"pulses", Json::array()},
              {"fields",
               {warmth, field_data(config, stimulus::attractant, "environment.attractants", "strength"),
                field_data(config, stimulus::repellent, "environment.repellents", "strength")}}};
    for (const auto& [from, to, radius_um] : obstacles.barriers) {
        data["barriers"].push_back({from.x, from.y, to.x, to.y, radius_um});
    }
    const auto add_pulse = [&](stimulus::Id sense, const ConfigItem& item) {
        if (const TimedPulse pulse = TimedPulse::from_item(item); pulse.strength > 0) {
            data["pulses"].push_back(
                {{"name", stimulus_names[sense]}, {"from", pulse.time_s}, {"to", pulse.time_s + pulse.duration_s}});
        }
    };
    for (const ConfigItem& touch : config.items("environment.touches")) {
        add_pulse(touch.text("place") == "front" ? stimulus::touch_front : stimulus::touch_rear, touch);
    }
    for (const ConfigItem& tap : config.items("environment.taps")) {
        add_pulse(stimulus::tap, tap);
    }
    return data;
}

std::vector<std::string> ablated_among(const Config& config, const std::vector<std::string>& names) {
    const Interventions cells(config, names);
    std::vector<std::string> ablated;
    for (std::size_t i = 0; i < names.size(); ++i) {
        if (cells.is_ablated(i)) {
            ablated.push_back(names[i]);
        }
    }
    return ablated;
}

void add_traces(const ViewedRun& run, Json& data, std::vector<std::string>& notes) {
    for (const std::string_view kind : {stimuli_kind, neurons_kind}) {
        const TraceTable* table = run.records.find_trace(kind);
        const PackedTrace trace =
            table != nullptr ? pack_trace(*table, max_trace_cells, kind == stimuli_kind) : PackedTrace();
        if (trace.names.empty()) {
            continue;
        }
        data[std::string(kind)] = {{"names", trace.names},
                                   {"times", packed(trace.times_s)},
                                   {"lows", packed(trace.lows)},
                                   {"highs", packed(trace.highs)}};
        if (trace.stride > 1) {
            notes.push_back(fmt::format("The traces of the {} show the range of every {} frames.", kind, trace.stride));
        }
        if (kind == neurons_kind && run.config) {
            data["ablated"] = ablated_among(*run.config, trace.names);
        }
    }
}

double median_length(const Recording& recording) {
    std::vector<double> lengths;
    for (const Track& track : recording.tracks) {
        for (const Frame& frame : track.frames) {
            if (frame.midline) {
                lengths.push_back(arc_length(*frame.midline));
            }
        }
    }
    std::ranges::sort(lengths);
    return lengths.at(lengths.size() / 2);
}

std::string description(const Recording& recording) {
    std::string text = recording.source == Source::sim     ? "Simulated"
                       : recording.source == Source::video ? "Tracked"
                                                           : "Imported";
    for (const char* key : {"engine", "controller", "drive", "strain", "condition"}) {
        if (const std::optional<std::string> value = recording.find_metadata(key); value && *value != "none") {
            text += " · " + *value;
        }
    }
    return text;
}

/// What a reader could otherwise take the picture to show.
std::vector<std::string> caveats(const ViewedRun& run) {
    const Recording& recording = run.recording;
    std::vector<std::string> notes;
    if (!recording.path_known) {
        notes.emplace_back("Path unknown: postures only, drawn in place.");
    }
    if (recording.path_is_modelled()) {
        notes.emplace_back("The path is a model's estimate from the postures.");
    }
    if (!recording.head_known) {
        notes.emplace_back("Head unknown: it may be either end.");
    }
    const auto is_broken = [](const Track& track) {
        return std::ranges::any_of(track.frames,
                                   [&](const Frame& frame) { return frame.path_piece != track.frames[0].path_piece; });
    };
    if (recording.path_known && std::ranges::any_of(recording.tracks, is_broken)) {
        notes.emplace_back("The view made moves that were not measured: the trail starts again at each.");
    }
    if (const std::optional<std::string> ablated = recording.find_metadata("ablated")) {
        notes.push_back(fmt::format("Ablated: {}{}", ablated->substr(0, 100), ablated->size() > 100 ? "..." : ""));
    }
    if (recording.source != Source::sim) {
        notes.emplace_back("The width is a typical one, not measured.");
    } else if (!is_chain_of_boxes(recording) && !run.records.mesh) {
        notes.emplace_back("No mesh was recorded (record.mesh), so a tube stands for the body.");
    }
    return notes;
}

Json run_data(const ViewedRun& run) {
    const Recording& recording = run.recording;
    std::size_t frames = 0;
    for (const Track& track : recording.tracks) {
        frames += track.frames.size();
    }
    const std::size_t stride = frames / (max_frames * std::min<std::size_t>(recording.tracks.size(), 3) + 1) + 1;
    const std::vector<std::size_t> heights =
        recording.source == Source::sim ? height_columns(recording) : std::vector<std::size_t>();
    std::vector<std::string> notes = caveats(run);
    Json data{{"name", recording.name},
              {"description", description(recording)},
              {"unit", to_string(recording.unit)},
              {"length", median_length(recording)},
              {"pathKnown", recording.path_known},
              {"headKnown", recording.head_known},
              {"hasHeights", !heights.empty()},
              {"worms", Json::array()}};
    for (const Track& track : recording.tracks) {
        if (!track.frames.empty()) {
            data["worms"].push_back(worm_data(track.worm, pack_worm(track, heights, stride)));
        }
    }
    if (stride > 1) {
        notes.push_back(fmt::format("One frame in {} is kept, to limit the page's size.", stride));
    }
    if (is_chain_of_boxes(recording)) {
        data["boxRadii"] = run.box_radii_um;
    } else if (run.records.mesh) {
        const PackedMesh mesh = pack_mesh(*run.records.mesh, max_mesh_points);
        data["mesh"] = mesh_data(mesh);
        if (mesh.stride > 1) {
            notes.push_back(fmt::format("One mesh in {} is kept; between them it follows the midline.", mesh.stride));
        }
    }
    if (const PackedMuscles muscles = pack_muscles(run.records, stride); !muscles.times_s.empty()) {
        data["muscles"] = {{"times", packed(muscles.times_s)}, {"levels", packed(muscles.levels)}};
    } else if (data.contains("mesh") || run.records.find_trace(muscles_kind) != nullptr) {
        notes.emplace_back("No activations are shown: the body has a drive of its own, and no controller acts on it.");
    } else if (recording.source == Source::sim) {
        notes.emplace_back("Muscles were not recorded (record.muscles).");
    }
    add_traces(run, data, notes);
    if (run.config && recording.path_known) {
        data["environment"] = environment_data(*run.config);
    }
    data["notes"] = notes;
    return data;
}

}  // namespace

Json view_data(std::span<const ViewedRun> runs) {
    Json data{{"stations", station_fraction}, {"runs", Json::array()}};
    for (const ViewedRun& run : runs) {
        data["runs"].push_back(run_data(run));
    }
    return data;
}

std::string view_data_text(std::span<const ViewedRun> runs) {
    return as_script_data(view_data(runs).dump(-1, ' ', false, Json::error_handler_t::replace)).markup();
}

}  // namespace wormgait
