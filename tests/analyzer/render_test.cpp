#include <iterator>
#include <opencv2/imgproc.hpp>
#include <set>
#include <sstream>

#include "analyzer/render/mixture.hpp"
#include "analyzer/render/render_options.hpp"
#include "analyzer/render/renderer.hpp"
#include "analyzer/video/frame_source.hpp"
#include "common/skeleton/skeleton_file.hpp"
#include "tests/support/scenes.hpp"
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

std::vector<std::string> words_of(const std::string& text) {
    std::istringstream stream(text);
    return {std::istream_iterator<std::string>(stream), {}};
}

/// A frame of a worm 100 px long that glides 10 px a frame, on a clean plate but for `flags`.
RenderedFrame glide_with(const std::string& flags, int index = 0) {
    RenderSettings settings = clean(100);
    settings.height_px = 240;
    const std::vector<std::string> words = words_of(flags);
    for (std::size_t i = 0; i < words.size(); i += 2) {
        std::ranges::find(render_options(), words[i], &RenderOption::flag)->set(settings, words[i + 1]);
    }
    return Renderer(recording_of({glide(20, {}, {-100, 0})}), settings).frame(index);
}

int level_at(const RenderedFrame& frame, Point point) {
    return frame.image.at<std::uint8_t>(cvRound(point.y), cvRound(point.x));
}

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
        flags.insert(flags.begin(), {"wormanalyzer", "render", skeleton, "-o", dir / "a.mkv", "--force"});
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

TEST_CASE("render: the plate moves by the stated view offset, and dust and vignetting do not") {
    for (const std::string view : {"jumps --slack 0.5", "follows", "steps --slack 0.25"}) {
        CAPTURE(view);
        const std::string plate = "--worms none --agar-texture 0.1 --debris 10 --view " + view;
        const RenderedFrame first = glide_with(plate);
        const RenderedFrame later = glide_with(plate, 10);
        const Point moved = later.view_origin_px - first.view_origin_px;
        CHECK(moved.x < -50);
        cv::Mat expected;
        cv::getRectSubPix(first.image, {201, 201}, cv::Point2d(300 + moved.x, 120 + moved.y), expected);
        CHECK(cv::norm(later.image(cv::Rect(200, 20, 201, 201)), expected) / 201 < 2);  // The texture has 14.

        const std::string camera = "--worms none --dust 9 --uneven-light 0.5 --view " + view;
        CHECK(cv::norm(glide_with(camera).image, glide_with(camera, 10).image) == 0);

        const RenderedFrame worm = glide_with("--view " + view, 10);
        CHECK(distance(truth_of(worm)[0] + worm.view_origin_px, {-100, 0}) < 1e-9);
        CHECK(std::abs(centre_of(worm.image).x - 239.5) < 55);
    }
}

TEST_CASE("render: a jump blurs its frames about the true place") {
    const std::string jump = "--view jumps --slack 0.95 --jump-frames 1";
    const RenderedFrame sharp = glide_with(jump, 9);
    const RenderedFrame moving = glide_with(jump, 10);
    CHECK(moving.view_origin_px.x - sharp.view_origin_px.x == within(-50, 1e-9));
    CHECK(cv::boundingRect(contrast(moving.image) > 1).width > 125);
    CHECK(distance(centre_of(moving.image) - truth_of(moving)[0], centre_of(sharp.image) - truth_of(sharp)[0]) < 0.2);
}

TEST_CASE("render: things on the plate have their stated size and place") {
    const auto area_of = [](const std::string& flags) { return cv::countNonZero(glide_with(flags).image < 180); };
    const int worm = area_of("");
    CHECK(area_of("--worms none") == 0);
    CHECK(area_of("--worms none --eggs 20") == within(20 * std::numbers::pi * 3.1 * 2, 0.25));
    CHECK(area_of("--worms none --blobs 1") > worm);
    for (const std::string thing : {"--bubbles 3", "--fibres 3", "--tracks 3", "--edge lawn", "--edge drop"}) {
        CAPTURE(thing);
        CHECK(area_of("--worms none " + thing) > worm / 2);
    }
    const RenderedFrame midway = glide_with("--trail 0.3", 10);
    CHECK(level_at(midway, truth_of(midway).back() + Point{30, 0}) < 165);
    CHECK(level_at(midway, truth_of(midway).front() - Point{30, 0}) == 190);
}

TEST_CASE("render: a pale band cuts the body, and a crossing darkens it") {
    cv::Mat labels;
    CHECK(cv::connectedComponents(glide_with("--pale-band 0").image < 150, labels) == 2);
    CHECK(cv::connectedComponents(glide_with("--pale-band 0.9").image < 150, labels) == 3);

    const Midline loop = to_stations(Polyline{{-200, 0}, {150, 0}, {150, 150}, {0, 150}, {0, -200}});
    const auto level_at_crossing = [&](double self_overlap) {
        RenderSettings settings = clean(200);
        settings.self_overlap = self_overlap;
        const RenderedFrame frame = Renderer(recording_of({{.frames = {{.midline = loop}}}}), settings).frame(0);
        return level_at(frame, Point{} - frame.view_origin_px);
    };
    CHECK(level_at_crossing(1) < level_at_crossing(0) - 10);
}

