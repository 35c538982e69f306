#include "common/support/overwrite.hpp"

#include <sys/stat.h>

#include <fstream>
#include <iomanip>
#include <set>
#include <sstream>

#include "common/support/error.hpp"

namespace wormgait {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t most_shown = 5;

std::string shown(const Recipe& recipe, const std::string& key) {
    constexpr std::size_t most_bytes = 120;
    const auto found = recipe.find(key);
    if (found == recipe.end() || found->second.empty()) {
        return "not set";
    }
    return found->second.substr(0, most_bytes) + (found->second.size() > most_bytes ? "..." : "");
}

Recipe read_recipe(std::istream& text) {
    Recipe recipe;
    for (std::string key, value; text >> std::quoted(key) >> std::quoted(value);) {
        recipe[key] = value;
    }
    return recipe;
}

std::optional<std::pair<dev_t, ino_t>> inode_of(const Path& path) {
    struct stat status {};
    return stat(path.c_str(), &status) == 0 ? std::optional(std::pair(status.st_dev, status.st_ino)) : std::nullopt;
}

}  // namespace

// Quoted strings, not JSON, because a file name need not be UTF-8.
std::string recipe_text(const Recipe& recipe) {
    std::ostringstream text;
    for (const auto& [key, value] : recipe) {
        text << std::quoted(key) << ' ' << std::quoted(value) << '\n';
    }
    return text.str();
}

Recipe parse_recipe(const std::string& text) {
    std::istringstream stream(text);
    return read_recipe(stream);
}

std::optional<Clash> find_clash(const Path& result, const Recipe& earlier, const Recipe& now) {
    if (earlier.empty()) {
        return Clash{result, "there is no record of how it was made"};
    }
    std::set<std::string> keys;
    for (const auto& [one, other] : {std::pair(&earlier, &now), {&now, &earlier}}) {
        for (const auto& [key, value] : *one) {
            if (const auto found = other->find(key); found == other->end() || found->second != value) {
                keys.insert(key);
            }
        }
    }
    if (keys.contains("command")) {
        keys = {"command"};  // The settings of two commands have nothing in common.
    }
    std::string reason;
    std::size_t count = 0;
    for (const std::string& key : keys) {
        if (++count > most_shown) {
            reason += fmt::format(" and {} more", keys.size() - most_shown);
            break;
        }
        reason += fmt::format("{} {} {} (now {})", count == 1 ? "it was made with" : ",", key, shown(earlier, key),
                              shown(now, key));
    }
    return keys.empty() ? std::nullopt : std::optional(Clash{result, reason});
}

void refuse_clashes(const std::vector<Clash>& clashes) {
    if (clashes.empty()) {
        return;
    }
    std::string list;
    for (std::size_t i = 0; i < std::min(clashes.size(), most_shown); ++i) {
        list += fmt::format("\n  {}: {}.", clashes[i].result.string(), clashes[i].reason);
    }
    if (clashes.size() > most_shown) {
        list += fmt::format("\n  And {} more.", clashes.size() - most_shown);
    }
    throw UsageError(
        "nothing was done, as earlier results would be lost.{}\nChange -o, or add --force to replace them.", list);
}

void protect_inputs(const std::vector<Path>& inputs, const std::vector<Path>& results) {
    std::set<std::optional<std::pair<dev_t, ino_t>>> identities;
    for (const Path& input : inputs) {
        identities.insert(inode_of(input));
    }
    identities.erase(std::nullopt);
    for (const Path& result : results) {
        if (identities.contains(inode_of(result))) {
            throw UsageError("{}: the results would overwrite this input. Choose another folder with -o.",
                             result.string());
        }
    }
}

Path seen_from(const Path& folder, const Path& input) {
    std::error_code error;
    const Path relative = fs::relative(fs::absolute(input, error), fs::absolute(folder, error), error);
    return relative.empty() ? input : relative;
}

Path Receipt::path() const { return result_.parent_path() / ".made" / result_.filename() += ".txt"; }

std::optional<Clash> Receipt::clash() const {
    if (std::error_code ignored; !fs::is_regular_file(result_, ignored)) {
        return std::nullopt;
    }
    std::ifstream file(path(), std::ios::binary);
    return find_clash(result_, read_recipe(file), recipe_);
}

void Receipt::check(bool force) const {
    if (const std::optional<Clash> found = force ? std::nullopt : clash()) {
        refuse_clashes({*found});
    }
}

void Receipt::store() const { write_file(path(), recipe_text(recipe_)); }

}  // namespace wormgait
