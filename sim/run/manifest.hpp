#pragma once

#include <map>
#include <set>

#include "sim/run/plan.hpp"

namespace wormgait {

/// Cells by column.
using ManifestRow = std::map<std::string, std::string>;

/// The list of a shard's runs in a folder, which earlier commands may have added to.
class Manifest {
public:
    /// Throws a UsageError if another kind of file has its name, unless `force` is set.
    Manifest(const Plan& plan, const Path& folder, Shard shard, bool force);

    [[nodiscard]] const Path& path() const { return path_; }

    /// Writes `rows`, and keeps those of other plans as long as their results are there.
    void write(const std::vector<ManifestRow>& rows) const;

    /// Takes the rows that this plan outdates out of the manifests of other numbers of shards.
    void correct_others() const;

private:
    Path path_;
    std::string ending_;           ///< Shared by the manifests of all shards of this command.
    std::set<std::string> names_;  ///< Of the runs of all those shards.
    bool force_;
};

}  // namespace wormgait