TEST_CASE("render: the camera and its software change the levels as stated") {
    const cv::Mat plain = glide_with("").image;
    CHECK(cv::norm(contrast(glide_with("--contrast 0.25").image)) == within(cv::norm(contrast(plain)) / 4, 0.02));
    CHECK(level_at(glide_with("--flicker 0.2", 0), {}) != level_at(glide_with("--flicker 0.2", 1), {}));
    CHECK(cv::boundingRect(glide_with("--border 9").image) == cv::Rect(9, 9, 462, 222));
    CHECK(glide_with("--bits 16").image.at<std::uint16_t>(0, 0) == 190 * 257);
    CHECK(glide_with("--bits 12").image.at<std::uint16_t>(0, 0) == 190 * 4095 / 255);
    const cv::Scalar amber = cv::mean(glide_with("--colour-cast amber").image);
    CHECK(amber[2] > 2 * amber[0]);

    CHECK(cv::boundingRect(glide_with("--mask black --mask-rim 0.1").image).height == within(8 + 2 * 10, 0.1));
    const cv::Mat grey = glide_with("--mask grey --noise 5").image;
    CHECK(cv::countNonZero(grey.rowRange(0, 100) != 190) == 0);

    const auto changes = [](const std::string& flags) {
        return cv::norm(glide_with("--worms none " + flags, 0).image, glide_with("--worms none " + flags, 1).image) > 0;
    };
    CHECK(changes("--burn-in time"));
    CHECK(!changes("--burn-in logo"));
    CHECK(cv::norm(glide_with("--burn-in logo").image, plain) > 0);
}

TEST_CASE("render: mixtures are valid, and between them use every flag of the rig") {
    std::set<std::string> words;
    for (std::uint64_t seed = 0; seed < 100; ++seed) {
        const RenderSettings settings = mixture_settings(seed);
        settings.validate();
        for (const std::string& word : words_of(flags_of(settings))) {
            words.insert(word);
        }
    }
    for (const RenderOption& option : render_options()) {
        CAPTURE(option.flag);
        CHECK(words.contains(option.flag) !=
              (option.flag == "--um-per-px" || option.flag == "--fps" || option.flag == "--worms"));
    }
}

TEST_CASE("render: a mixture's printed flags give the same bytes, and explicit flags win") {
    const Scratch dir;
    write_skeleton_file(recording_of({glide(3, {}, {30, 5})}), dir / "a.skel.csv");
    const auto render = [&](const std::string& name, const std::string& flags) {
        std::vector<std::string> arguments = words_of(flags);
        arguments.insert(arguments.begin(),
                         {"wormanalyzer", "render", dir / "a.skel.csv", "-o", dir / name, "--force"});
        return run(arguments);
    };
    for (const std::string seed : {"1", "2", "3"}) {
        const Outcome mixed = render("a.mkv", "--size 96x64 --um-per-px 25 --mixture " + seed);
        REQUIRE(mixed.status == 0);
        const std::size_t start = mixed.err.find("--size 96x64 --um-per-px 25 ");
        REQUIRE(start != std::string::npos);
        REQUIRE(render("b.mkv", mixed.err.substr(start, mixed.err.find('\n', start) - start)).status == 0);
        CHECK(read_bytes(dir / "a.mkv") == read_bytes(dir / "b.mkv"));
    }
    CHECK(render("a.avi", "--mixture -1").status == 2);
    CHECK(render("a.avi", "--bits 12").status == 2);
}

TEST_CASE("render: the command writes a wrong rate, numbered images and a stage log") {
    const Scratch dir;
    write_skeleton_file(recording_of({glide(11, {500, 70}, {-100, 0})}), dir / "a.skel.csv");
    const auto render = [&](const std::string& name) {
        return run({"wormanalyzer", "render", dir / "a.skel.csv", "-o", dir / name, "--force", "--size", "101x51",
                    "--um-per-px", "20", "--view", "steps", "--stated-fps", "66", "--stage-log", dir / "stage.csv"})
            .status;
    };
    REQUIRE(render("a.avi") == 0);
    CHECK(open_frame_source(dir / "a.avi")->frames_per_second() == 66);
    const std::vector<std::string> log = words_of(read_bytes(dir / "stage.csv"));
    CHECK(log.at(0) == "frame,t,x_um,y_um");
    CHECK(log.at(11) == "10,2.000000,-1000.000,-430.000");

    REQUIRE(render("images/%d.jpg") == 0);
    CHECK(std::filesystem::exists(dir / "images/9.jpg"));
    CHECK(open_frame_source(dir / "images")->estimated_frame_count() == 11);
    CHECK(!open_frame_source(dir / "images")->frames_per_second());
    CHECK(render("images/%d.tif") == 2);
}

TEST_CASE("render: each scene's worms touch and leave the view only if they are meant to") {
    for (std::uint64_t seed = 0; seed < std::uint64_t{3} * behaviour_count; ++seed) {
        const Scene scene = make_scene(seed);
        CAPTURE(scene.description);
        const Staging staging(scene.recording, scene.settings);
        const int border = scene.settings.border_px;
        const cv::Rect2d view(border, border, scene.settings.width_px - 2 * border,
                              scene.settings.height_px - 2 * border);
        const std::size_t last = scene.recording.tracks.size() - 1;
        bool leaves = false;
        double gap_bl = 1;
        for (std::int64_t index = 0; index < staging.frame_count(); index += 1 + staging.frame_count() / 60) {
            const auto midline = [&](std::size_t track) {
                return staging.posture(track, index).value_or(Frame{}).midline.value_or(Midline{});
            };
            CHECK(arc_length(midline(last)) == within(staging.worm_px(), 0.02));
            leaves |= !std::ranges::all_of(midline(last), [&](Point point) {
                return view.contains({point.x, point.y});
            });
            if (last == 1) {
                gap_bl = std::min(gap_bl, gap_between(midline(0), midline(1)) / staging.worm_px());
            }
        }
        const Behaviour kind = scene.behaviour;
        CHECK(leaves == (kind == Behaviour::leaving || kind == Behaviour::passer_by));
        if (kind != Behaviour::passer_by) {
            CHECK((gap_bl < 0.08) == (last == 1));
            CHECK((gap_bl < 0.03) == (kind == Behaviour::crossing));
        }
    }
}
