#include <atomic>
#include <opencv2/core.hpp>
#include <thread>

#include "analyzer/video/frame_source.hpp"
#include "analyzer/video/video_writer.hpp"
#include "common/support/error.hpp"
#include "tests/support/test_support.hpp"

namespace wormgait::test {
namespace {

/// Endless, unless it fails at `failing`.
struct CountingSource final : FrameSource {
    std::atomic<std::int64_t>& made;
    std::int64_t failing;

    CountingSource(std::atomic<std::int64_t>& count, std::int64_t fail_at) : made(count), failing(fail_at) {}

    std::optional<VideoFrame> next() override {
        if (made == failing) {
            throw InputError("broken");
        }
        return VideoFrame{.index = made++};
    }
    [[nodiscard]] std::optional<double> frames_per_second() const override { return 10; }
    [[nodiscard]] std::int64_t estimated_frame_count() const override { return 0; }
    [[nodiscard]] std::vector<std::string> warnings() const override { return {}; }
};

TEST_CASE("reading ahead starts once a core is spare, stays a few frames ahead, and can be abandoned") {
    std::atomic<std::int64_t> made{0};
    bool spare = false;
    auto source = read_ahead(std::make_unique<CountingSource>(made, -1), [&] { return spare; });
    for (std::int64_t index = 0; index < 500; ++index) {
        spare = index >= 20;
        REQUIRE(source->next().value().index == index);
        REQUIRE(made <= index + (spare ? 9 : 1));
    }
    while (made <= 500) {
        std::this_thread::yield();
    }
    source.reset();
    CHECK(made <= 509);
}

TEST_CASE("reading ahead gives the frames before a failure, and then the failure") {
    std::atomic<std::int64_t> made{0};
    const auto source = read_ahead(std::make_unique<CountingSource>(made, 3), [] { return true; });
    for (std::int64_t index = 0; index < 3; ++index) {
        CHECK(source->next().value().index == index);
    }
    CHECK(error_of([&] { source->next(); }) == "broken");
}

TEST_CASE("frames read by index are those of a reading from the start") {
    const Scratch scratch;
    VideoWriter writer(scratch / "stack.tif", 10, {64, 48});
    for (int frame = 0; frame < 60; ++frame) {
        cv::Mat image(48, 64, CV_8U, cv::Scalar(200));
        image(cv::Rect(frame, 10, 4, 20)) = 30;
        writer.write(image);
    }
    writer.finish();
    const auto convert = [&](const std::string& name, std::vector<std::string> options) {
        options.insert(options.begin(), {"ffmpeg", "-f", "lavfi", "-i", "testsrc=s=64x48:r=10:d=6"});
        options.push_back(scratch / name);
        REQUIRE(run(options).status == 0);
    };
    convert("closed.mp4", {"-g", "10"});
    convert("open.mkv", {"-x264-params", "keyint=10:open-gop=1:b-adapt=0"});
    convert("reordered.avi", {"-c:v", "mpeg4", "-g", "10", "-bf", "2"});
    convert("intra.avi", {"-c:v", "mjpeg"});
    std::filesystem::create_directory(scratch / "images");
    convert("images/%d.png", {});
    REQUIRE(run({"ffmpeg", "-ss", "0.45", "-i", scratch / "closed.mp4", "-c", "copy", scratch / "edited.mp4"}).status ==
            0);

    const std::vector<std::int64_t> wanted{3, 4, 19, 20, 41, 54, 1000};
    for (const Path& input : list_folder(scratch.path())) {
        CAPTURE(input);
        std::vector<cv::Mat> all;
        for (const auto source = open_frame_source(input); const auto frame = source->next();) {
            all.push_back(frame->luma.clone());
        }
        std::size_t seen = 0;
        read_frames(input, wanted, [&](const VideoFrame& frame) {
            REQUIRE(frame.index == wanted[seen++]);
            CHECK(cv::norm(frame.luma, all.at(frame.index)) == 0);
        });
        CHECK(seen == wanted.size() - 1);
    }
}

}  // namespace
}  // namespace wormgait::test
