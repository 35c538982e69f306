#include <array>

#include "common/report/page.hpp"
#include "common/report/wording.hpp"
#include "common/report/worm_pictures.hpp"
#include "tests/support/test_support.hpp"

namespace wormgait::test {
namespace {

/// A straight worm that moves along x by one unit a frame, at 5 Hz.
std::vector<Frame> gliding(int count) {
    std::vector<Frame> frames;
    frames.reserve(count);
    for (int index = 0; index < count; ++index) {
        frames.push_back({.index = index,
                          .time_s = index / 5.0,
                          .midline = to_stations(std::array{Point{index + 50.0, 7}, Point{index + 0.0, 7}})});
    }
    return frames;
}

TEST_CASE("report: numbers and lists read as a person would write them") {
    CHECK(show_number(1234.5) == "1234");
    CHECK(show_number(9.996) == "10.0");
    CHECK(show_number(-0.04567) == "−0.0457");
    CHECK(show_number(-1e-9) == "0");
    CHECK(show_number(NAN) == "–");
    CHECK(show_p_value(0.0004) == "<0.001");
    CHECK(show_duration(900) == "15 min");
    CHECK(listed_ranges(std::array{1, 2, 3, 7, 9, 10}) == "1–3, 7 and 9–10");
    CHECK(listed(std::array<std::string, 4>{"a", "b", "c", "d"}, 3) == "a, b and 2 more");
    CHECK(shortened("µµµµµµ12", 5) == "µµ…12");
}

TEST_CASE("report: an axis covers its values and ends on round ticks") {
    for (const double largest : {0.0, 3e-4, 0.44, 1.0, 126.0, 99999.0}) {
        const Axis axis = axis_from_zero("", std::array<double, 2>{largest, NAN});
        CHECK(axis.high > largest);
        CHECK(axis.ticks.front().label == "0");
        CHECK(axis.ticks.back().value == within(axis.high, 1e-9));
        CHECK(axis.ticks.size() >= 4);
        CHECK(axis.ticks.size() <= 10);
    }
}

TEST_CASE("report: a missing value breaks a curve and never reaches the file") {
    Svg svg(100, 100);
    Plot plot(svg, {0, 0, 100, 100}, {.high = 10}, {.high = 10});
    plot.curve(std::array<Point, 5>{{{0, 0}, {1, 1}, {2, NAN}, {3, 3}, {4, 40}}}, {});
    svg.marker(plot.at({1, NAN}), Shape::square, 3, colour::ink, {});
    const std::string text = svg.finish("");
    CHECK(contains(text, "M0 100 10 90M30 70 40 0\""));
    CHECK_FALSE(contains(text, "nan"));
}

TEST_CASE("report: text stays text in a page and in its figures") {
    const Scratch scratch;
    const std::string words = "<i>{{body}} & \"x\"\x01";
    Figure figure{words, words, Svg(10, 10)};
    figure.drawing.text({}, words);
    Report report;
    const std::string page =
        read_bytes(report.write(scratch.path(), words, element("p", words) + report.add("one", figure)));
    CHECK_FALSE(contains(page, "<i>"));
    CHECK(contains(page, "<p>&lt;i&gt;{{body}} &amp;"));
    CHECK(contains(page, "Figure 1."));
    CHECK_FALSE(contains(read_bytes(scratch / "figures/one.svg"), "\x01"));
    CHECK_THROWS(fill("{{absent}}", {}));
}

TEST_CASE("report: a path starts at zero and breaks at gaps and never crosses a move of the view") {
    std::vector<Frame> frames = gliding(100);
    for (int index = 0; index < 100; ++index) {
        frames[index].path_piece = index < 20 ? 0 : 1;
        if (index >= 50 && index < 70) {
            frames[index].midline.reset();
        }
    }
    const Polyline path = centroid_path(frames, 60, 2, 1000);
    REQUIRE(path.size() == 61);
    CHECK(path.front() == Point{0, 0});
    CHECK(std::isnan(path[30].x));
    CHECK(path.back().x == within(2 * 79, 1e-9));
}

TEST_CASE("report: pictures of a long recording stay small") {
    const std::vector<Frame> frames = gliding(9000);
    Svg svg(900, 300);
    draw_kymograph(svg, {0, 0, 900, 100}, frames, 1800, true);
    draw_paths(svg, {0, 100, 900, 200}, std::array{centroid_path(frames, 1800, 1, 300)}, 0.1, Unit::um, {});
    const std::string text = svg.finish("");
    CHECK(contains(text, "data:image/png;base64,iVBORw0KGgo"));
    CHECK(text.size() < 10000);
}

}  // namespace
}  // namespace wormgait::test
