#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <utility>

#include "common/formats/wcon.hpp"
#include "common/skeleton/skeleton_file.hpp"
#include "common/support/console.hpp"
#include "common/support/error.hpp"
#include "common/support/table_reader.hpp"
#include "common/support/text.hpp"

namespace wormgait {
namespace {

constexpr std::array recording_extensions{skeleton_extension, wcon_extension, zipped_wcon_extension};

/// The header's fixed keys, which leave the free ones in `recording.metadata`.
class Header {
public:
    Header(const TableReader& table, const std::string& origin, Recording& recording) : origin_(origin) {
        for (const std::string_view comment : table.comments()) {
            const std::size_t colon = comment.find(':');
            if (colon == std::string_view::npos) {
                continue;
            }
            const std::string_view key = trim(comment.substr(0, colon));
            const std::string_view value = trim(comment.substr(colon + 1));
            const auto fixed = values_.find(lower_case(key));
            if (fixed == values_.end()) {
                recording.metadata.emplace_back(key, value);
            } else if (fixed->second.empty() || fixed->second == lower_case(value)) {
                fixed->second = lower_case(value);
            } else {
                throw InputError("{}: the header gives '{}' twice, differently. Keep one.", origin, key);
            }
        }
        const std::string& version = values_["wormgait-skeleton"];
        if (version.empty()) {
            throw InputError(
                "{}: not a skeleton file, which starts with the line '# wormgait-skeleton: 1'. For another tool's "
                "table of midlines, use `wormanalyzer convert`.",
                origin);
        }
        if (parse_number(version) != skeleton_format_version) {
            throw InputError("{}: skeleton format '{}' is not one that this program reads (1). Use a newer WormGait.",
                             origin, version);
        }
    }

    /// The position of the key's value among `words`.
    [[nodiscard]] int choice(const std::string& key, std::initializer_list<std::string_view> words) const {
        std::string value = values_.at(key);
        if (value == "µm" || value == "μm") {
            value = "um";
        }
        const auto* found = std::ranges::find(words, value);
        if (found != words.end()) {
            return static_cast<int>(found - words.begin());
        }
        std::string allowed;
        for (const std::string_view word : words) {
            allowed += fmt::format("{}{}", allowed.empty() ? "" : " or ", word);
        }
        throw InputError("{}: the header {}. Write '# {}: ' and then {}.", origin_,
                         value.empty() ? "has no '" + key + "'" : "gives '" + value + "' for '" + key + "'", key,
                         allowed);
    }

private:
    std::string origin_;
    std::map<std::string, std::string> values_{
        {"wormgait-skeleton", ""}, {"source", ""}, {"unit", ""}, {"path", ""}, {"head", ""}};
};

struct Columns {
    std::size_t worm, frame, time, status;
    std::optional<std::size_t> path_piece;
    std::vector<std::size_t> coordinates;
    std::vector<std::size_t> extras;

