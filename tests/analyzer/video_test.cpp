#include <fmt/core.h>
#include <tiffio.h>

#include <algorithm>
#include <opencv2/imgproc.hpp>

#include "analyzer/track/ledger.hpp"
#include "analyzer/video/frame_source.hpp"
#include "analyzer/video/recordings.hpp"
#include "analyzer/video/video_writer.hpp"
#include "common/experiment/sample_sheet.hpp"
#include "common/support/parallel.hpp"
#include "tests/support/test_support.hpp"

using namespace wormgait;
using namespace wormgait::test;

namespace {

/// A picture whose left edge tells its number, with a moving disc so that codecs have something to predict.
cv::Mat picture(int number, cv::Size size = {64, 48}) {
    cv::Mat image(size, CV_8UC1, cv::Scalar(20 + 2 * number));
    cv::circle(image, {30 + number % 20, 15}, 8, cv::Scalar(240), cv::FILLED, cv::LINE_AA);
    return image;
}

Path write_video(const Path& path, int count, double rate = 30, cv::Size size = {64, 48}) {
    VideoWriter writer(path, rate, size);
    for (int number = 0; number < count; ++number) {
        writer.write(picture(number, size));
    }
    writer.finish();
    return path;
}

void write_pgm(const Path& path, const cv::Mat& image) {
    write_file(path,
               fmt::format("P5 {} {} 255\n", image.cols, image.rows) + std::string(image.datastart, image.dataend));
}

Path convert(const Path& from, const std::vector<std::string>& options, const Path& to) {
    std::vector<std::string> command{"ffmpeg", "-v", "error", "-i", from};
    command.insert(command.end(), options.begin(), options.end());
    command.push_back(to);
    REQUIRE(run(command).err == "");
    return to;
}

struct Read {
    explicit Read(const Path& path) {
        const auto source = open_frame_source(path);
        rate = source->frames_per_second();
        while (auto frame = source->next()) {
            good += frame->luma.empty() ? 0 : 1;
            frames.push_back(std::move(*frame));
        }
        for (const std::string& warning : source->warnings()) {
            warnings += warning;
        }
    }

    [[nodiscard]] double error(int index, const cv::Mat& expected) const {
        return cv::norm(frames.at(index).luma, expected, cv::NORM_INF);
    }

    std::vector<VideoFrame> frames;  ///< They outlive their source.
    int good = 0;
    std::optional<double> rate;
    std::string warnings;
};

/// A big-endian TIFF of 2x1 pixels with one listed page, and its pixels last, as ImageJ writes large stacks.
std::string tiff_bytes(std::string description, int bits, int format, int photometric, const std::string& pixels,
                       int side = 0) {
    std::string bytes("MM\0*\0\0\0\x08\0\x09", 10);
    const auto put = [&](std::size_t value, int size) {
        while (size-- > 0) {
            bytes += static_cast<char>(value >> (8 * size));
        }
    };
    const auto entry = [&](int tag, int type, std::size_t count, std::size_t value) {
        put(tag, 2);
        put(type, 2);
        put(count, 4);
        put(value, 4);
    };
    description.resize(100);
    constexpr int text_at = 10 + 9 * 12 + 4;
    entry(256, 4, 1, side > 0 ? side : 2);
    entry(257, 4, 1, side > 0 ? side : 1);
    entry(258, 3, 1, bits << 16);
    entry(259, 3, 1, 1 << 16);
    entry(262, 3, 1, photometric << 16);
    entry(270, 2, description.size(), text_at);
    entry(273, 4, 1, text_at + description.size());
    entry(279, 4, 1, bits / 4);
    entry(339, 3, 1, format << 16);
    put(0, 4);
    return bytes + description + pixels;
}

TEST_CASE("video: results that are kept among the images do not make a folder a changed input") {
    const Scratch scratch;
    write_file(scratch / "1.png", "an image");
    const auto print = [&] { return fingerprint(scratch.path(), {}, scratch.path()); };
    const std::string before = print();
    for (const char* result : {"worm.skel.csv", "worm.wcon", "worm.edited-1"}) {
        CAPTURE(result);
        write_file(scratch / result, "a result");
        CHECK(print() == before);
    }
    write_file(scratch / "2.png", "an image");
    CHECK(print() != before);
}

}  // namespace

