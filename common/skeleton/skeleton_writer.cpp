#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "common/formats/wcon.hpp"
#include "common/skeleton/skeleton_file.hpp"
#include "common/support/text.hpp"

namespace wormgait {
namespace {

/// Header text on one line, with no part that a spreadsheet would split off as a cell and run as a formula.
std::string header_text(std::string_view text) {
    std::string line;
    bool cell_starts = false;
    for (const char c : valid_utf8(text)) {
        if (cell_starts && std::string_view("=+-@\"").find(c) != std::string_view::npos) {
            line += ' ';
        }
        line += static_cast<unsigned char>(c) < ' ' ? ' ' : c;
        cell_starts = c == ',' || c == ';';
    }
    return line;
}

std::string header(const Recording& recording, bool has_pieces) {
    std::string text =
        fmt::format("# wormgait-skeleton: {}\n# source: {}\n# unit: {}\n# path: {}\n# head: {}\n",
                    skeleton_format_version, to_string(recording.source), to_string(recording.unit),
                    recording.path_known ? "known" : "unknown", recording.head_known ? "known" : "unknown");
    for (const auto& [key, value] : recording.metadata) {
        text += fmt::format("# {}: {}\n", header_text(key), header_text(value));
    }
    text += "worm,frame,t,status";
    for (int station = 0; station < station_count; ++station) {
        text += fmt::format(",x{0},y{0}", station);
    }
    text += has_pieces ? ",path_piece" : "";
    for (const std::string& column : recording.extra_columns) {
        text += ',' + csv_text(column);
    }
    return text + '\n';
}

/// Appends a comma and `value`, rounded to `Decimals`. Integer formatting is several times faster than "{:.2f}".
template <int Decimals>
void append_fixed(std::string& row, double value) {
    constexpr auto scale = [] {
        long long power = 1;
        for (int i = 0; i < Decimals; ++i) {
            power *= 10;
        }
        return power;
    }();
    const long long units = std::llround(std::abs(value) * scale);
    row += value < 0 && units > 0 ? ",-" : ",";
    const fmt::format_int whole(units / scale);
    const fmt::format_int fraction(scale + units % scale);
    row.append(whole.data(), whole.size()).append(1, '.').append(fraction.data() + 1, Decimals);
}

}  // namespace

void write_skeleton_file(const Recording& recording, const Path& path) {
    if (is_wcon(path)) {
        write_wcon(recording, path);
        return;
    }
    const bool has_pieces = std::ranges::any_of(recording.tracks, [](const Track& track) {
        return std::ranges::any_of(track.frames, [](const Frame& frame) { return frame.path_piece != 0; });
    });
    // Rounding stays under a thousandth of the shortest segment, in a worm of 1 mm or of 100 pixels.
    const auto append_length = recording.unit == Unit::um   ? append_fixed<2>
                               : recording.unit == Unit::px ? append_fixed<3>
                                                            : append_fixed<5>;
    PendingFile file(path);
    file.write(header(recording, has_pieces));
    for (const Track& track : recording.tracks) {
        const std::string worm = csv_text(track.worm);
        std::string row;
        for (const Frame& frame : track.frames) {
            row = fmt::format("{},{}", worm, frame.index);
            append_fixed<6>(row, frame.time_s);
            row += ',' + csv_text(frame.status);
            if (frame.midline) {
                for (const Point point : *frame.midline) {
                    append_length(row, point.x);
                    append_length(row, point.y);
                }
            } else {
                row.append(2 * station_count, ',');
            }
            row += has_pieces ? fmt::format(",{}", frame.path_piece) : "";
            for (std::size_t i = 0; i < recording.extra_columns.size(); ++i) {
                row += ',' + (i < frame.extras.size() ? csv_number(frame.extras[i]) : "");
            }
            file.write(row += '\n');
        }
    }
    file.commit();
}

}  // namespace wormgait