    explicit Columns(const TableReader& table)
        : worm(table.column("worm")),
          frame(table.column("frame")),
          time(table.column("t")),
          status(table.column("status")),
          path_piece(table.find_column("path_piece")) {
        for (int station = 0; station < station_count; ++station) {
            coordinates.push_back(table.column(fmt::format("x{}", station)));
            coordinates.push_back(table.column(fmt::format("y{}", station)));
        }
        if (table.find_column(fmt::format("x{}", station_count))) {
            table.fail("there are more than the 26 points of a skeleton file. Resample the midlines to its stations.");
        }
        for (std::size_t i = 0; i < table.columns().size(); ++i) {
            if (i != worm && i != frame && i != time && i != status && i != path_piece && !table.columns()[i].empty() &&
                std::ranges::count(coordinates, i) == 0) {
                extras.push_back(i);
            }
        }
    }
};

std::int64_t read_count(TableReader& table, std::size_t column, double limit) {
    const double value = table.number(column);
    if (!(value >= 0 && value <= limit && value == std::floor(value))) {
        table.fail(fmt::format("{} is '{}'. It must be a whole number from 0 up.", table.columns()[column],
                               table.text(column)));
    }
    return static_cast<std::int64_t>(value);
}

Midline read_midline(TableReader& table, const Columns& columns) {
    const auto coordinate = [&](int index) {
        const std::size_t column = columns.coordinates[index];
        const double value = table.number(column);
        if (!(std::abs(value) < 1e12)) {
            table.fail(
                fmt::format("the status promises a midline, but {} is empty or absurd. If the file was cut "
                            "short, copy it again; otherwise set the status to 'lost'.",
                            table.columns()[column]));
        }
        return value;
    };
    Midline midline;
    for (int station = 0; station < station_count; ++station) {
        midline[station] = {coordinate(2 * station), coordinate(2 * station + 1)};
    }
    if (arc_length(midline) == 0) {
        table.fail("all 26 points are the same. For a frame with no midline, set the status to 'lost'.");
    }
    return midline;
}

Frame read_frame(TableReader& table, const Columns& columns) {
    Frame frame{.index = read_count(table, columns.frame, 1e15),
                .time_s = table.number(columns.time),
                .status = lower_case(table.text(columns.status))};
    if (!(std::abs(frame.time_s) < 1e12) || frame.status.empty()) {
        table.fail("a row needs a time in seconds and a status. Fill them in, or remove the row.");
    }
    if (frame.status == "ok" || frame.status == "coiled") {
        frame.midline = read_midline(table, columns);
    } else if (frame.status.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789_- ") != std::string::npos &&
               !std::isnan(table.number_or_nan(columns.coordinates[0]))) {
        // More likely a damaged 'ok' than a reason, and taking it for one would drop the midline unseen.
        table.fail(
            fmt::format("the row has a midline, but its status is '{:.40}'. Write 'ok' to use the midline, or "
                        "'lost' to leave it out.",
                        frame.status));
    }
    if (columns.path_piece) {
        frame.path_piece = static_cast<int>(read_count(table, *columns.path_piece, 1e9));
    }
    for (const std::size_t column : columns.extras) {
        frame.extras.push_back(table.number_or_nan(column));
    }
    return frame;
}

void put_in_order(Track& track, const std::string& origin) {
    if (!std::ranges::is_sorted(track.frames, {}, &Frame::index)) {
        std::ranges::stable_sort(track.frames, {}, &Frame::index);
    }
    const auto clash = std::ranges::adjacent_find(
        track.frames, [](const Frame& a, const Frame& b) { return a.index == b.index || a.time_s >= b.time_s; });
    if (clash != track.frames.end()) {
        throw InputError(
            "{}: worm {} has frame {} at {} s and then frame {} at {} s. Frames and times must both "
            "rise: remove repeated rows, and save times with all their decimals.",
            origin, track.worm, clash->index, clash->time_s, clash[1].index, clash[1].time_s);
    }
}

}  // namespace

Recording parse_skeleton(std::string text, const std::string& origin) {
    TableReader table(std::move(text), origin);
    Recording recording;
    const Header header(table, origin, recording);
    recording.source = static_cast<Source>(header.choice("source", {"sim", "video", "import"}));
    recording.unit = static_cast<Unit>(header.choice("unit", {"um", "px", "bl"}));
    recording.path_known = header.choice("path", {"known", "unknown"}) == 0;
    recording.head_known = header.choice("head", {"known", "unknown"}) == 0;

    const Columns columns(table);
    for (const std::size_t column : columns.extras) {
        recording.extra_columns.push_back(table.columns()[column]);
    }
    std::map<std::string, std::size_t> track_of_worm;
    while (table.next_row()) {
        const std::string worm = table.label(columns.worm);
        if (worm.empty()) {
            table.fail("the row names no worm. Fill in the column 'worm'.");
        }
        const auto [entry, is_new] = track_of_worm.try_emplace(worm, recording.tracks.size());
        if (is_new) {
            recording.tracks.push_back({.worm = worm});
        }
        recording.tracks[entry->second].frames.push_back(read_frame(table, columns));
    }
    for (Track& track : recording.tracks) {
        put_in_order(track, origin);
    }
    return recording;
}

Recording read_skeleton_file(const Path& path) {
    Recording recording = is_wcon(path) ? to_recording(load_wcon(path), {}, path.string())
                                        : parse_skeleton(read_text_file(path), path.string());
    recording.name = recording_name(path);
    return recording;
}

std::string recording_name(const Path& path) {
    const std::string name = path.filename().string();
    for (const std::string_view extension : recording_extensions) {
        if (name.size() > extension.size() && lower_case(name).ends_with(extension)) {
            return name.substr(0, name.size() - extension.size());
        }
    }
    return path.stem().string();
}

bool is_recording_file(const Path& path) {
    const std::string name = lower_case(path.native());
    return std::ranges::any_of(recording_extensions, [&](std::string_view end) { return name.ends_with(end); });
}

Path recording_file(const Path& folder, const std::string& name) {
    for (const std::string_view extension : recording_extensions) {
        if (std::error_code ignored; exists(folder / (name + std::string(extension)), ignored)) {
            return folder / (name + std::string(extension));
        }
    }
    return folder / (name + std::string(skeleton_extension));
}

std::vector<Path> find_skeleton_files(const std::vector<Path>& inputs) {
    // A converted copy beside its original would count the animals twice.
    const auto wanted = [](const Path& path) {
        if (!is_recording_file(path) || !is_wcon(path)) {
            return is_recording_file(path);
        }
        const Path preferred = recording_file(path.parent_path(), recording_name(path));
        std::error_code ignored;
        const bool copy = exists(preferred, ignored) && !equivalent(preferred, path, ignored);
        if (copy) {
            print_warning(fmt::format("{} is left out as a copy of {}. If it is not, rename it.", path.string(),
                                      preferred.filename().string()));
        }
        return !copy;
    };
    return without_further_chunks(expand_inputs(inputs, wanted, "skeleton file (NAME.skel.csv) or WCON file"));
}

std::vector<Path> find_skeleton_files(const std::vector<Path>& inputs, bool& failed) {
    std::vector<Path> files;
    for (const Path& input : inputs) {
        try {
            std::ranges::copy(find_skeleton_files({input}), std::back_inserter(files));
        } catch (const InputError& error) {
            print_error(error.what());
            failed = true;
        }
    }
    return find_skeleton_files(files);
}

std::vector<std::string> distinct_recording_names(const std::vector<Path>& files) {
    std::vector<std::string> names(files.size());
    std::ranges::transform(files, names.begin(), recording_name);
    return distinct_names(files, std::move(names));
}

}  // namespace wormgait
