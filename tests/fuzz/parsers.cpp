#include "tests/fuzz/parsers.hpp"

#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdlib>

#include "analyzer/track/settings_file.hpp"
#include "analyzer/view/stage_log.hpp"
#include "common/experiment/sample_sheet.hpp"
#include "common/formats/wcon.hpp"
#include "common/skeleton/skeleton_file.hpp"
#include "common/support/error.hpp"
#include "common/support/table_reader.hpp"
#include "common/support/text.hpp"
#include "sim/config/config_file.hpp"
#include "sim/record/trace.hpp"

namespace wormgait::test {
namespace {

void require(bool holds, const char* claim) {
    if (!holds) {
        throw std::logic_error(claim);
    }
}

/// A file in memory, for the parsers that take a path. Each call replaces what it holds.
Path as_file(const std::string& bytes) {
    static const int file = memfd_create("fuzzed", 0);
    require(ftruncate(file, 0) == 0 && pwrite(file, bytes.data(), bytes.size(), 0) == std::ssize(bytes),
            "the input can be stored");
    return fmt::format("/proc/self/fd/{}", file);
}

void text(const std::string& bytes) {
    require(escape_html(bytes).find_first_of("<>\"'") == std::string::npos, "escaped text has no markup");
    const std::string decoded = decode_text(bytes, "fuzzed");
    require(decoded == valid_utf8(decoded) && decoded.find('\r') == std::string::npos, "decoded text is clean");
    TableReader table("a,b\n1," + csv_text(decoded) + '\n', "written");
    require(table.next_row() && trim(table.text(1)) == trim(decoded), "a cell reads back as it was written");
}

void table(const std::string& bytes) {
    TableReader reader(decode_text(bytes, "fuzzed"), "fuzzed");
    while (reader.next_row()) {
        for (std::size_t column = 0; column < reader.columns().size(); ++column) {
            if (!std::isnan(reader.number_or_nan(column)) || reader.text(column).empty()) {
                require(!std::isinf(reader.number(column)), "numbers are finite");
            }
        }
    }
}

void check_recording(const Recording& recording) {
    for (const Track& track : recording.tracks) {
        require(std::ranges::is_sorted(track.frames, {}, &Frame::time_s), "time runs forward");
        for (const Frame& frame : track.frames) {
            require(std::isfinite(frame.time_s) && frame.index >= 0, "a frame has a time and a number");
            require(!frame.midline || std::isfinite(arc_length(*frame.midline)), "a midline is finite");
        }
    }
}

void skeleton(const std::string& bytes) { check_recording(parse_skeleton(decode_text(bytes, "fuzzed"), "fuzzed")); }

void wcon(const std::string& bytes) { check_recording(to_recording(parse_wcon(bytes, "fuzzed"), {}, "fuzzed")); }

void midline_table(const std::string& bytes) {
    ImportOptions options{.unit = parse_length_unit("mm"), .head = HeadEnd::first, .path_known = true};
    if (bytes.find("frame") != std::string::npos) {
        options.fps = 5;  // A table with times refuses a rate.
    }
    check_recording(parse_midline_table(decode_text(bytes, "fuzzed"), options, "fuzzed"));
}

void unit(const std::string& bytes) {
    const double factor = parse_unit(bytes).value_or(ParsedUnit()).factor;
    require(std::isfinite(factor) && factor > 0, "a unit has a size");
}

void check_points(const Config& config) {
    if (config.sweep_size() <= 16) {
        for (const Config& point : config.sweep_points()) {
            require(point.swept_values().size() == config.sweep_points()[0].swept_values().size(), "points share keys");
        }
    }
}

void config(const std::string& bytes) { check_points(read_config(as_file(bytes))); }

void set(const std::string& bytes) {
    Config changed;
    apply_setting(changed, bytes);
    check_points(changed);
}

void track_settings(const std::string& bytes) { to_settings(read_settings_file(as_file(bytes))); }

void heads(const std::string& bytes) {
    for (const auto& clicks : read_heads_file(as_file(bytes), std::array<std::string, 2>{"a", "b"})) {
        require(to_settings({{"head", clicks}}).heads.size() == clicks.size(), "every click is kept");
    }
}

void stage_log(const std::string& bytes) {
    for (const Point shift : StageLog(as_file(bytes), 2.0).path(std::array{0.0, 0.5, 1.0}).shifts) {
        require(std::isfinite(shift.x) && std::isfinite(shift.y), "a stage's path is finite");
    }
}

void sample_sheet(const std::string& bytes) {
    for (const SheetRow& row : read_sample_sheet(as_file(bytes))) {
        require(row.tracked || (!row.name.empty() && row.name.find('/') == std::string::npos),
                "a video's results stay in their folder");
    }
}

void trace(const std::string& bytes) {
    const TraceTable read = read_trace(as_file(bytes), "muscles");
    require(read.values.size() == read.times_s.size() * read.columns.size(), "each row has every column");
}

}  // namespace

std::span<const FuzzedParser> fuzzed_parsers() {
    static const std::vector<FuzzedParser> parsers{{"text", text},
                                                   {"table", table},
                                                   {"skeleton", skeleton},
                                                   {"config", config},
                                                   {"set", set},
                                                   {"track_settings", track_settings},
                                                   {"wcon", wcon},
                                                   {"midline_table", midline_table},
                                                   {"unit", unit},
                                                   {"heads", heads},
                                                   {"stage_log", stage_log},
                                                   {"sample_sheet", sample_sheet},
                                                   {"trace", trace}};
    return parsers;
}

bool accepts(const FuzzedParser& parser, const std::string& bytes) {
    try {
        parser.parse(bytes);
        return true;
    } catch (const InputError&) {
        return false;
    } catch (const UsageError&) {
        return false;
    }
}

}  // namespace wormgait::test

/// One program serves every parser, so that the sources are compiled once. tools/fuzz names the parser.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    using namespace wormgait::test;
    static const char* const name = std::getenv("WORMGAIT_FUZZ_PARSER");
    const auto parsers = fuzzed_parsers();
    const auto parser = std::ranges::find(parsers, name != nullptr ? name : "", &FuzzedParser::name);
    require(parser != parsers.end(), "WORMGAIT_FUZZ_PARSER names a parser");
    accepts(*parser, {data, data + size});
    return 0;
}
