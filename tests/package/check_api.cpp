// Built against the installed library by package_test.py. Usage: check_api VIDEO OUTPUT.skel.csv

#include <cmath>
#include <iostream>
#include <wormgait/wormgait.hpp>

namespace wg = wormgait::api;

namespace {

void expect_error(const std::string& words, const auto& action) {
    try {
        action();
    } catch (const std::runtime_error& error) {
        if (std::string(error.what()).find(words) != std::string::npos) {
            return;
        }
        throw;
    }
    throw std::logic_error("no error that says: " + words);
}

void check_refusals(const wg::Recording& sound, const std::string& video) {
    const auto refuses = [&](const std::string& words, const auto& spoil) {
        wg::Recording recording = sound;
        spoil(recording, recording.tracks.at(0).frames.at(5));
        expect_error(words, [&] { wg::measure(recording); });
        expect_error(words, [&] { wg::write_recording(recording, "refused.skel.csv"); });
    };
    refuses("one of: um px bl", [](auto& recording, auto&) { recording.unit = "mm"; });
    refuses("must rise", [](auto&, auto& frame) { frame.time_s = 0; });
    refuses("status ok or coiled", [](auto&, auto& frame) { frame.midline.reset(); });
    refuses("finite", [](auto&, auto& frame) { frame.midline = wg::Midline{{{NAN, 0}}}; });
    refuses("extra_columns", [](auto&, auto& frame) { frame.extras.resize(99, 1); });
    expect_error("two points", [] { wg::to_midline({{1, 1}}); });
    expect_error("no setting", [&] { wg::track(video, {{"scale", "3"}}); });
    expect_error("fps is '-1'", [&] { wg::track(video, {{"fps", "-1"}}); });
    expect_error("The presets are", [] { wg::simulate("sideways"); });
}

}  // namespace

int main(int /*argc*/, char** argv) {
    try {
        wg::write_recording(wg::track(argv[1], {{"fps", "10"}, {"um_per_px", "16"}}).recording, argv[2]);
        const wg::Recording recording = wg::read_recording(argv[2]);
        check_refusals(recording, argv[1]);
        std::cout << wg::measure(recording).at(0).summary.at("forward").at("speed").mean << ' '
                  << wg::to_midline({{0, 0}, {1000, 0}})[1].x << '\n';
    } catch (const std::exception& error) {
        std::cerr << error.what() << '\n';
        return 1;
    }
}