TEST_CASE("video: each format gives back its frames, rate and times, with the same bytes each time") {
    const Scratch dir;
    for (const std::string extension : {".avi", ".mp4", ".mov", ".mkv", ".tif"}) {
        CAPTURE(extension);
        const Path path = write_video(dir / ("-a:b %03d 'c\"" + extension), 20, 30, {65, 49});
        CHECK(read_bytes(path) == read_bytes(write_video(dir / ("again" + extension), 20, 30, {65, 49})));
        const Read read(path);
        REQUIRE(read.good == 20);
        CHECK(read.warnings == "");
        CHECK(read.rate.value_or(0) == within(30, 1e-6));
        CHECK(open_frame_source(path)->estimated_frame_count() == 20);
        const bool h264 = extension == ".mp4" || extension == ".mov";
        for (const VideoFrame& frame : read.frames) {
            CHECK(frame.time_s.value_or(-1) == doctest::Approx(frame.index / 30.0).epsilon(1e-6));
            REQUIRE(frame.luma.size() == (h264 ? cv::Size(66, 50) : cv::Size(65, 49)));
            cv::Mat levels;
            frame.luma(cv::Rect(0, 0, 65, 49)).convertTo(levels, CV_8U, h264 ? 255.0 / 219 : 1, h264 ? -18.6 : 0);
            const double mean_error = cv::norm(levels, picture(frame.index, {65, 49}), cv::NORM_L1) / levels.total();
            CHECK(mean_error <= (h264 ? 1.9 : extension == ".avi" ? 1 : 0));
        }
    }
}

TEST_CASE("video: colour and 16 bits survive writing") {
    const Scratch dir;
    const cv::Mat red(32, 32, CV_8UC3, cv::Scalar(20, 60, 220));
    for (const std::string extension : {".avi", ".mp4", ".mkv", ".tif", ".jpg"}) {
        CAPTURE(extension);
        const Path path = dir / ("red" + extension);
        if (extension == ".jpg") {
            write_file(path, encode_jpeg(red));
        } else {
            VideoWriter writer(path, 5, red.size());
            writer.write(red);
            writer.finish();
        }
        std::string bgr = read_bytes(convert(path, {"-f", "rawvideo", "-pix_fmt", "bgr24"}, path.string() + ".raw"));
        REQUIRE(bgr.size() == 3 * red.total());
        CHECK(cv::norm(cv::Mat(red.size(), CV_8UC3, bgr.data()), red, cv::NORM_INF) <= 4);
    }
    CHECK(Read(dir / "red.tif").error(0, cv::Mat(red.size(), CV_8UC1, cv::Scalar(103))) == 0);
    cv::Mat deep;
    picture(3).convertTo(deep, CV_16U, 201);
    for (const std::string name : {"deep.mkv", "deep.tif"}) {
        VideoWriter writer(dir / name, 5, deep.size());
        writer.write(deep);
        writer.finish();
        CHECK(Read(dir / name).error(0, deep) == 0);
    }
    convert(dir / "deep.mkv", {}, dir / "1.png");
    std::filesystem::remove(dir / "deep.tif");
    CHECK(Read(dir.path()).error(0, deep) == 0);
}

TEST_CASE("video: an unfinished or refused video leaves no file") {
    const Scratch dir;
    VideoWriter(dir / "a.mp4", 10, {64, 48}).write(picture(0));
    CHECK(contains(error_of([&] { write_video(dir / "a.gif", 1); }), ".avi, .mp4"));
    CHECK(contains(error_of([&] { write_video(dir / "a.avi", 1, 0); }), "frames a second"));
    CHECK(contains(error_of([&] { write_video(dir / "a.avi", 0); }), "no frames"));
    CHECK(std::filesystem::is_empty(dir.path()));
}

