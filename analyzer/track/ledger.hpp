#pragma once

// What a folder of results remembers of each recording, for reruns, tracking.csv and the review page.

#include "analyzer/track/settings.hpp"
#include "common/skeleton/recording.hpp"
#include "common/support/files.hpp"
#include "common/support/overwrite.hpp"

namespace wormgait {

/// How often each status occurs in a recording, over all its worms.
struct StatusCounts {
    std::map<std::string, std::size_t, std::less<>> of;
    std::size_t frames = 0;
    std::size_t midlines = 0;

    explicit StatusCounts(const Recording& recording);
};

/// The last attempt at one recording.
struct LedgerEntry {
    std::string name;
    Path input;               ///< From the folder of results, so that both can move together.
    std::string fingerprint;  ///< Empty unless it was finished.
    std::uintmax_t skeleton_bytes = 0;
    std::string error;
    std::vector<std::string> warnings;
    std::string figures;  ///< Its cells of tracking.csv from `worms` to `path`; see `table_figures`.
    Recipe recipe;        ///< Of the result that is in the folder, which a failure leaves as it is.
};

std::string table_figures(const Recording& recording);

/// Changes with the program's version, the settings, and the place, size or time of change of any file that is read.
std::string fingerprint(const Path& input, const GivenSettings& given, const Path& folder);

/// The program's version, the input and the settings, as a refusal to overwrite shows them.
Recipe track_recipe(const Path& input, const GivenSettings& given, const Path& folder);

/// Each entry is a file of its own, so that an interrupted batch loses nothing and several can share a folder.
class Ledger {
public:
    explicit Ledger(Path folder) : folder_(std::move(folder)) {}

    /// Nothing if there is no entry, or it is damaged.
    [[nodiscard]] std::optional<LedgerEntry> find(const std::string& name) const;

    /// In natural order, without those whose result has been deleted.
    [[nodiscard]] std::vector<LedgerEntry> entries() const;

    void store(const LedgerEntry& entry) const;

    /// Forgets the failures whose input is gone, such as a mistyped name.
    void forget_stale_failures() const;

    /// Writes tracking.csv, and returns its path.
    Path write_table() const;

private:
    [[nodiscard]] std::string table() const;

    Path folder_;
};

}  // namespace wormgait
