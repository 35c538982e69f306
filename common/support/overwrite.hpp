#pragma once

// What keeps a command from writing over its inputs, or over results from other settings (docs/limits.md).

#include <map>
#include <optional>

#include "common/support/files.hpp"

namespace wormgait {

/// The settings that a result was made with, as text by name.
using Recipe = std::map<std::string, std::string>;

std::string recipe_text(const Recipe& recipe);
Recipe parse_recipe(const std::string& text);

/// A result that is in the way.
struct Clash {
    Path result;
    std::string reason;
};

/// Such as "it was made with fps 10 (now 15)"; nothing if the two agree. An empty `earlier` is an unknown origin.
std::optional<Clash> find_clash(const Path& result, const Recipe& earlier, const Recipe& now);

/// Throws a UsageError that names the first few, if there are any.
void refuse_clashes(const std::vector<Clash>& clashes);

/// Throws a UsageError if one of `results` is one of `inputs`, by whatever route. Empty paths are passed over.
void protect_inputs(const std::vector<Path>& inputs, const std::vector<Path>& results);

/// `input` as a path from `folder`, so that both can move together.
Path seen_from(const Path& folder, const Path& input);

/// Remembers the recipe of a result that does not state it, in the hidden folder `.made` beside the result.
class Receipt {
public:
    Receipt(Path result, Recipe recipe) : result_(std::move(result)), recipe_(std::move(recipe)) {}

    [[nodiscard]] std::optional<Clash> clash() const;

    /// Throws a UsageError if the result is there with another recipe, unless `force` is set.
    void check(bool force) const;

    /// To be called just before the result is written, so that an interrupted command can be repeated.
    void store() const;

private:
    [[nodiscard]] Path path() const;

    Path result_;
    Recipe recipe_;
};

}  // namespace wormgait