TEST_CASE("video: other pixel formats, rotation, variable rates and streams with no rate") {
    const Scratch dir;
    const Path source = write_video(dir / "source.mkv", 12, 10);
    for (const std::string format : {"bgr24", "bgra", "gray"}) {
        CAPTURE(format);
        CHECK(Read(convert(source, {"-c:v", "rawvideo", "-pix_fmt", format}, dir / (format + ".avi")))
                  .error(5, picture(5)) <= 1);
    }
    CHECK(Read(convert(source, {"-c:v", "rawvideo", "-pix_fmt", "yuyv422"}, dir / "packed.avi")).error(5, picture(5)) <=
          1);

    const Path turned =
        convert(write_video(dir / "a.mp4", 3), {"-c", "copy", "-metadata:s:v", "rotate=90"}, dir / "b.mp4");
    CHECK(Read(turned).error(1, Read(convert(turned, {"-c:v", "ffv1"}, dir / "upright.mkv")).frames.at(1).luma) == 0);

    const Read uneven(convert(source, {"-vf", "select='not(between(n,3,6))'", "-vsync", "vfr"}, dir / "uneven.mp4"));
    REQUIRE(uneven.good == 8);
    CHECK(uneven.frames[2].time_s.value_or(0) == doctest::Approx(0.2));
    CHECK(uneven.frames[3].time_s.value_or(0) == doctest::Approx(0.7));
    CHECK(uneven.warnings == "");

    const Read bare(convert(source, {}, dir / "bare.mjpeg"));
    CHECK(bare.good == 12);
    CHECK(!bare.rate);
    CHECK(!bare.frames[1].time_s);
    CHECK(Read(convert(source, {}, dir / "bare.h264")).frames.at(11).time_s.value_or(0) == doctest::Approx(1.1));

    std::string avi = read_bytes(write_video(dir / "a.avi", 3));
    avi.replace(32, 4, 4, '\0').replace(avi.find("vids") + 20, 8, 8, '\0');
    write_file(dir / "a.avi", avi);
    CHECK(!Read(dir / "a.avi").rate);
}

TEST_CASE("video: a truncated recording yields its good frames and a warning") {
    const Scratch dir;
    for (const std::string name : {"a.avi", "a.mp4", "a.mkv", "a.tif"}) {
        CAPTURE(name);
        const std::string bytes = read_bytes(write_video(dir / name, 100));
        const Read whole(dir / name);
        write_file(dir / ("cut" + name), bytes.substr(0, bytes.size() * 3 / 4));
        const Read cut(dir / ("cut" + name));
        CHECK(cut.good > 30);
        CHECK(cut.good < 90);
        CHECK(contains(cut.warnings, "truncated"));
        for (const VideoFrame& frame : cut.frames) {
            CHECK((frame.luma.empty() || whole.error(std::lround(frame.time_s.value_or(0) * 30), frame.luma) == 0));
        }
        int samples = 0;
        sample_frames(dir / ("cut" + name), 8, [&](const VideoFrame&) { ++samples; });
        CHECK(samples >= 5);
    }
}

TEST_CASE("video: a damaged frame keeps its place") {
    const Scratch dir;
    std::string bytes = read_bytes(write_video(dir / "a.avi", 10));
    std::size_t start = 0;
    for (int frame = 0; frame <= 4; ++frame) {
        start = bytes.find("\xff\xd8\xff", start + 1);
    }
    const std::size_t size = bytes.find("\xff\xd9", start) - start;
    write_file(dir / "a.avi", bytes.replace(start, size, size, 'x'));
    const Read read(dir / "a.avi");
    REQUIRE(read.frames.size() == 10);
    CHECK(read.good == 9);
    CHECK(read.frames[4].luma.empty());
    CHECK(contains(read.warnings, "frame 4"));
}

TEST_CASE("video: frames lost with the container's own marks do not go unreported") {
    const Scratch dir;
    for (const std::string name : {"a.avi", "a.mkv"}) {
        CAPTURE(name);
        std::string bytes = read_bytes(write_video(dir / name, 200));
        const std::size_t chunk = name == "a.avi" ? bytes.find("00dc", bytes.size() / 2) : bytes.size() / 2;
        write_file(dir / name, bytes.replace(chunk, 200, 200, '\0'));
        const Read read(dir / name);
        CHECK(read.good > 150);
        CHECK(read.frames.size() < 200);
        CHECK(contains(read.warnings, "missing"));
    }
}

