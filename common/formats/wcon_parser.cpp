#include <algorithm>
#include <cmath>

#include "common/formats/wcon.hpp"
#include "common/formats/wcon_json.hpp"
#include "common/support/error.hpp"
#include "common/support/text.hpp"

namespace wormgait {
namespace {

using namespace wcon_json;

struct Record {
    std::string id;
    Numbers t, ox, oy, frame, path_piece;
    Rows x, y, extras;
    Texts head, status;
};

/// One value may stand for all times.
template <typename T>
T at_time(const std::vector<T>& values, std::size_t i, const T& absent) {
    return values.empty() ? absent : values[values.size() == 1 ? 0 : i];
}

class Reader {
public:
    Reader(const std::string& origin, Import& import) : origin_(origin), import_(import) {}

    ChunkLinks links;
    bool has_data = false;
    std::size_t timeless = 0;

    [[noreturn]] void fail(std::string_view cause) const { throw InputError("{}{}: {}", origin_, place_, cause); }

    void read_header(std::string_view key, Value value) {
        place_ = fmt::format(", '{:.40}'", key);
        has_data = has_data || key == "data";
        if (key == "units") {
            for_fields(value.get_object(), [&](std::string_view name, Value unit) {
                const std::string text = is(unit, json_type::string) ? scalar_text(unit) : "?";
                if (units_.try_emplace(std::string(name), text).first->second != text) {
                    fail(fmt::format("'{:.40}' has two different units. Keep one.", name));
                }
            });
        } else if (key == "files" && is(value, json_type::object)) {
            for_fields(value.get_object(), [&](std::string_view name, Value link) {
                if (name == "current" || name == "this") {
                    links.current = scalar_text(link);
                } else if (name == "prev" || name == "next") {
                    std::ranges::copy(texts(link), std::back_inserter(links.others));
                }
            });
            std::erase(links.others, "");
        } else if (key == "metadata" && is(value, json_type::object)) {
            read_metadata(value, true);
        } else if (key == "@wormgait") {
            import_.ours = true;
            for_fields(value.get_object(), [&](std::string_view name, Value part) { read_ours(name, part); });
        }
        place_.clear();
    }

    void settle_header() {
        const bool first = import_.worms.empty();
        const Quantity time = unit("t").quantity;
        const Quantity length = unit("x").quantity;
        if (time != Quantity::time && time != Quantity::frames && time != Quantity::number) {
            fail("the unit of 't' is not a time. Write one such as \"s\".");
        }
        if ((length != Quantity::length && length != Quantity::pixels && length != Quantity::number) ||
            unit("y").quantity != length) {
            fail("the units of 'x' and 'y' must both be lengths, such as \"mm\", or both be pixels.");
        }
        const Quantity clock = time == Quantity::time ? time : Quantity::frames;
        if (!first && (import_.time != clock || import_.length != length)) {
            fail("this chunk and another differ in their kind of unit, such as pixels and mm. Export them alike.");
        }
        import_.time = clock;
        import_.length = length;
        if (!import_.ours) {
            for (const auto& [key, text] : labels_) {
                import_.header.set_metadata(key, import_.header.find_metadata(key).value_or(text));
            }
        }
    }

    void read_record(Value value) {
        const std::string place = fmt::format(", record {}", ++record_count_);
        place_ = place;
        Record record;
        Texts seen;
        for_fields(value.get_object(), [&](std::string_view key, Value part) {
            place_ = fmt::format("{}, '{:.40}'", place, key);
            if (read_field(record, key, part)) {
                if (std::ranges::count(seen, key) > 0) {
                    fail("the key is given twice. Keep one.");
                }
                seen.emplace_back(key);
            }
        });
        place_ = place;
        for (const char* key : {"id", "t", "x", "y"}) {
            if (std::ranges::count(seen, key) == 0 || trim(record.id).empty()) {
                fail(fmt::format("there is no '{}'. A record needs id, t, x and y.", key));
            }
        }
        check_sizes(record);
        add(record);
    }

private:
    static bool read_field(Record& record, std::string_view key, Value value) {
        if (key == "id") {
            record.id = scalar_text(value);
        } else if (key == "t" || key == "ox" || key == "oy") {
            (key == "t" ? record.t : key == "ox" ? record.ox : record.oy) = numbers(value);
        } else if (key == "x" || key == "y") {
            Rows& rows = key == "x" ? record.x : record.y;
            rows.values.reserve(record.x.values.size() + record.y.values.size());  // As many as the other has.
            rows.read(value);
        } else if (key == "head") {
            record.head = texts(value);
        } else if (key == "@wormgait") {
            for_fields(value.get_object(), [&](std::string_view name, Value part) {
                if (name == "frame" || name == "path_piece") {
                    (name == "frame" ? record.frame : record.path_piece) = numbers(part);
                } else if (name == "status") {
                    record.status = texts(part);
                } else if (name == "extras") {
                    record.extras.read(part);
                }
            });
        } else {
            return false;
        }
        return true;
    }

