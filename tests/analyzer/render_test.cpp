#include <opencv2/imgproc.hpp>

#include "analyzer/render/renderer.hpp"
#include "analyzer/video/frame_source.hpp"
#include "common/skeleton/skeleton_file.hpp"
#include "tests/support/test_support.hpp"

using namespace wormgait;
using namespace wormgait::test;

namespace {

/// A straight worm of 1000 um that points left and moves by `step` each frame.
Track glide(int count, Point start, Point step, double rate = 5) {
    Track track;
    for (int i = 0; i < count; ++i) {
        const Point head = start + step * i;
        const double time_s = std::round(1e4 * i / rate) / 1e4;
        track.frames.push_back(
            {.index = i, .time_s = time_s, .midline = to_stations(Polyline{head, head + Point{1000, 0}})});
    }
    return track;
}

Recording recording_of(std::vector<Track> tracks) { return {.name = "glide", .tracks = std::move(tracks)}; }

RenderSettings clean(std::optional<double> worm_px) {
    return {.width_px = 480,
            .height_px = 120,
            .worm_px = worm_px,
            .noise_levels = 0,
            .blur_px = 0,
            .uneven_light = 0,
            .debris_count = 0};
}

/// How far each pixel is from the level of the corner.
cv::Mat_<float> contrast(const cv::Mat& image) {
    cv::Mat levels;
    image.convertTo(levels, CV_32F, 1, -image.at<std::uint8_t>(0, 0));
    return cv::abs(levels);
}

Point centre_of(const cv::Mat& image) {
    const cv::Moments moments = cv::moments(contrast(image));
    return Point{moments.m10, moments.m01} / moments.m00;
}

Midline truth_of(const RenderedFrame& frame, int track = 0) { return frame.midlines.at(track).value_or(Midline{}); }

}  // namespace

TEST_CASE("render: the picture follows the midline to a small part of a pixel") {
    for (const double worm_px : {30.0, 100.0, 400.0}) {
        CAPTURE(worm_px);
        const Renderer renderer(recording_of({glide(8, {}, Point{0.13, 0.37} * (1000 / worm_px))}), clean(worm_px));
        const RenderedFrame first = renderer.frame(0);
        // The mottling is not symmetric, but is a small part of the width.
        CHECK(std::abs(centre_of(first.image).y - truth_of(first)[0].y) < 0.0004 * worm_px + 0.02);
        for (int index = 1; index < 8; ++index) {
            const RenderedFrame frame = renderer.frame(index);
            const Point moved = truth_of(frame)[0] - truth_of(first)[0];
            CHECK(distance(moved, Point{0.13, 0.37} * index) < 1e-9);
            CHECK(distance(centre_of(frame.image) - centre_of(first.image), moved) < 0.1);
        }
    }
}

TEST_CASE("render: the body ends at its stations, with a blunt pale head and a thin tail") {
    RenderSettings settings = clean(400);
    settings.height_px = 121;
    const RenderedFrame frame = Renderer(recording_of({glide(1, {}, {})}), settings).frame(0);
    CHECK(truth_of(frame).front() == Point{39.5, 60});
    CHECK(truth_of(frame).back() == Point{439.5, 60});
    const cv::Mat_<float> body = contrast(frame.image);
    CHECK(cv::boundingRect(body > 20) == cv::Rect(40, 44, 400, 33));  // 80 um wide: 31 pixels and two halves.
    const auto width_at = [&](int x) { return cv::countNonZero(body.col(x)); };
    CHECK(width_at(44) > 1.5 * width_at(435));
    CHECK(cv::mean(body(cv::Rect(50, 55, 20, 11)))[0] < 0.8 * cv::mean(body(cv::Rect(300, 55, 20, 11)))[0]);
}

TEST_CASE("render: each setting has the effect that it states") {
    const auto picture = [](const std::function<void(RenderSettings&)>& change, int index = 0) {
        RenderSettings settings = clean(200);
        change(settings);
        cv::Mat_<float> levels;
        Renderer(recording_of({glide(2, {}, {})}), settings).frame(index).image.convertTo(levels, CV_32F);
        return levels;
    };
    const cv::Mat_<float> plain = picture([](RenderSettings&) {});
    const auto noisy = [](RenderSettings& s) { s.noise_levels = 6; };
    const double root_count = std::sqrt(plain.total());
    CHECK(cv::norm(picture(noisy), plain) / root_count == within(6, 0.03));
    CHECK(cv::norm(picture(noisy), picture(noisy, 1)) / root_count == within(6 * std::sqrt(2), 0.03));
    CHECK(cv::norm(picture(noisy), picture(noisy)) == 0);
    CHECK(cv::norm(picture(noisy), picture([&](RenderSettings& s) {
                       noisy(s);
                       s.seed = 2;
                   })) /
              root_count >
          6);

    cv::Mat expected;
    cv::GaussianBlur(plain, expected, {}, 3);
    CHECK(cv::norm(picture([](RenderSettings& s) { s.blur_px = 3; }), expected, cv::NORM_INF) < 1.1);

    double dimmest = 0;
    cv::minMaxLoc(picture([](RenderSettings& s) { s.uneven_light = 0.5; }) / plain, &dimmest);
    CHECK(dimmest == within(0.5, 0.02));

    const cv::Mat_<float> dark_field = picture([](RenderSettings& s) { s.polarity = WormShade::light; });
    CHECK(plain(60, 240) < plain(0, 0) - 60);
    CHECK(dark_field(60, 240) > dark_field(0, 0) + 60);

    cv::Mat labels;
    const int regions =
        cv::connectedComponents(picture([](RenderSettings& s) { s.debris_count = 20; }) != plain, labels);
    CHECK(regions > 12);
    CHECK(regions < 40);
}