TEST_CASE("video: a tiled, compressed BigTIFF with its colours in separate planes") {
    const Scratch dir;
    const cv::Mat whole = picture(5);
    TIFF* file = TIFFOpen((dir / "a.tif").c_str(), "w8");
    for (const auto& [tag, value] : {std::pair(TIFFTAG_IMAGEWIDTH, 50),
                                     {TIFFTAG_IMAGELENGTH, 40},
                                     {TIFFTAG_TILEWIDTH, 16},
                                     {TIFFTAG_TILELENGTH, 16},
                                     {TIFFTAG_BITSPERSAMPLE, 8},
                                     {TIFFTAG_SAMPLESPERPIXEL, 3},
                                     {TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_RGB},
                                     {TIFFTAG_PLANARCONFIG, PLANARCONFIG_SEPARATE},
                                     {TIFFTAG_COMPRESSION, COMPRESSION_LZW}}) {
        TIFFSetField(file, tag, value);
    }
    constexpr int tiles_in_plane = 4 * 3;
    for (int tile = 0; tile < 3 * tiles_in_plane; ++tile) {
        const double red_only = tile < tiles_in_plane ? 1 : 0;
        const cv::Mat part = whole(cv::Rect(tile % 4 * 16, tile / 4 % 3 * 16, 16, 16)).clone() * red_only;
        TIFFWriteEncodedTile(file, tile, part.data, 256);
    }
    TIFFClose(file);
    CHECK(Read(dir / "a.tif").error(0, whole(cv::Rect(0, 0, 50, 40)) * 0.299) <= 1);
}

TEST_CASE("video: what is no recording is refused by name") {
    const Scratch dir;
    write_video(dir / "real.avi", 3);
    write_file(dir / "list.avi", "ffconcat version 1.0\nfile real.avi\n");
    write_file(dir / "text.mp4", "not a video");
    write_file(dir / "empty.avi", "");
    write_file(dir / "huge.tif", tiff_bytes("", 8, 1, 1, "ab", 20000));
    write_file(dir / "channels.tif", tiff_bytes("ImageJ=1\nimages=2\nchannels=2\n", 8, 1, 1, "abcd"));
    std::filesystem::create_directory(dir / "nothing");
    for (const auto& [name, cause] : std::vector<std::pair<std::string, std::string>>{{"list.avi", "not a video"},
                                                                                      {"text.mp4", "not a video"},
                                                                                      {"empty.avi", "is empty"},
                                                                                      {"absent.avi", "No such file"},
                                                                                      {"huge.tif", "100 megapixels"},
                                                                                      {"channels.tif", "hyperstack"},
                                                                                      {"nothing", "holds no video"}}) {
        const Path path = dir / name;
        const std::string message = error_of([&] { open_frame_source(path); });
        CAPTURE(message);
        CHECK((contains(message, name) && contains(message, cause)));
    }
}

TEST_CASE("video: TIFFs from ImageJ, with inverted levels and with floating point") {
    const Scratch dir;
    const auto read = [&](const std::string& bytes) {
        write_file(dir / "a.tif", bytes);
        return Read(dir / "a.tif");
    };
    const Read imagej =
        read(tiff_bytes("ImageJ=1\nimages=4\nfinterval=50\ntunit=ms\n", 16, 1, 1, "aaaabbbb\1\2\3\4dd"));
    REQUIRE(imagej.good == 3);
    CHECK(imagej.frames[2].luma.at<std::uint16_t>(1) == 0x0304);
    CHECK(imagej.frames[2].time_s.value_or(0) == doctest::Approx(0.1));
    CHECK(contains(imagej.warnings, "truncated"));

    const Read inverted = read(tiff_bytes("ImageJ=1\nfps=7\n", 8, 1, 0, "\1\2"));
    CHECK(inverted.frames.at(0).luma.at<std::uint8_t>(0) == 254);
    CHECK(!inverted.rate);

    // 1, 2 and then 1.5, 2: both frames must be on one scale.
    const Read real =
        read(tiff_bytes("ImageJ=1\nimages=2\n", 32, 3, 1, {"\x3f\x80\0\0\x40\0\0\0\x3f\xc0\0\0\x40\0\0\0", 16}));
    CHECK(real.error(0, cv::Mat_<std::uint16_t>({1, 2}, {21845, 43690})) <= 1);
    CHECK(real.error(1, cv::Mat_<std::uint16_t>({1, 2}, {32768, 43690})) <= 1);
}

