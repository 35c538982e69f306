#include <algorithm>
#include <cctype>
#include <cmath>

#include "common/formats/import.hpp"
#include "common/support/error.hpp"
#include "common/support/table_reader.hpp"
#include "common/support/text.hpp"

namespace wormgait {
namespace {

/// The runs of letters and of digits in a column's name: "x_12 (mm)" has x, 12 and mm.
std::vector<std::string> words_of(std::string_view name) {
    std::vector<std::string> words;
    int before = 0;
    for (const unsigned char c : name) {
        const int kind = std::isdigit(c) != 0 ? 1 : std::isalpha(c) != 0 || c >= 0x80 ? 2 : 0;
        if (kind != 0) {
            (kind == before ? words.back() : words.emplace_back()) += static_cast<char>(c);
        }
        before = kind;
    }
    return words;
}

/// The x and y columns, in the order of their points' numbers.
struct Coordinates {
    std::map<double, std::size_t> x, y;
    std::string unit;

    explicit Coordinates(const TableReader& table) {
        std::optional<std::vector<std::string>> family;
        for (std::size_t column = 0; column < table.columns().size(); ++column) {
            std::vector<std::string> words = words_of(table.columns()[column]);
            const bool is_x = std::erase(words, "x") == 1;
            const bool is_y = std::erase(words, "y") == 1;
            const auto number = std::ranges::find_if(
                words, [](const std::string& word) { return std::isdigit(static_cast<unsigned char>(word[0])) != 0; });
            if (is_x == is_y || number == words.end()) {
                continue;
            }
            const double point = parse_number(*number).value_or(0);
            words.erase(number);
            if (family.value_or(words) != words || !(is_x ? x : y).emplace(point, column).second) {
                table.fail(
                    fmt::format("the column '{}' repeats a point, or is named unlike the others. Keep one set of x and "
                                "y columns, in one unit.",
                                table.columns()[column]));
            }
            family = words;
            unit = !words.empty() && parse_length_unit(words.back()) ? words.back() : "";
        }
        if (x.size() < 2 && y.size() < 2) {
            table.fail(
                "the table holds no midlines that can be found. Its first line must name the columns: t, then x0, y0, "
                "x1, y1 and so on, in any order.");
        }
        const auto same_point = [](const auto& a, const auto& b) { return a.first == b.first; };
        if (!std::ranges::equal(x, y, same_point)) {
            table.fail(
                fmt::format("the {} x columns and the {} y columns do not pair up by their numbers. Check their names.",
                            x.size(), y.size()));
        }
    }
};

struct TimeColumn {
    std::size_t column = 0;
    std::optional<ParsedUnit> unit;  ///< Nothing for a bare "t" or "time".
};

TimeColumn find_time(const TableReader& table) {
    std::optional<TimeColumn> time;
    std::optional<TimeColumn> frames;
    for (std::size_t column = 0; column < table.columns().size(); ++column) {
        const std::vector<std::string> words = words_of(table.columns()[column]);
        const std::string first = words.empty() ? "" : words[0];
        if (first == "t" || first == "time" || first == "timestamp" || first == "seconds") {
            const std::optional<ParsedUnit> unit = parse_unit(words.back());
            if (time || (words.size() > 1 &&
                         (!unit || (unit->quantity != Quantity::time && unit->quantity != Quantity::frames)))) {
                table.fail(fmt::format(
                    "'{}' is a second time column, or has an unknown unit. Keep one, named like 't' or 'time_ms'.",
                    table.columns()[column]));
            }
            time = {column, unit};
        } else if (!frames && (first == "frame" || first == "frames") &&
                   (words.size() == 1 || words[1] == "number" || words[1] == "index")) {
            frames = {column, ParsedUnit{Quantity::frames}};
        }
    }
    if (!time && !frames) {
        table.fail("there is no time column. Name it 't' for seconds, or 'frame' for frame numbers.");
    }
    return time.value_or(frames.value_or(TimeColumn()));
}

std::optional<std::size_t> find_worm(const TableReader& table) {
    for (const char* name :
         {"worm", "worm_id", "worm id", "worm_index", "animal", "animal_id", "track", "track_id", "id"}) {
        if (const auto column = table.find_column(name)) {
            return column;
        }
    }
    return std::nullopt;
}

/// `options`, completed from the table. All that is still open is asked for at once.
ImportOptions settle(ImportOptions options, const TableReader& table, std::string unit, bool counts_frames,
                     const std::string& origin) {
    for (const std::string& comment : table.comments()) {
        if (const std::string line = lower_case(comment); line.starts_with("unit:") && unit.empty()) {
            unit = trim(std::string_view(line).substr(line.find(':') + 1));
        }
    }
    const std::optional<ParsedUnit> own = parse_length_unit(unit);
    if (own && options.unit && own->quantity != Quantity::pixels &&
        (own->quantity != options.unit->quantity || own->factor != options.unit->factor)) {
        throw InputError("{}: the table says that its unit is {}. Leave out --unit, or correct the table.", origin,
                         unit);
    }
    if (own && own->quantity == Quantity::pixels) {
        check_pixel_size(options, origin);
    }
    options.unit = options.unit ? options.unit : own;
    std::string open;
    open += options.unit ? "" : "\n  --unit um, mm, px or bl: the unit of x and y";
    open += options.head ? "" : "\n  --head first, last or unknown: the point that is the head";
    open +=
        options.path_known
            ? ""
            : "\n  --path known or unknown: known if positions are on the plate, unknown if the view followed the worm";
    open += options.fps || !counts_frames
                ? ""
                : "\n  --fps N: the times are whole numbers; how many make a second (1 if they are seconds)";
    if (!open.empty()) {
        throw InputError("{}: the table does not say all that is needed. Add:{}", origin, open);
    }
    return options;
}

}  // namespace

Recording parse_midline_table(std::string text, const ImportOptions& options, const std::string& origin) {
    TableReader table(std::move(text), origin);
    const Coordinates coordinates(table);
    const TimeColumn time = find_time(table);
    const std::optional<std::size_t> worm = find_worm(table);
    const std::optional<std::size_t> status = table.find_column("status");
    Import import;
    bool whole_times = true;
    while (table.next_row()) {
        ImportedFrame sample{.time = table.number(time.column) * time.unit.value_or(ParsedUnit()).factor,
                             .status = status ? lower_case(table.text(*status)) : ""};
        const std::string id(worm ? table.text(*worm) : "1");
        if (std::isnan(sample.time) || id.empty()) {
            table.fail("the row has no time, or names no worm. Fill it in, or remove the row.");
        }
        if (const std::string word = lower_case(id);
            word == "total" || word == "sum" || word == "mean" || word == "average") {
            table.fail(
                fmt::format("'{}' looks like a row of totals, not a worm. Remove the row, or rename the worm.", id));
        }
        whole_times = whole_times && sample.time == std::floor(sample.time);
        for (const auto& [point, column] : coordinates.x) {
            sample.points.push_back({table.number(column), table.number(coordinates.y.at(point))});
        }
        import.samples_of(id).push_back(std::move(sample));
    }
    if (import.merge_repeats() > 0) {
        throw InputError(
            "{}: a worm has two midlines at one time. Name the worms in a column 'worm', and save times with all their "
            "decimals.",
            origin);
    }
    import.time = time.unit                              ? time.unit->quantity
                  : whole_times && !import.worms.empty() ? Quantity::frames
                                                         : Quantity::time;
    import.length = Quantity::number;
    const ImportOptions settled = settle(options, table, coordinates.unit, import.time == Quantity::frames, origin);
    return to_recording(std::move(import), settled, origin);
}

}  // namespace wormgait
