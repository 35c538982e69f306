#include <numbers>
#include <opencv2/imgproc.hpp>

#include "analyzer/midline/thinning.hpp"
#include "analyzer/midline/trace.hpp"
#include "common/support/random.hpp"
#include "tests/support/test_support.hpp"

namespace wormgait::test {
namespace {

int pieces(const cv::Mat1b& mask) {
    cv::Mat labels;
    return cv::connectedComponents(mask, labels) - 1;
}

/// A dark arc with round ends, under light that falls by half across the picture.
cv::Mat arc_picture(Point centre, double radius, double half_width) {
    cv::Mat1b picture(100, 120);
    for (int y = 0; y < picture.rows; ++y) {
        for (int x = 0; x < picture.cols; ++x) {
            const Point offset = Point{1.0 * x, 1.0 * y} - centre;
            const double away =
                offset.y < 0 ? std::abs(norm(offset) - radius) : std::hypot(std::abs(offset.x) - radius, offset.y);
            picture(y, x) = cv::saturate_cast<uchar>(240 - x - 70 * std::clamp(half_width + 0.5 - away, 0.0, 1.0));
        }
    }
    return picture;
}

TEST_CASE("both thinning algorithms leave one thin line through a thick stroke") {
    Random random(1);
    for (int trial = 0; trial < 30; ++trial) {
        const Point reach = direction(random.uniform(0, std::numbers::pi)) * 25;
        const cv::Point end(cvRound(reach.x), cvRound(reach.y));
        cv::Mat1b mask = cv::Mat1b::zeros(70, 70);
        cv::ellipse(mask, {35, 35}, {27, 4}, std::atan2(end.y, end.x) * 180 / std::numbers::pi, 0, 360, 1, cv::FILLED);
        for (const Thinning algorithm : {Thinning::one_pass, Thinning::zhang_suen}) {
            const cv::Mat1b skeleton = thin(mask, algorithm);
            CHECK(pieces(skeleton) == 1);
            CHECK(cv::countNonZero(skeleton) < 80);
            for (const Point point : longest_path(skeleton)) {
                CHECK(std::abs(cross(normalized(reach), point - Point{35, 35})) < 3);
            }
        }
        CHECK(arc_length(longest_path(thin(mask, Thinning::one_pass))) > 40);
    }
}

TEST_CASE("the longest path leaves out a side branch") {
    cv::Mat1b skeleton = cv::Mat1b::zeros(20, 50);
    cv::line(skeleton, {5, 12}, {45, 12}, 1);
    cv::line(skeleton, {20, 12}, {20, 4}, 1);
    const Polyline path = longest_path(skeleton);
    CHECK(arc_length(path) == 40);
    CHECK(end_points(skeleton).size() == 3);
}

TEST_CASE("a small hole is filled and the hole of a coil is kept") {
    Patch patch{cv::Mat1f::zeros(60, 120), {100, 200}};
    cv::circle(patch.contrast, {30, 30}, 14, 1, 8);
    cv::rectangle(patch.contrast, cv::Rect(60, 25, 50, 9), 1, cv::FILLED);
    cv::rectangle(patch.contrast, cv::Rect(70, 29, 25, 1), 0, cv::FILLED);
    const std::vector<Blob> blobs = find_blobs(patch, 0.5, 8, 50);
    REQUIRE(blobs.size() == 2);
    for (const Blob& blob : blobs) {
        const bool is_ring = blob.box.x < 150;
        CHECK(blob.has_loop == is_ring);
        CHECK(!blob.contains({130, 230}));
        CHECK(blob.contains({180, 229}) != is_ring);
    }
}

TEST_CASE("a trace is true to a tenth of a pixel under uneven light, and reaches the tips") {
    const Point centre{60.3, 60.7};
    const cv::Mat picture = arc_picture(centre, 30, 4);
    const Patch patch = contrast_patch(picture, working_bounds(picture, 1), {.background = 28}, 70 / 255.0);
    const std::vector<Blob> blobs = find_blobs(patch, 0.5, 8, 100);
    REQUIRE(blobs.size() == 1);
    const Trace trace = trace_blob(patch, blobs[0], 0.5, Thinning::one_pass).value();
    CHECK(trace.length == within(30 * std::numbers::pi + 8, 0.01));
    CHECK(trace.width == within(8, 0.05));
    for (int i = 5; i < Trace::point_count - 5; ++i) {
        CHECK(std::abs(distance(trace.points[i], centre) - 30) < 0.1);
    }
}

}  // namespace
}  // namespace wormgait::test
