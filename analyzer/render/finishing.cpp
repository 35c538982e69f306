#include "analyzer/render/finishing.hpp"

#include <fmt/core.h>

#include <array>
#include <opencv2/imgproc.hpp>

namespace wormgait {
namespace {

void burn_in(cv::Mat_<float>& levels, double time_s, const RenderSettings& settings) {
    const double scale = std::max(0.35, levels.rows / 800.0);
    const int unit = cvRound(20 * scale);
    const int stroke = std::max(1, unit / 8);
    cv::Mat_<std::uint8_t> ink(levels.size(), 0);
    if (settings.burn_in != BurnIn::logo) {
        const std::string text = fmt::format("{:02.0f}:{:06.3f}", std::floor(time_s / 60), std::fmod(time_s, 60));
        cv::putText(ink, text, {unit, 2 * unit}, cv::FONT_HERSHEY_SIMPLEX, scale, 255, stroke, cv::LINE_AA);
    }
    if (settings.burn_in != BurnIn::time) {
        // The script S is as near to a worm as a logo gets.
        const cv::Point centre(levels.cols - 7 * unit, levels.rows - 2 * unit);
        cv::circle(ink, centre, 3 * unit / 2, 255, stroke, cv::LINE_AA);
        cv::putText(ink, "S Lab", centre + cv::Point(-3 * unit / 4, 3 * unit / 4), cv::FONT_HERSHEY_SCRIPT_SIMPLEX,
                    1.5 * scale, 255, 3 * stroke / 2, cv::LINE_AA);
    }
    const bool dark_ground = settings.polarity == WormShade::light || settings.mask == BackgroundMask::black;
    cv::Mat_<float> cover;
    ink.convertTo(cover, CV_32F, 1.0 / 255);
    levels += cover.mul((dark_ground ? 255 : 0) - levels);
}

cv::Mat tinted(const cv::Mat& levels, ColourCast cast) {
    static constexpr std::array<std::array<double, 3>, 4> blue_green_red{
        {{1, 1, 1}, {0.45, 0.9, 1.15}, {0.4, 1.1, 0.45}, {1.15, 0.8, 0.5}}};
    std::array<cv::Mat, 3> planes;
    for (std::size_t i = 0; i < planes.size(); ++i) {
        levels.convertTo(planes[i], CV_8U, blue_green_red.at(static_cast<std::size_t>(cast))[i]);
    }
    cv::Mat picture;
    cv::merge(planes, picture);
    return picture;
}

}  // namespace

void mask_background(cv::Mat_<float>& levels, const Opacity& scene, double worm_px, const RenderSettings& settings) {
    constexpr double faintest_kept = 0.25;  // Below the opacity of the head.
    cv::Mat gap_px;
    cv::distanceTransform(scene < faintest_kept, gap_px, cv::DIST_L2, cv::DIST_MASK_3);
    const double grey =
        settings.mask == BackgroundMask::grey ? clear_level(settings.polarity) * (1 - settings.uneven_light / 3) : 0;
    levels.setTo(grey, gap_px > std::min(settings.mask_rim_bl * worm_px, 4000.0));
}

cv::Mat stored_picture(cv::Mat_<float>& levels, double time_s, const RenderSettings& settings) {
    if (settings.burn_in != BurnIn::none) {
        const int inset = settings.border_px;
        cv::Mat_<float> inside = levels(cv::Rect(inset, inset, levels.cols - 2 * inset, levels.rows - 2 * inset));
        burn_in(inside, time_s, settings);
    }
    if (const int width = settings.border_px; width > 0) {
        levels.rowRange(0, width) = 0;
        levels.rowRange(levels.rows - width, levels.rows) = 0;
        levels.colRange(0, width) = 0;
        levels.colRange(levels.cols - width, levels.cols) = 0;
    }
    if (settings.colour_cast != ColourCast::none) {
        return tinted(levels, settings.colour_cast);
    }
    cv::Mat picture;
    if (settings.depth == BitDepth::eight) {
        levels.convertTo(picture, CV_8U);
        return picture;
    }
    const double white = settings.depth == BitDepth::twelve ? 4095 : 65535;
    levels.convertTo(picture, CV_16U, white / 255);
    return cv::min(picture, white);
}

}  // namespace wormgait
