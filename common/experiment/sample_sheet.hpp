#pragma once

#include <map>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "common/support/files.hpp"

namespace wormgait {

struct SheetRow {
    std::string place;  ///< "sheet.csv, line 3", to lead a message.
    Path file;
    Path config;           ///< From the column `wormsim_config`: the model whose runs are to go into the folder `file`.
    bool tracked = false;  ///< `file` is a skeleton file or a folder of them, not a video.
    std::string group;     ///< Empty if the sheet does not say.
    std::string name;  ///< Of a video's results, which no other video shares. Otherwise only if the sheet gives one.
    /// The cells that are filled, by key. A number has a decimal point.
    std::map<std::string, std::string, std::less<>> settings;

    /// Empty if it is not given.
    [[nodiscard]] std::string setting(std::string_view key) const;
};

struct SheetColumn {
    std::string_view key;
    bool numeric = false;
};

/// Reads `file`, `group`, `name`, `fps`, `um_per_px`, `strain`, `condition`, `wormsim_config` and the columns `more`,
/// and warns of others that look like a slip for one of them. Throws a UsageError that names the line.
std::vector<SheetRow> read_sample_sheet(const Path& path, std::span<const SheetColumn> more = {});

/// What the results of a video are called, unless another has the same name. "dir/worm.avi" and "dir/worm/" both give
/// "worm".
std::string result_name(const Path& video);

}  // namespace wormgait
