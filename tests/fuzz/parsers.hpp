#pragma once

#include <span>
#include <string>
#include <string_view>

namespace wormgait::test {

/// Feeds bytes to one parser. It may throw an InputError or a UsageError; any other exception is a find.
struct FuzzedParser {
    std::string_view name;  ///< Also of its folder in seeds/.
    void (*parse)(const std::string& bytes);
};

std::span<const FuzzedParser> fuzzed_parsers();

/// False if the parser refuses the bytes as it should.
bool accepts(const FuzzedParser& parser, const std::string& bytes);

}  // namespace wormgait::test
