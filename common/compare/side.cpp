#include "common/compare/side.hpp"

#include <algorithm>

#include "common/features/plausibility.hpp"
#include "common/features/states.hpp"
#include "common/skeleton/skeleton_file.hpp"
#include "common/support/console.hpp"
#include "common/support/error.hpp"
#include "common/support/parallel.hpp"
#include "common/support/text.hpp"

namespace wormgait {
namespace {

StateDigest digest_state(const TrackFeatures& features, State state, double interval_s) {
    StateDigest digest{.seconds = frames_in(features, state) * interval_s};
    for (const Bout& bout : features.bouts) {
        if (bout.state == state && bout.duration_s > digest.longest_bout.duration_s) {
            digest.longest_bout = bout;
        }
    }
    const double frequency_hz = summarise(features, state, feature::frequency).mean;
    const double samples_per_cycle = 1 / (frequency_hz * interval_s);
    digest.long_enough = digest.seconds >= shortest_state_s || digest.seconds * frequency_hz >= shortest_state_cycles;
    for (FeatureId id = 0; id < feature::count; ++id) {
        if (id >= feature::per_frame_count) {
            digest.features[id].mean = summarise(features, state, id).mean;
        } else if (digest.long_enough) {
            digest.features[id] = estimate_series_mean(feature_samples(features, state, id), samples_per_cycle);
        }
    }
    return digest;
}

void forget_direction(TrackFeatures& features) {
    features.head_known = false;
    std::ranges::replace_if(features.states, is_travelling, State::moving);
    for (Bout& bout : features.bouts) {
        bout.state = is_travelling(bout.state) ? State::moving : bout.state;
    }
}

std::string variant_of(const Recording& recording) {
    constexpr std::string_view sweep = "sweep.";
    std::string variant = recording.find_metadata("engine").value_or("");
    for (const auto& [key, value] : recording.metadata) {
        if (key.starts_with(sweep)) {
            variant += fmt::format(" {}={}", key.substr(sweep.size()), value);
        } else if (recording.source == Source::sim &&
                   (key == "controller" || key == "drive" || key == "ablated" || key == "stimulated")) {
            variant += fmt::format(" {}={}", key, value);
        }
    }
    return std::string(trim(variant));
}

Animal digest_track(const Recording& recording, const Track& track, const FeatureOptions& options) {
    TrackFeatures features = measure_features(recording, track, options);
    Animal animal{.source = recording.source,
                  .has_scale = recording.unit == Unit::um,
                  .path_known = recording.path_known && !was_held_in_place(features),
                  .path_modelled = recording.path_is_modelled(),
                  .head_known = recording.head_known,
                  .strain = recording.find_metadata("strain").value_or(""),
                  .condition = recording.find_metadata("condition").value_or(""),
                  .variant = variant_of(recording),
                  .metadata = recording.metadata,
                  .frame_interval_s = std::fmax(0, frame_interval_s(track)),
                  .body_length = features.body_length,
                  .optics = optics_of(recording, features.body_length),
                  .untracked = is_untracked(recording),
                  .frames = track.frames.size(),
                  .omissions = features.omissions};
    for (const Frame& frame : track.frames) {
        if (!frame.midline) {
            ++animal.frames_without_midline[frame.status];
        }
    }
    for (const State state : {State::all, State::forward, State::reverse}) {
        animal.states[state] = digest_state(features, state, animal.frame_interval_s);
    }
    forget_direction(features);
    animal.states[State::moving] = digest_state(features, State::moving, animal.frame_interval_s);
    return animal;
}

struct MeasuredFile : SideFile {
    FeatureOptions options;  ///< Those that it was measured with.
    Optics borrowed;
    double imported_px = NAN;  ///< The length of an imported worm in pixels, if the file tells it.
    std::vector<Animal> animals;
    std::vector<std::string> empty;
    std::string failure;
};

/// Measures with `file.options`, made coarser where the recording cannot meet them.
void measure_file(MeasuredFile& file) {
    file.animals.clear();
    file.empty.clear();
    try {
        Recording recording = read_skeleton_file(file.path);
        if (file.prepare) {
            file.prepare(recording);
        }
        const double window_s = shortest_window_s(recording);
        file.options.window_s = std::max(file.options.window_s, window_s);
        file.options.body_lengths = file.options.body_lengths || recording.unit != Unit::um;
        for (std::size_t index = 0; index < recording.tracks.size(); ++index) {
            Track& track = recording.tracks[index];
            std::string name =
                recording.tracks.size() > 1 ? fmt::format("{} (worm {})", file.name, track.worm) : file.name;
            if (std::ranges::none_of(track.frames, [](const Frame& frame) { return frame.midline.has_value(); })) {
                file.empty.push_back(std::move(name));
                continue;
            }
            see_through(file.borrowed, track);
            Animal& animal = file.animals.emplace_back(digest_track(recording, track, file.options));
            animal.name = std::move(name);
            animal.file = file.path;
            animal.track = index;
            animal.borrowed = file.borrowed;
            if (recording.source == Source::import) {
                file.imported_px = length_in_pixels(recording, animal.body_length);
            }
            animal.shortest_window_s = window_s;
        }
        if (recording.tracks.empty()) {
            file.empty.push_back(file.name);
        }
    } catch (const InputError& error) {
        file.animals.clear();
        file.failure = error.what();
    }
}

/// Every side is compared with the first, so its optics are the ones to match.
Optics optics_to_match(const std::vector<MeasuredFile>& files) {
    std::vector<Optics> first;
    std::vector<Optics> others;
    for (const MeasuredFile& file : files) {
        for (const Animal& animal : file.animals) {
            if (animal.optics.tracked()) {
                (file.side == 0 ? first : others).push_back(animal.optics);
            }
        }
    }
    return mean_optics(first.empty() ? others : first);
}

/// Measures each file as well as it allows, then once more if another file allows less.
FeatureOptions measure_alike(std::vector<MeasuredFile>& files, int jobs, bool keep_sharp) {
    Progress progress("Measuring", 2.0 * files.size());
    parallel_for(files.size(), jobs, [&](std::size_t index) {
        measure_file(files[index]);
        progress.advance(1);
    });
    FeatureOptions common;
    for (const MeasuredFile& file : files) {
        if (!file.animals.empty()) {
            common.window_s = std::max(common.window_s, file.options.window_s);
            common.body_lengths = common.body_lengths || file.options.body_lengths;
        }
    }
    const Optics optics = keep_sharp ? Optics{} : optics_to_match(files);
    parallel_for(files.size(), jobs, [&](std::size_t index) {
        MeasuredFile& file = files[index];
        // Another tracker has smoothed its own midlines, so at a like resolution they are no sharper than ours.
        const bool as_coarse = file.imported_px < 2 * optics.length_px;
        if (!file.animals.empty() && file.animals[0].untracked && !as_coarse) {
            file.borrowed = optics;
        }
        if (!file.animals.empty() && (file.borrowed.tracked() || file.options.window_s != common.window_s ||
                                      file.options.body_lengths != common.body_lengths)) {
            file.options = common;
            measure_file(file);
        }
        progress.advance(1);
    });
    return common;
}

Sides measure_inputs(const std::vector<std::vector<Path>>& inputs, int jobs, bool keep_sharp) {
    std::vector<SideFile> files;
    for (std::size_t side = 0; side < inputs.size(); ++side) {
        const std::vector<Path> paths = find_skeleton_files(inputs[side]);
        const std::vector<std::string> names = distinct_recording_names(paths);
        for (std::size_t index = 0; index < paths.size(); ++index) {
            files.push_back({.side = side, .path = paths[index], .name = names[index]});
        }
    }
    ManySides measured = measure_files(files, 2, jobs, keep_sharp);
    return {{std::move(measured.sides[0]), std::move(measured.sides[1])}, measured.options};
}

/// What a side could be called, the most telling first.
std::array<std::string, 2> label_choices(const Side& side, const std::string& input_name) {
    const std::vector<std::string> strains = side.distinct(&Animal::strain);
    const std::vector<std::string> conditions = side.distinct(&Animal::condition);
    const bool one_strain = strains.size() == 1 && !strains[0].empty();
    const std::string kind = side.simulated() ? "Simulation" : one_strain ? strains[0] : input_name;
    const bool one_condition = conditions.size() == 1 && !conditions[0].empty();
    return {kind, one_condition ? fmt::format("{} ({})", kind, conditions[0]) : input_name};
}

void name_sides(std::array<Side, 2>& sides, const std::array<std::string, 2>& given) {
    std::vector<Path> inputs;
    std::vector<std::string> names;
    for (Side& side : sides) {
        const Path whole = std::filesystem::absolute(side.input).lexically_normal();
        inputs.push_back(whole.has_filename() ? whole : whole.parent_path());
        side.input_name = inputs.back().filename().string();
        std::error_code ignored;
        names.push_back(is_directory(whole, ignored) ? side.input_name : recording_name(whole));
    }
    names = distinct_names(inputs, names);
    for (std::size_t choice = 0; choice < 3 && sides[0].label == sides[1].label; ++choice) {
        for (const std::size_t index : {0, 1}) {
            const std::string fallback = choice < 2 ? label_choices(sides[index], names[index])[choice] : names[index];
            sides[index].label = valid_utf8(given[index].empty() ? fallback : given[index]);
        }
    }
}

}  // namespace

bool Side::simulated() const {
    return !animals.empty() &&
           std::ranges::all_of(animals, [](const Animal& one) { return one.source == Source::sim; });
}

std::size_t Side::count_with(bool Animal::*quality) const { return std::ranges::count_if(animals, quality); }

std::vector<std::string> Side::distinct(std::string Animal::*field) const {
    std::vector<std::string> values;
    for (const Animal& animal : animals) {
        if (std::ranges::find(values, animal.*field) == values.end()) {
            values.push_back(animal.*field);
        }
    }
    return values;
}

ManySides measure_files(const std::vector<SideFile>& inputs, std::size_t count, int jobs, bool keep_sharp) {
    std::vector<MeasuredFile> files;
    files.reserve(inputs.size());
    for (const SideFile& input : inputs) {
        files.push_back({input});
    }
    ManySides measured{std::vector<Side>(count), measure_alike(files, jobs, keep_sharp)};
    for (MeasuredFile& file : files) {
        Side& side = measured.sides[file.side];
        std::ranges::move(file.animals, std::back_inserter(side.animals));
        std::ranges::move(file.empty, std::back_inserter(side.empty));
        if (!file.failure.empty()) {
            std::error_code ignored;
            const bool missing = !file.if_missing.empty() && !exists(file.path, ignored);
            side.failures.push_back(missing ? file.if_missing : file.failure);
        }
    }
    return measured;
}

bool report_unused_files(const Side& side) {
    for (const std::string& failure : side.failures) {
        print_error(failure);
    }
    for (const std::string& name : side.empty) {
        print_warning(fmt::format("{}: no frame has a midline, so it is left out.", name));
    }
    return side.failures.empty();
}

Sides measure_sides(const std::array<Path, 2>& inputs, const std::array<std::string, 2>& labels, int jobs,
                    bool keep_sharp) {
    Sides sides = measure_inputs({std::vector{inputs[0]}, std::vector{inputs[1]}}, jobs, keep_sharp);
    sides.side[0].input = inputs[0];
    sides.side[1].input = inputs[1];
    name_sides(sides.side, labels);
    return sides;
}

Sides measure_one_side(const std::vector<Path>& inputs, int jobs) { return measure_inputs({inputs}, jobs, true); }

}  // namespace wormgait
