#include "sim/record/trace.hpp"

#include <cmath>

#include "common/support/error.hpp"
#include "common/support/table_reader.hpp"
#include "common/support/text.hpp"

namespace wormgait {
namespace {

/// A `TableReader` gives its columns in lower case. This is how the start of the file spells them.
std::vector<std::string> as_spelt(std::vector<std::string> columns, std::string_view start) {
    const std::string lower = lower_case(start);
    std::size_t position = 0;
    for (std::string& column : columns) {
        if (const std::size_t found = lower.find(column, position); found != std::string::npos) {
            column = start.substr(found, column.size());
            position = found + column.size();
        }
    }
    return columns;
}

}  // namespace

void write_trace(const TraceTable& trace, PendingFile& file) {
    std::string line = "t";
    for (const std::string& column : trace.columns) {
        line += ',' + csv_text(column);
    }
    file.write(line + '\n');
    for (std::size_t row = 0; row < trace.times_s.size(); ++row) {
        line = fmt::format("{:.6f}", trace.times_s[row]);
        for (std::size_t column = 0; column < trace.columns.size(); ++column) {
            (line += ',') += csv_number(trace.at(row, column));
        }
        file.write(line += '\n');
    }
}

TraceTable read_trace(const Path& path, std::string_view kind) {
    constexpr std::size_t header_bytes = 65536;
    std::string text = read_text_file(path);
    const std::string start = text.substr(0, header_bytes);
    TableReader table(std::move(text), path.string());
    const std::size_t time_column = table.column("t");
    TraceTable trace{.kind = std::string(kind), .columns = as_spelt(table.columns(), start)};
    trace.columns.erase(trace.columns.begin() + static_cast<std::ptrdiff_t>(time_column));
    while (table.next_row()) {
        const double time_s = table.number(time_column);
        if (std::isnan(time_s) || (!trace.times_s.empty() && time_s <= trace.times_s.back())) {
            table.fail("t is missing, or does not rise. Sort the rows by t, with one for each time.");
        }
        trace.times_s.push_back(time_s);
        for (std::size_t column = 0; column < table.columns().size(); ++column) {
            if (column != time_column) {
                trace.values.push_back(static_cast<float>(table.number(column)));
            }
        }
    }
    return trace;
}

}  // namespace wormgait
