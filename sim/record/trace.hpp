#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "common/support/files.hpp"

namespace wormgait {

/// Named quantities over time: the table NAME.KIND.csv, whose first column is `t`.
struct TraceTable {
    std::string kind;
    std::vector<std::string> columns;  ///< All but `t`.
    std::vector<double> times_s;       ///< Rising.
    std::vector<float> values;         ///< Row by row; NaN where missing.

    [[nodiscard]] float at(std::size_t row, std::size_t column) const { return values[row * columns.size() + column]; }
};

void write_trace(const TraceTable& trace, PendingFile& file);

/// Throws an InputError that names the line, the cause and the remedy.
TraceTable read_trace(const Path& path, std::string_view kind);

}  // namespace wormgait
