#include "tests/fuzz/parsers.hpp"
#include "tests/support/test_support.hpp"

namespace wormgait::test {

TEST_CASE("each parser accepts its seeds, and refuses the finds whose names say so") {
    for (const FuzzedParser& parser : fuzzed_parsers()) {
        const std::vector<Path> seeds = list_folder(source_path("tests/fuzz/seeds") / parser.name);
        CHECK(!seeds.empty());
        for (const Path& seed : seeds) {
            INFO(seed.string());
            CHECK(accepts(parser, read_bytes(seed)) != seed.filename().string().starts_with("refused-"));
        }
    }
}

}  // namespace wormgait::test