TEST_CASE("video: a folder of images is read in natural order, whatever else it holds") {
    const Scratch dir;
    for (int number = 1; number <= 12; ++number) {
        write_pgm(dir / fmt::format("f{}.pgm", number), picture(number, {60 + number, 48}));
    }
    for (const auto& [number, extension] : {std::pair(2, "png"), {3, "bmp"}, {4, "tif"}, {5, "jpg"}}) {
        const Path original = dir / fmt::format("f{}.pgm", number);
        convert(original, {"-q:v", "1"}, dir / fmt::format("f{}.{}", number, extension));
        std::filesystem::remove(original);
    }
    std::filesystem::remove(dir / "f7.pgm");
    write_file(dir / "f9.pgm", "P5 69 48 255\nshort");
    write_file(dir / "notes1.txt", "N2");
    write_pgm(dir / "background.pgm", picture(0));
    const Read read(dir.path());
    REQUIRE(read.frames.size() == 12);
    CHECK(!read.rate);
    for (const int number : {1, 2, 3, 4, 5, 6, 8, 10, 11, 12}) {
        CHECK(read.error(number - 1, picture(number, {60 + number, 48})) <= (number == 5 ? 15 : 0));
    }
    CHECK(read.good == 10);
    for (const char* part : {"background.pgm", "frame 6", "f9.pgm"}) {
        CHECK(contains(read.warnings, part));
    }
}

TEST_CASE("video: samples start with the first frame and are spread, on any number of threads") {
    const Scratch dir;
    const Path source = write_video(dir / "a.mkv", 100);
    const std::vector<Path> paths{
        source,
        write_video(dir / "a.avi", 100),
        write_video(dir / "a.tif", 100),
        convert(source, {"-g", "25", "-pix_fmt", "yuvj420p"}, dir / "a.mp4"),
        convert(source, {"-g", "25", "-pix_fmt", "yuvj420p", "-c:v", "libx264"}, dir / "a.ts"),
        convert(source, {}, dir / "a.mjpeg")};
    std::vector<std::vector<int>> levels(paths.size());
    parallel_for(paths.size(), 2, [&](std::size_t i) {
        sample_frames(paths[i], 10, [&](const VideoFrame& frame) { levels[i].push_back(frame.luma.at<uchar>(44, 2)); });
    });
    for (std::size_t i = 0; i < paths.size(); ++i) {
        CAPTURE(paths[i]);
        REQUIRE(levels[i].size() == 10);
        CHECK(levels[i].front() <= 21);
        CHECK(levels[i].back() >= 170);
        CHECK(std::ranges::is_sorted(levels[i]));
    }
}

TEST_CASE("video: a folder stands for the recordings in it") {
    const Scratch dir;
    for (const char* name : {"w10.avi", "w2.MP4", "s1.tif", "s2.tif"}) {
        write_video(dir / name, 2);
    }
    for (const char* name : {"day.1/1.pgm", "day.1/2.pgm", "plate1.pgm", "plate2.pgm", "figures/plot.pgm"}) {
        write_pgm(dir / name, picture(0));
    }
    std::vector<std::string> names;
    for (const Path& path : find_recordings({dir.path(), dir / "day.1/", dir / "figures/.", dir / "absent.avi"})) {
        names.push_back(result_name(path));
    }
    CHECK(names == std::vector<std::string>{"day.1", "s1", "s2", "w2", "w10", "figures", "absent"});
    CHECK(find_recordings({dir / "day.1"}) == std::vector{dir / "day.1"});
}

TEST_CASE("video: the real recordings are read whole" * needs_data()) {
    const std::vector<std::tuple<std::string, int, double>> recordings{
        {"crawl-crops/frames", 1000, 0}, {"crawl-crops/padded.avi", 1000, 15}, {"darkfield-coils/video.avi", 1500, 66},
        {"masked/video.avi", 563, 15},   {"lawn-edge/frames", 130, 0},         {"swim-five/frames", 30, 0},
        {"tiff-stack/video.tif", 47, 0}};
    for (const auto& recording : recordings) {
        const Path path = data_path("videos") / std::get<0>(recording);
        CAPTURE(path);
        const Read read(path);
        CHECK(read.good == std::get<1>(recording));
        CHECK(read.rate.value_or(0) == std::get<2>(recording));
        CHECK(read.warnings == "");
        int samples = 0;
        sample_frames(path, 16, [&](const VideoFrame&) { ++samples; });
        CHECK(samples == 16);
    }
}
