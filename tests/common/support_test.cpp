#include <algorithm>
#include <stdexcept>

#include "common/skeleton/midline.hpp"
#include "common/support/parallel.hpp"
#include "common/support/text.hpp"
#include "tests/support/test_support.hpp"

namespace wormgait::test {
namespace {

TEST_CASE("numbered names sort by their numbers") {
    std::vector<std::string> names{"a10.png", "a2.png", "a1.png", "a003.png", "b1.png"};
    std::ranges::sort(names, natural_less);
    CHECK(names == std::vector<std::string>{"a1.png", "a2.png", "a003.png", "a10.png", "b1.png"});
}

TEST_CASE("users' text stays text in pages and spreadsheets") {
    CHECK(escape_html("<b a='1'>&\xff") == "&lt;b a=&#39;1&#39;&gt;&amp;?");
    CHECK(csv_text("=1+1") == "'=1+1");
    CHECK(csv_text("a,\"b\"") == "\"a,\"\"b\"\"\"");
    CHECK(without_formula_guard(csv_text("'@x")) == "'@x");
}

TEST_CASE("a result appears only when it is committed") {
    const Scratch scratch;
    {
        PendingFile file(scratch / "out/a.txt");
        file.write("half");
        CHECK(!std::filesystem::exists(scratch / "out/a.txt"));
    }
    CHECK(std::filesystem::is_empty(scratch / "out"));
    write_file(scratch / "out/a.txt", "whole");
    CHECK(read_bytes(scratch / "out/a.txt") == "whole");
    CHECK(contains(error_of([&] { write_file(scratch / "out/a.txt/b", ""); }), "cannot write"));
}

TEST_CASE("inputs of one name get results of different names") {
    const auto names = distinct_names({"/a/v.avi", "/b/v.avi", "/c/w.avi", "/c/w.mp4", "/c/x.avi"},  //
                                      {"v", "v", "w", "w", "x"});
    CHECK(names == std::vector<std::string>{"a-v", "b-v", "w-1", "w-2", "x"});
}

TEST_CASE("parallel_for does each task once and passes on an exception") {
    std::vector<int> calls(100);
    parallel_for(calls.size(), 2, [&](std::size_t i) { ++calls[i]; });
    CHECK(std::ranges::count(calls, 1) == 100);
    CHECK(error_of([] { parallel_for(4, 2, [](std::size_t) { throw std::runtime_error("no"); }); }) == "no");
}

TEST_CASE("stations lie at the arc-length fractions of Table I") {
    const Polyline corner{{0, 0}, {400, 0}, {400, 600}};
    const Midline midline = to_stations(corner);
    CHECK(distance(midline[1], {50, 0}) < 1e-9);
    CHECK(distance(midline[24], {400, 500}) < 1e-9);
    CHECK(distance(centroid(corner), {320, 180}) < 1e-9);
}

}  // namespace
}  // namespace wormgait::test