    /// Only words about the animal are kept: numbers would need their units, and other keys could pass for ours.
    void read_metadata(Value value, bool outer) {
        static const Texts kept{"strain", "condition", "gene",  "allele", "genotype", "food",
                                "media",  "sex",       "stage", "who",    "timestamp"};
        for_fields(value.get_object(), [&](std::string_view key, Value part) {
            if (outer && key.starts_with('@') && is(part, json_type::object)) {
                read_metadata(part, false);
            } else if (std::ranges::count(kept, key) > 0 && is(part, json_type::string)) {
                labels_.emplace_back(key, scalar_text(part));
            }
        });
    }

    void read_ours(std::string_view key, Value value) {
        Recording& header = import_.header;
        if (key == "metadata") {
            header.metadata.clear();
            for_fields(value.get_object(), [&](std::string_view name, Value part) {
                header.metadata.emplace_back(name, scalar_text(part));
            });
            return;
        }
        if (key == "extra_columns") {
            header.extra_columns = texts(value);
            return;
        }
        const std::string word = scalar_text(value);
        if (key == "version" && parse_number(word) != 1) {
            fail("the version is not one that this program reads (1). Use a newer WormGait.");
        } else if (key == "source") {
            header.source = word == "sim" ? Source::sim : word == "video" ? Source::video : Source::import;
        } else if (key == "unit" && word == "bl") {
            header.unit = Unit::bl;
        } else if (key == "path" || key == "head") {
            (key == "path" ? header.path_known : header.head_known) = word == "known";
        }
    }

    [[nodiscard]] ParsedUnit unit(const std::string& key) const {
        const auto found = units_.find(key);
        if (found == units_.end()) {
            fail(
                fmt::format("'units' is missing or has no '{}'. Add it, as in \"units\": {{\"t\": \"s\", \"x\": "
                            "\"mm\", \"y\": \"mm\"}}.",
                            key));
        }
        const std::optional<ParsedUnit> parsed = parse_unit(found->second);
        if (!parsed) {
            fail(fmt::format("'{:.40}', for '{}', is an unknown unit. Write one such as s, ms, mm, um or pixels.",
                             found->second, key));
        }
        return *parsed;
    }

    [[nodiscard]] double origin_factor(const Numbers& values, const std::string& key) const {
        const ParsedUnit own = values.empty() ? unit("x") : unit(key);
        if (own.quantity != import_.length) {
            fail(fmt::format("the unit of '{}' cannot be added to that of x and y. Give them the same.", key));
        }
        return own.factor;
    }

    void check_sizes(Record& record) const {
        const std::size_t count = record.t.size();
        for (Rows* rows : {&record.x, &record.y}) {
            if (count == 1 && rows->flat) {  // Old files give one time a bare midline.
                rows->ends = {rows->values.size()};
            }
            if (rows->ends.size() != count) {
                fail(fmt::format("'{}' has {} entries, but 't' has {}. Give one for each time.",
                                 rows == &record.x ? "x" : "y", rows->ends.size(), count));
            }
        }
        for (const auto& [key, size] : {std::pair("ox", record.ox.size()),
                                        {"oy", record.oy.size()},
                                        {"head", record.head.size()},
                                        {"frame", record.frame.size()},
                                        {"status", record.status.size()},
                                        {"path_piece", record.path_piece.size()},
                                        {"extras", record.extras.ends.size()}}) {
            if (size > 1 && size != count) {
                fail(fmt::format("'{}' has {} entries, but 't' has {}. Give one for each time.", key, size, count));
            }
        }
    }

