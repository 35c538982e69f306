#include "sim/fit/target.hpp"

#include <algorithm>

#include "common/compare/side.hpp"
#include "common/report/wording.hpp"
#include "common/skeleton/skeleton_file.hpp"
#include "common/support/console.hpp"
#include "common/support/error.hpp"
#include "common/support/table_reader.hpp"
#include "common/support/text.hpp"

namespace wormgait {
namespace {

Target read_animals(const std::vector<Path>& inputs, State state, int jobs) {
    const Sides sides = measure_one_side(inputs, jobs);
    const Side& side = sides.side[0];
    Target target{.state = state, .options = sides.options, .failures = side.failures};
    for (const std::string& name : side.empty) {
        target.left_out.push_back(fmt::format("{} is left out: no frame has a midline.", name));
    }
    std::vector<TargetAnimal> animals;
    for (const Animal& animal : side.animals) {
        if (!animal.head_known) {
            target.left_out.push_back(
                fmt::format("{} is left out: its head is unknown, so forward cannot be told from reverse. Name it with "
                            "wormanalyzer track --head.",
                            animal.name));
        } else if (!animal.shows(state)) {
            target.left_out.push_back(
                fmt::format("{} is left out: it has {} in the state {}, and {} are needed. Check the state, and that "
                            "it has 2 frames "
                            "a second or more.",
                            animal.name, show_duration(animal.seconds_in(state)), to_string(state),
                            show_duration(shortest_state_s)));
        } else {
            animals.push_back({animal.name, {}, animal.optics, animal.seconds_in(state)});
            for (FeatureId id = 0; id < feature::per_frame_count; ++id) {
                const bool modelled = animal.path_modelled && feature_catalogue()[id].needs_path;
                animals.back().gait[id] = modelled ? NAN : animal.states.at(state).features[id].mean;
            }
            if (animal.path_modelled) {
                target.left_out.push_back(fmt::format(
                    "The speed of {} is left out: it is a model's estimate, and a fit to it would be circular.",
                    animal.name));
            }
        }
    }
    std::ranges::for_each(target.failures, print_error);
    std::ranges::for_each(target.left_out, print_warning);
    if (animals.empty()) {
        throw InputError("--to leaves no animal to fit to, for the reasons above.");
    }
    return target.of(std::move(animals));
}

/// A skeleton file may have any name, so a table is known by what it holds.
bool is_table(const Path& path) {
    std::error_code ignored;
    if (!is_regular_file(path, ignored) || is_recording_file(path)) {
        return false;
    }
    try {
        return read_text_file(path).find("wormgait-skeleton") == std::string::npos;
    } catch (const InputError&) {
        return false;  // The skeleton reader reports it.
    }
}

/// Spreadsheets and papers write the same unit in several ways.
bool same_unit(std::string_view given, const std::string& unit) {
    const std::string text = lower_case(given);
    return text == lower_case(unit) || text == lower_case(show_unit(unit)) ||
           (unit.starts_with("um") && text == "\u03bc" + unit.substr(1));
}

/// Whether the row's unit is in body lengths; nothing for a feature that has no unit of length.
std::optional<bool> read_unit(const TableReader& table, FeatureId id) {
    const std::string_view given = table.text(table.column("unit"));
    const std::string in_um = feature_unit(id, Unit::um);
    const std::string in_bl = feature_catalogue()[id].needs_scale ? in_um : feature_unit(id, Unit::bl);
    if (!same_unit(given, in_um) && !same_unit(given, in_bl)) {
        table.fail(fmt::format("{} is in \"{}\". Convert it to {}{}.", feature_catalogue()[id].name,
                               shortened(given, 30), in_um, in_um == in_bl ? "" : " or " + in_bl));
    }
    return feature_unit(id, Unit::um) == feature_unit(id, Unit::bl) ? std::nullopt
                                                                    : std::optional(!same_unit(given, in_um));
}

void read_value(TableReader& table, FeatureId id, Target& target) {
    const std::string& name = feature_catalogue()[id].name;
    if (target.mean.has(id)) {
        table.fail(fmt::format("{} appears twice. Keep one row for each feature and state.", name));
    }
    target.mean[id] = table.number(table.column("mean"));
    if (!(target.mean[id] >= 1e-6 && target.mean[id] <= 1e6)) {
        table.fail(
            fmt::format("the mean of {} must lie between 1e-6 and 1e6. Give a magnitude, also in reverse.", name));
    }
    if (const auto column = table.find_column("sd")) {
        target.sd[id] = table.number(*column);
        if (target.sd[id] <= 0) {
            table.fail(fmt::format("the sd of {} must be above 0. Leave it empty if it is not known.", name));
        }
    }
}

}  // namespace

FeatureId gait_feature(std::string_view name) {
    std::vector<std::string> names;
    for (FeatureId id = 0; id < feature::per_frame_count; ++id) {
        names.push_back(feature_catalogue()[id].name);
        if (names.back() == name) {
            return id;
        }
    }
    throw UsageError(R"("{}" is no feature of a gait. Did you mean "{}"?)", shortened(name, 60),
                     nearest_word(name.substr(0, 100), names));
}

Target Target::of(std::vector<TargetAnimal> chosen) const {
    Target target = *this;
    target.animals = std::move(chosen);
    for (FeatureId id = 0; id < feature::per_frame_count; ++id) {
        std::vector<double> values;
        for (const TargetAnimal& animal : target.animals) {
            if (animal.gait.has(id)) {
                values.push_back(animal.gait[id]);
            }
        }
        const Estimate estimate = estimate_mean(values);
        target.mean[id] = estimate.mean;
        target.sd[id] = values.size() >= fewest_for_sd ? estimate.sd : NAN;
    }
    std::vector<Optics> each;
    std::ranges::transform(target.animals, std::back_inserter(each), &TargetAnimal::optics);
    target.optics = mean_optics(each);
    return target;
}

Target parse_target_table(std::string text, const std::string& origin, State state) {
    TableReader table(std::move(text), origin);
    for (const char* name : {"feature", "mean", "unit"}) {
        if (!table.find_column(name)) {
            throw InputError(
                "{}: not a skeleton file, and not a table of values, as it has no column \"{}\". A table "
                "has the columns feature, mean and unit.",
                origin, name);
        }
    }
    if (table.find_column("recording")) {
        throw InputError(
            "{}: this is a summary of recordings, whose sd is between frames. Give --to the skeleton "
            "files themselves.",
            origin);
    }
    Target target{.state = state, .table_name = valid_utf8(Path(origin).filename().string())};
    std::optional<bool> body_lengths;
    while (table.next_row()) {
        if (const auto column = table.find_column("state")) {
            const std::string row_state = lower_case(table.text(*column));
            if (row_state != "forward" && row_state != "reverse") {
                table.fail(fmt::format("the state is \"{}\". Write forward or reverse.", shortened(row_state, 30)));
            }
            if (row_state != to_string(state)) {
                continue;
            }
        }
        FeatureId id = 0;
        try {
            id = gait_feature(lower_case(table.text(table.column("feature"))));
        } catch (const UsageError& error) {
            table.fail(error.what());
        }
        read_value(table, id, target);
        if (const std::optional<bool> in_bl = read_unit(table, id)) {
            if (body_lengths.value_or(*in_bl) != *in_bl) {
                table.fail("some rows are in um and some in bl. Convert them to one.");
            }
            body_lengths = in_bl;
        }
    }
    if (std::ranges::none_of(target.mean, [](double mean) { return mean > 0; })) {
        throw InputError("{}: it has no row for the state {}. Add one, or change --state.", origin, to_string(state));
    }
    target.options.body_lengths = body_lengths.value_or(false);
    return target;
}

Target read_target(const std::vector<Path>& inputs, State state, int jobs) {
    if (inputs.size() == 1 && is_table(inputs[0])) {
        return parse_target_table(read_text_file(inputs[0]), inputs[0].string(), state);
    }
    return read_animals(inputs, state, jobs);
}

}  // namespace wormgait
