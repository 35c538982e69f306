#include <opencv2/imgproc.hpp>

#include "analyzer/view/view_watch.hpp"
#include "tests/support/synthetic_wave.hpp"
#include "tests/support/test_support.hpp"

namespace wormgait::test {
namespace {

constexpr int frame_count = 200;
constexpr double fps = 10;
const cv::Size picture{640, 480};

using Stage = std::function<Point(int)>;  ///< The true shift of each frame.

Point at_rest(int /*frame*/) { return {}; }

SyntheticWave crawler(Point origin = {200, 240}, double heading_rad = 0.5) {
    return {
        .length = 100, .unit = Unit::px, .heading_rad = heading_rad, .origin = origin, .fps = fps, .jitter_bl = 0.002};
}

/// The worm as the camera sees it, in the frames from `begin` up to `end`.
Tracklet seen(const SyntheticWave& wave, const Stage& stage, int begin = 0, int end = frame_count) {
    Tracklet tracklet{.length_px = wave.length};
    const Recording recording = wave.recording();
    for (int frame = begin; frame < end; ++frame) {
        Polyline midline = resample_evenly(*recording.tracks[0].frames.at(frame).midline, 49);
        for (Point& point : midline) {
            point -= stage(frame);
        }
        tracklet.sightings.push_back({frame, frame / fps, Status::ok, centroid(midline), midline});
    }
    return tracklet;
}

/// A stage that takes `share` of a worm's travel away.
Stage following(const SyntheticWave& wave, double share = 1, int every = 1) {
    return [=](int frame) {
        const double cycles = wave.frequency_hz * (frame - frame % every) / fps;
        return (centroid(wave.midline(cycles)) - centroid(wave.midline(0))) * share;
    };
}

std::vector<double> times() {
    std::vector<double> times_s(frame_count);
    std::ranges::generate(times_s, [frame = 0]() mutable { return frame++ / fps; });
    return times_s;
}

BackgroundMotion unmoved(Footing footing) { return {ViewPath(frame_count), std::vector(frame_count, footing)}; }

ViewVerdict judge(const std::vector<Tracklet>& worms, Footing footing = Footing::none) {
    return judge_view(unmoved(footing), call_witnesses(worms), picture);
}

bool is_still(const ViewVerdict& verdict) {
    return verdict.path_known && verdict.path.shifts == ViewPath(frame_count).shifts &&
           verdict.path.cuts == ViewPath(frame_count).cuts;
}

/// The largest move of the view that is neither accounted for nor cut.
double worst_leak(const ViewPath& path, const Stage& stage) {
    double worst = 0;
    for (int i = 1; i < std::ssize(path.cuts); ++i) {
        const double error = distance(path.shifts[i] - path.shifts[i - 1], stage(i) - stage(i - 1));
        worst = std::max(worst, path.cuts[i] ? 0 : error);
    }
    return worst;
}

Stage jump_by(Point size, int frames) {
    return [=](int frame) { return size * std::clamp((frame - 100.0) / frames, 0.0, 1.0); };
}

TEST_CASE("view: a still camera on blank agar is still, whether the worm crawls, reverses, slips or rests") {
    for (const double frequency_hz : {0.3, -0.5, 0.0}) {
        SyntheticWave wave = crawler();
        wave.frequency_hz = frequency_hz;
        CHECK(is_still(judge({seen(wave, at_rest)})));
        CHECK(is_still(judge({seen(wave, following(wave, 0.7))})));
    }
}

TEST_CASE("view: a followed crawler has no path, even under dust that stays put") {
    const SyntheticWave wave = crawler();
    for (const int every : {1, 3, 8}) {
        CAPTURE(every);
        CHECK_FALSE(judge({seen(wave, following(wave, 1, every))}).path_known);
        CHECK_FALSE(judge({seen(wave, following(wave, 1, every))}, Footing::resting).path_known);
    }
    const Stage stage = following(wave);
    CHECK_FALSE(judge({seen(wave, stage), seen(crawler({400, 100}, 2.5), stage)}).path_known);
    CHECK_FALSE(judge({seen(wave, stage), seen(crawler({400, 100}), stage)}).path_known);
}

TEST_CASE("view: a drift across the worm's way is noticed") {
    CHECK_FALSE(judge({seen(crawler({200, 240}, 0), [](int frame) { return Point{0, 1.2 * frame}; })}).path_known);
}

TEST_CASE("view: swimmers that hardly travel are not taken to be followed, unless one is held in the middle") {
    const auto swimmer = [](Point place) {
        SyntheticWave wave = crawler();
        wave.wavelength_bl = 1.5;
        wave.swing_rad = 0.7;
        wave.frequency_hz = 1.2;
        const Stage slip = following(wave);
        return seen(wave, [=](int frame) { return slip(frame) + centroid(wave.midline(0)) - place; });
    };
    CHECK(is_still(judge({swimmer({100, 100})})));
    CHECK(is_still(judge({swimmer({320, 240}), swimmer({500, 100})})));
    CHECK_FALSE(judge({swimmer({320, 240})}).path_known);
}

TEST_CASE("view: a jump on blank agar is cut out and closed up") {
    for (const auto& jump : {std::pair(Point{200, -50}, 1), {{-150, 0}, 5}, {{0, 12}, 1}, {{40, 40}, 20}}) {
        const Point size = jump.first;
        const int frames = jump.second;
        CAPTURE(frames);
        const Stage stage = jump_by(size, frames);
        const ViewVerdict verdict = judge({seen(crawler(), stage)}, Footing::resting);
        CHECK(verdict.path_known);
        CHECK(worst_leak(verdict.path, stage) < 1e-9);
        CHECK(distance(verdict.path.shifts.back(), size) < 3);
        CHECK(std::ranges::count(verdict.path.cuts, true) <= frames + 8);
    }
}

TEST_CASE("view: a jump that breaks every track is found from the worms together") {
    const Stage stage = jump_by({180, 60}, 3);
    std::vector<Tracklet> worms;
    for (const double heading_rad : {0.0, 2.0, 4.0}) {
        const SyntheticWave wave = crawler(Point{320, 240} + direction(heading_rad) * 90, heading_rad);
        worms.push_back(seen(wave, stage, 0, 101));
        worms.push_back(seen(wave, stage, 103));
    }
    const ViewVerdict verdict = judge(worms);
    CHECK(worst_leak(verdict.path, stage) < 1e-9);
    CHECK(distance(verdict.path.shifts.back(), stage(frame_count)) < 3);
}

TEST_CASE("view: one worm's leap is no jump if the others do not share it") {
    CHECK(is_still(judge({seen(crawler(), jump_by({80, 0}, 1)), seen(crawler({400, 100}, 2), at_rest)})));
}

/// Films textured agar through a lens with more and darker spots than the agar has, and returns what the watch finds.
BackgroundMotion watch(const Stage& stage, double texture, int depth = CV_8U) {
    cv::RNG random(7);
    cv::Mat1f plate(600, 800);
    random.fill(plate, cv::RNG::NORMAL, 0, texture);
    cv::GaussianBlur(plate, plate, {}, 2);
    cv::Mat1f lens(240, 320, 150.0F);
    for (int i = 0; i < 25; ++i) {
        cv::circle(lens, {random.uniform(0, 320), random.uniform(0, 240)}, 3, 90, cv::FILLED);
    }
    BackgroundWatch watch(8);
    cv::Mat1f image;
    cv::Mat1f noise(lens.size());
    cv::Mat luma;
    for (int frame = 0; frame < 130; ++frame) {
        cv::getRectSubPix(plate, lens.size(), cv::Point2d(300 + stage(frame).x, 300 + stage(frame).y), image);
        random.fill(noise, cv::RNG::NORMAL, 0, 2);
        cv::Mat(image + lens + noise).convertTo(luma, depth, depth == CV_8U ? 1 : 100);
        watch.add(luma, frame, {});
    }
    return watch.finish(130);
}

TEST_CASE("view: the background gives the stage's moves, and dust on the optics does not hold it back") {
    const std::vector<Stage> stages{jump_by({170, -40}, 1),
                                    [](int i) {
                                        return Point{0.02 * i, -0.01 * i} * 2;
                                    },
                                    [](int i) {
                                        return Point{2.3 * i, 30 * std::sin(i / 15.0)};
                                    }};
    for (const Stage& stage : stages) {
        for (const int depth : {CV_8U, CV_16U}) {
            const BackgroundMotion motion = watch(stage, 40, depth);
            CHECK(distance(motion.path.shifts.back(), stage(129)) < 0.6);
            CHECK(worst_leak(motion.path, stage) < 0.6);
        }
    }
}

TEST_CASE("view: a background that never moves gives no shift at all") {
    for (const double texture : {0, 40}) {
        const BackgroundMotion motion = watch(at_rest, texture);
        CHECK(motion.path.shifts == ViewPath(130).shifts);
        CHECK(motion.footings.back() == Footing::resting);
    }
}

TEST_CASE("view: a stage log is read by frame or by time, in any unit, and interpolated") {
    const Scratch scratch;
    const auto read = [&](const std::string& text, std::optional<double> um_per_px = 5) {
        write_file(scratch / "log.csv", text);
        return StageLog(scratch / "log.csv", um_per_px).path(times()).shifts[50];
    };
    for (const char* text : {"frame,x_px,y_px\n0,7,7\n200,47,-13\n", "T;X_um;Y_um\r\n0;0;0\r\n5;;\r\n20,0;200;-100\r\n",
                             "time,x_mm,y_mm\n-20,0,0\n20,0.4,-0.2\n", "frame,x,y\n0,0,0\n200,200,-100\n"}) {
        CHECK(distance(read(text), {10, -5}) < 1e-9);
    }
    const auto refusal = [&](const std::string& text) { return error_of([&] { read(text, std::nullopt); }); };
    CHECK(contains(refusal("frame,x_um,y_um\n0,0,0\n200,1,1\n"), "--um-per-px"));
    CHECK(contains(refusal("frame,x,y\n0,0,0\n150,1,1\n"), "from 0 to 150"));
    CHECK(contains(refusal("t,x,y\n1000,0,0\n1020,1,1\n"), "covers it"));
    CHECK(contains(refusal("frame,x,y\n0,0,0\n200,1,1\n100,2,2\n"), "does not rise"));
    CHECK(contains(refusal("frame,x,y\n0,0,0\n200,1,\n"), "missing"));
    CHECK(contains(refusal("frame,x,y\n0,0,0\n"), "two rows"));
    CHECK(contains(refusal("x,y\n0,0\n"), "frame"));
    CHECK(contains(refusal("frame,a,b\n0,0,0\n"), "x_um"));
}

TEST_CASE("view: the worm's sliding sets a log's axes right, and exposes a wrong scale") {
    const SyntheticWave wave = crawler();
    const Stage stage = following(wave);
    const auto orient = [&](const std::function<Point(Point)>& convention) {
        ViewPath logged(frame_count);
        for (int frame = 0; frame < frame_count; ++frame) {
            logged.shifts[frame] = convention(stage(frame));
        }
        return orient_log(logged, unmoved(Footing::none), call_witnesses(std::vector{seen(wave, stage)}), "log");
    };
    CHECK(orient([](Point p) { return p; }).axes == "x,y");
    CHECK(orient([](Point p) { return p * -1; }).axes == "-x,-y");
    CHECK(orient([](Point p) { return Point{p.x, -p.y}; }).axes == "x,-y");
    CHECK(worst_leak(orient(perpendicular).path, stage) < 1e-9);
    for (const double scale : {0.0, 0.2, 2.0, 1000.0}) {
        CHECK(contains(error_of([&] { orient([&](Point p) { return p * scale; }); }), "does not fit"));
    }
}

}  // namespace
}  // namespace wormgait::test