TEST_CASE("render: the still camera holds the paths of all worms, and gaps stay empty") {
    Recording recording = recording_of({glide(30, {5000, -200}, {-60, 10}, 30), glide(20, {5000, 900}, {40, 0}, 30)});
    recording.tracks[0].frames[25] = {.index = 25, .time_s = 25 / 30.0, .status = "edge"};
    recording.tracks[1].frames.erase(recording.tracks[1].frames.begin() + 4);
    const Renderer renderer(recording, clean(std::nullopt));
    REQUIRE(renderer.staging().frame_count() == 30);
    CHECK(renderer.staging().frames_per_second() == 30);
    for (int index = 0; index < 30; ++index) {
        CAPTURE(index);
        const RenderedFrame frame = renderer.frame(index);
        const int worms = (index != 25 ? 1 : 0) + (index < 20 && index != 4 ? 1 : 0);
        const cv::Mat bodies = contrast(frame.image) > 0;
        cv::Mat labels;
        CHECK(cv::connectedComponents(bodies, labels) - 1 == worms);
        CHECK(cv::countNonZero(bodies(cv::Rect(3, 3, 474, 114))) == cv::countNonZero(bodies));
        CHECK(frame.midlines[0].has_value() + frame.midlines[1].has_value() == worms);
    }
    CHECK(arc_length(truth_of(renderer.frame(0))) * renderer.staging().um_per_px() == within(1000, 1e-9));
    const Recording truth = renderer.truth();
    CHECK(truth.tracks[0].frames.at(25).status == "edge");
    CHECK(truth.tracks[1].frames.size() == 20);
}

TEST_CASE("render: a higher rate blends postures, and postures with no path lie side by side") {
    RenderSettings settings = clean(100);
    settings.frames_per_second = 20;
    const Renderer faster(recording_of({glide(3, {}, {40, 0})}), settings);
    CHECK(faster.staging().frame_count() == 9);
    CHECK(truth_of(faster.frame(5))[0].x - truth_of(faster.frame(0))[0].x == within(5, 1e-9));

    Recording postures = recording_of({glide(1, {}, {}), glide(1, {}, {})});
    postures.unit = Unit::bl;
    postures.path_known = false;
    const Renderer renderer(postures, clean(100));
    CHECK(truth_of(renderer.frame(0), 1).front().x > truth_of(renderer.frame(0), 0).back().x + 10);
    CHECK(!renderer.truth().path_known);
}

TEST_CASE("render: the command writes the library's frames and their truth, or says what is wrong") {
    const Scratch dir;
    const Path skeleton = dir / "a.skel.csv";
    write_skeleton_file(recording_of({glide(4, {}, {30, 5})}), skeleton);
    const auto render = [&](std::vector<std::string> flags) {
        flags.insert(flags.begin(), {"wormanalyzer", "render", skeleton, "-o", dir / "a.mkv"});
        return run(flags);
    };
    for (const auto& [flag, value] :
         {std::pair<std::string, std::string>("--size", "640"), {"--noise", "nan"}, {"--worm-px", "0"}}) {
        const Outcome refused = render({flag, value});
        CHECK(refused.status == 2);
        CHECK(contains(refused.err, flag));
    }
    CHECK(render({"--truth", skeleton}).status == 2);
    CHECK(!std::filesystem::exists(dir / "a.mkv"));

    const Outcome done = render({"--size", "161x121", "--um-per-px", "12.5", "--truth", dir / "truth.skel.csv"});
    REQUIRE(done.status == 0);
    CHECK(contains(done.err, "12.5 um/px"));
    const Renderer renderer(read_skeleton_file(skeleton), {.width_px = 161, .height_px = 121, .um_per_px = 12.5});
    const Recording truth = read_skeleton_file(dir / "truth.skel.csv");
    CHECK(truth.unit == Unit::px);
    const auto video = open_frame_source(dir / "a.mkv");
    for (int index = 0; index < 4; ++index) {
        const RenderedFrame expected = renderer.frame(index);
        CHECK(cv::norm(video->next().value_or(VideoFrame{}).luma, expected.image) == 0);
        CHECK(rms_distance(truth.tracks.at(0).frames.at(index).midline.value_or(Midline{}), truth_of(expected)) < 0.01);
    }
    CHECK(
        contains(error_of([] { Renderer(recording_of({{.frames = {{.status = "lost"}}}}), {}); }), "nothing to draw"));
}
