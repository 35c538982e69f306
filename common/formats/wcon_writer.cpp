#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "common/formats/archive.hpp"
#include "common/formats/wcon.hpp"
#include "common/skeleton/skeleton_file.hpp"
#include "common/support/error.hpp"
#include "common/support/text.hpp"
#include "common/support/version.hpp"

namespace wormgait {
namespace {

using Frames = std::span<const Frame>;

/// The frames of each worm that go into one file.
using Chunk = std::vector<std::pair<const Track*, Frames>>;

std::string json_text(std::string_view text) {
    std::string out = "\"";
    for (const char c : valid_utf8(text)) {
        if (static_cast<unsigned char>(c) < ' ') {
            out += fmt::format("\\u{:04x}", static_cast<int>(c));
        } else {
            out.append(c == '"' || c == '\\' ? "\\" : "") += c;
        }
    }
    return out + '"';
}

/// Rounded as in a skeleton file, so that both formats give the same features.
std::string rounded(double value, double scale) { return fmt::to_string(std::round(value * scale) / scale + 0.0); }

template <typename Items, typename Text>
std::string joined(const Items& items, Text text) {
    std::string out;
    for (const auto& item : items) {
        out.append(out.empty() ? "" : ",") += text(item);
    }
    return out;
}

std::string header_text(const Recording& recording) {
    std::string labels;
    for (const char* key : {"strain", "food", "media", "who"}) {
        if (const auto value = recording.find_metadata(key)) {
            labels += fmt::format("\"{}\":{},", key, json_text(*value));
        }
    }
    return fmt::format(
        R"("units":{{"t":"s","x":"{0}","y":"{0}"}},)"
        "\n"
        R"("metadata":{{{1}"software":{{"tracker":{{"name":"WormGait","version":"{2}"}},"featureID":"@wormgait"}}}},)"
        "\n"
        R"("@wormgait":{{"version":1,"source":"{3}","unit":"{4}","path":"{5}","head":"{6}",)"
        R"("metadata":{{{7}}},"extra_columns":[{8}]}},)"
        "\n",
        recording.unit == Unit::um   ? "um"
        : recording.unit == Unit::px ? "pixels"
                                     : "1",
        labels, version(), to_string(recording.source), to_string(recording.unit),
        recording.path_known ? "known" : "unknown", recording.head_known ? "known" : "unknown",
        joined(recording.metadata,
               [](const auto& entry) { return json_text(entry.first) + ':' + json_text(entry.second); }),
        joined(recording.extra_columns, json_text));
}

std::string record_text(const Recording& recording, const Track& track, Frames frames) {
    const double scale = recording.unit == Unit::um ? 1e2 : recording.unit == Unit::px ? 1e3 : 1e5;
    std::string text =
        fmt::format(R"({{"id":{},"head":"{}",)", json_text(track.worm), recording.head_known ? "L" : "?");
    const auto add = [&](std::string_view key, const auto& entry) {
        text.append(text.ends_with('{') ? "" : "\n")
            .append(json_text(key))
            .append(":[")
            .append(joined(frames, entry)) += "],";
    };
    add("t", [](const Frame& frame) { return rounded(frame.time_s, 1e6); });
    for (const auto axis : {&Point::x, &Point::y}) {
        add(axis == &Point::x ? "x" : "y", [&](const Frame& frame) {
            return '[' +
                   joined(frame.midline.value_or(Midline()),
                          [&](Point point) { return frame.midline ? rounded(point.*axis, scale) : "null"; }) +
                   ']';
        });
    }
    text += "\n\"@wormgait\":{";
    add("frame", [](const Frame& frame) { return fmt::to_string(frame.index); });
    add("status", [](const Frame& frame) { return json_text(frame.status); });
    if (std::ranges::any_of(frames, [](const Frame& frame) { return frame.path_piece != 0; })) {
        add("path_piece", [](const Frame& frame) { return fmt::to_string(frame.path_piece); });
    }
    if (!recording.extra_columns.empty()) {
        add("extras", [](const Frame& frame) {
            return '[' +
                   joined(frame.extras,
                          [](double value) { return std::isfinite(value) ? csv_number(value) : "null"; }) +
                   ']';
        });
    }
    text.pop_back();
    return text + "}}";
}

/// Spans of time with no frames get no chunk.
std::vector<Chunk> split(const Recording& recording, double chunk_s) {
    std::map<double, Chunk> by_start;
    for (const Track& track : recording.tracks) {
        const auto span_of = [&](const Frame& frame) { return std::floor(std::max(frame.time_s, 0.0) / chunk_s); };
        for (auto begin = track.frames.begin(); begin != track.frames.end();) {
            const auto end = std::find_if(begin + 1, track.frames.end(),
                                          [&](const Frame& frame) { return span_of(frame) != span_of(*begin); });
            by_start[span_of(*begin)].emplace_back(&track, Frames(begin, end));
            begin = end;
        }
    }
    std::vector<Chunk> chunks(std::max<std::size_t>(by_start.size(), 1));
    std::ranges::transform(by_start, chunks.begin(), [](const auto& entry) { return entry.second; });
    return chunks;
}

}  // namespace

Path write_wcon(const Recording& recording, const Path& path, std::optional<double> chunk_s) {
    const std::vector<Chunk> chunks = split(recording, chunk_s.value_or(INFINITY));
    if (chunks.size() > wcon_limit_chunks) {
        throw InputError("{}: that makes {} chunks, and the limit is {}. Make them longer.", path.string(),
                         chunks.size(), wcon_limit_chunks);
    }
    const bool zipped = lower_case(path.native()).ends_with(".zip");
    const auto name = [&](std::size_t i) {
        return recording_name(path) + (chunk_s ? fmt::format("_{}", i) : "") + std::string(wcon_extension);
    };
    const auto place = [&](std::size_t i) { return chunk_s && !zipped ? path.parent_path() / name(i) : path; };
    const auto link = [&](std::size_t i) { return i < chunks.size() ? json_text(name(i)) : ""; };
    ArchiveFiles files;
    // Each chunk links to the next, so a set that was left unfinished is refused when it is read.
    for (std::size_t i = 0; i < chunks.size(); ++i) {
        std::string text = '{' + header_text(recording);
        if (chunk_s) {
            text += fmt::format("\"files\":{{\"current\":{},\"prev\":[{}],\"next\":[{}]}},\n", link(i),
                                i > 0 ? link(i - 1) : "", link(i + 1));
        }
        text += "\"data\":[\n";
        text += joined(chunks[i], [&](const auto& part) { return record_text(recording, *part.first, part.second); });
        text += "\n]}\n";
        if (zipped) {
            files[name(i)] = std::move(text);
        } else {
            write_file(place(i), text);
        }
    }
    if (zipped) {
        write_archive(files, path);
    }
    return place(0);
}

}  // namespace wormgait