    [[nodiscard]] HeadEnd head_end(const std::string& text) const {
        const std::string word = lower_case(text);
        if (word == "l" || word == "left" || word == "r" || word == "right") {
            return word[0] == 'l' ? HeadEnd::first : HeadEnd::last;
        }
        if (!word.empty() && word != "?" && word != "unknown") {
            fail(fmt::format("'head' is '{:.40}'. Write L, R or ?.", text));
        }
        return HeadEnd::unknown;
    }

    [[nodiscard]] int whole(double value) const {
        if (!(value >= 0 && value <= 2e9 && value == std::floor(value))) {
            fail(fmt::format("a frame or path_piece is {}. It must be a whole number from 0 up.", value));
        }
        return static_cast<int>(value);
    }

    void add(const Record& record) {
        const double seconds = unit("t").factor;
        const Point scale{unit("x").factor, unit("y").factor};
        const Point origin_scale{origin_factor(record.ox, "ox"), origin_factor(record.oy, "oy")};
        std::vector<ImportedFrame>& samples = import_.samples_of(record.id);
        for (std::size_t i = 0; i < record.t.size(); ++i) {
            const std::span<const double> x = record.x[i];
            const std::span<const double> y = record.y[i];
            if (x.size() != y.size()) {
                fail(fmt::format("at t = {}, x has {} values and y has {}. They must pair up.", record.t[i], x.size(),
                                 y.size()));
            }
            if (std::isnan(record.t[i])) {
                ++timeless;
                continue;
            }
            ImportedFrame& sample =
                samples.emplace_back(ImportedFrame{.time = record.t[i] * seconds,
                                                   .head = head_end(at_time(record.head, i, {})),
                                                   .status = at_time(record.status, i, {}),
                                                   .path_piece = whole(at_time(record.path_piece, i, 0.0))});
            const Point offset{at_time(record.ox, i, 0.0) * origin_scale.x,
                               at_time(record.oy, i, 0.0) * origin_scale.y};
            sample.points.resize(x.size());
            for (std::size_t k = 0; k < x.size(); ++k) {
                sample.points[k] = Point{x[k] * scale.x, y[k] * scale.y} + offset;
            }
            if (!record.frame.empty()) {
                sample.index = whole(at_time(record.frame, i, 0.0));
            }
            if (i < record.extras.ends.size()) {
                sample.extras.assign(record.extras[i].begin(), record.extras[i].end());
            }
            sample.extras.resize(sample.extras.empty() ? 0 : import_.header.extra_columns.size(), NAN);
        }
    }

    const std::string& origin_;
    Import& import_;
    std::string place_;
    std::size_t record_count_ = 0;
    std::map<std::string, std::string> units_;
    std::vector<std::pair<std::string, std::string>> labels_;
};

}  // namespace

ChunkLinks parse_wcon_chunk(std::string text, const std::string& origin, Import* import) {
    check_brackets(text, origin);
    const std::size_t size = text.size();
    text.append(simdjson::SIMDJSON_PADDING, ' ');
    Import unused;
    Reader reader(origin, import != nullptr ? *import : unused);
    try {
        simdjson::ondemand::parser parser;
        simdjson::ondemand::document document = parser.iterate(text.data(), size, text.size());
        // Two passes, as the units may follow the data.
        for_fields(document.get_object(), [&](std::string_view key, Value value) { reader.read_header(key, value); });
        if (import == nullptr) {
            return reader.links;
        }
        reader.settle_header();
        if (!reader.has_data) {
            reader.fail("there is no 'data'. A WCON file needs 'units' and 'data'.");
        }
        document.rewind();
        for_fields(document.get_object(), [&](std::string_view key, Value value) {
            if (key == "data") {
                for_each(value, [&](Value record) { reader.read_record(record); });
            }
        });
    } catch (const simdjson::simdjson_error& error) {
        if (error.error() == simdjson::NUMBER_ERROR) {
            reader.fail("a value is neither a finite number nor null. Write plain numbers, without quotes.");
        }
        reader.fail(fmt::format("not JSON of the form that WCON has here ({}). Correct it, or export the file again.",
                                error.what()));
    }
    if (reader.timeless > 0) {
        import->warnings.push_back(fmt::format("{} entries have no time, and are left out.", reader.timeless));
    }
    return reader.links;
}

}  // namespace wormgait
