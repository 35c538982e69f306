#include "analyzer/segment/contrast.hpp"

#include <cstdint>
#include <cstring>
#include <opencv2/imgproc.hpp>
#include <vector>

#include "analyzer/segment/shrink.hpp"
#include "common/support/quantile.hpp"
#include "common/support/vectorised.hpp"

namespace wormgait {
namespace {

// Signed 16-bit grey, because every x86-64 and ARM processor has a vector minimum for it.
using Grey = std::int16_t;
constexpr float full_range = 32767;

/// Averages blocks of pixels, and makes the worm the lighter of the two.
cv::Mat1s shrink_window(const cv::Mat& luma, cv::Rect window, const ContrastFilter& filter) {
    const float gain = full_range / (luma.depth() == CV_8U ? 255.0F : 65535.0F);
    const cv::Mat part = luma(cv::Rect(window.tl() * filter.shrink, window.size() * filter.shrink));
    return filter.polarity == Polarity::dark ? average_blocks<Grey>(part, filter.shrink, -gain, full_range + 0.5F)
                                             : average_blocks<Grey>(part, filter.shrink, gain, 0.5F);
}

/// Replaces each pixel by the least, or the greatest, of the square of `side` whose top left corner it is. Doubling the
/// reach at each pass takes log2(side) passes where cv::erode takes `side`. The last side - 1 rows and columns are not
/// valid.
template <bool Greatest>
WORMGAIT_VECTORISED void sweep_square(cv::Mat1s& image, int side) {
    constexpr std::size_t block = 64;
    Grey* const pixels = image[0];
    for (const int stride : {1, image.cols}) {
        for (int reach = 1; reach < side; reach *= 2) {
            const std::size_t ahead = static_cast<std::size_t>(std::min(reach, side - reach)) * stride;
            const std::size_t count = image.total() - ahead;
            const auto extreme = [&](std::size_t i) {
                return Greatest ? std::max(pixels[i], pixels[i + ahead]) : std::min(pixels[i], pixels[i + ahead]);
            };
            std::size_t done = 0;
            // Reading a block before writing it lets the compiler vectorise, however small `ahead` is.
            for (std::array<Grey, block> values{}; done + block <= count; done += block) {
                for (std::size_t i = 0; i < block; ++i) {
                    values[i] = extreme(done + i);
                }
                std::memcpy(pixels + done, values.data(), sizeof values);
            }
            for (; done < count; ++done) {
                pixels[done] = extreme(done);
            }
        }
    }
}

/// The usual light blur has three taps, for which setting up OpenCV's filter costs more than filtering.
WORMGAIT_VECTORISED cv::Mat1s blurred(const cv::Mat1s& image, double deviation) {
    cv::Mat1s result(image.size());
    if (const int taps = 2 * static_cast<int>(2.5 * deviation) + 1; taps > 3) {
        cv::GaussianBlur(image, result, {taps, taps}, deviation, deviation, cv::BORDER_REPLICATE);
        return result;
    }
    const auto side = static_cast<float>(1 / (2 + std::exp(0.5 / (deviation * deviation))));
    const float middle = 1 - 2 * side;
    const int columns = image.cols;
    std::vector<float> line(columns + 2);
    float* const sums = line.data() + 1;
    for (int y = 0; y < image.rows; ++y) {
        const Grey* above = image[std::max(y - 1, 0)];
        const Grey* here = image[y];
        const Grey* below = image[std::min(y + 1, image.rows - 1)];
        for (int x = 0; x < columns; ++x) {
            sums[x] = side * static_cast<float>(above[x] + below[x]) + middle * static_cast<float>(here[x]);
        }
        sums[-1] = sums[0];
        sums[columns] = sums[columns - 1];
        Grey* out = result[y];
        for (int x = 0; x < columns; ++x) {
            out[x] = static_cast<Grey>(side * (sums[x - 1] + sums[x + 1]) + middle * sums[x] + 0.25F);
        }
    }
    return result;
}

cv::Mat1s opening(const cv::Mat1s& image, int side) {
    // A square may hang over the border by two thirds, so that a slope of light there is still background.
    const int hang = 2 * (side - 1) / 3;
    const int pad = side - 1;
    cv::Mat1s padded;
    cv::copyMakeBorder(image, padded, pad, pad, pad, pad, cv::BORDER_CONSTANT, 0);
    const cv::Rect inner(pad - hang, pad - hang, image.cols + 2 * hang, image.rows + 2 * hang);
    cv::copyMakeBorder(image, padded(inner), hang, hang, hang, hang, cv::BORDER_CONSTANT, full_range);
    sweep_square<false>(padded, side);
    sweep_square<true>(padded, side);
    return padded(cv::Rect({}, image.size()));
}

double sampled_quantile(const cv::Mat1s& image, double fraction) {
    const int stride = std::max(1, static_cast<int>(std::sqrt(image.total() / 150.0)));
    std::vector<double> samples;
    for (int row = stride / 2; row < image.rows; row += stride) {
        for (int column = stride / 2; column < image.cols; column += stride) {
            samples.push_back(image(row, column));
        }
    }
    return samples.empty() ? 0 : quantile(samples, fraction);
}

/// A dark worm absorbs a share of the light, so it is fainter where the light is. This scales its contrast to the
/// window's usual light, but by no more than twice, which would only raise the noise of a shadow.
WORMGAIT_VECTORISED void even_out_light(cv::Mat1f& contrast, const cv::Mat1s& darkness) {
    const auto usual = static_cast<float>(full_range - sampled_quantile(darkness, 0.5));
    const auto darkest = static_cast<int>(usual / 2) + 1;
    const int columns = contrast.cols;
    for (int y = 0; y < contrast.rows && usual > full_range / 16; ++y) {
        float* const row = contrast[y];
        const Grey* const dark = darkness[y];
        for (int x = 0; x < columns; ++x) {
            row[x] *= usual / static_cast<float>(std::max(static_cast<int>(full_range) - dark[x], darkest));
        }
    }
}

}  // namespace

ContrastFilter ContrastFilter::suited_to(const Imaging& imaging) {
    // A Gaussian of deviation s divides white noise by 3.5 s. Blur until it is a twentieth of the contrast.
    const double needed = 20 * imaging.noise / imaging.shrink() / imaging.contrast / 3.5;
    return {.polarity = imaging.polarity,
            .shrink = imaging.shrink(),
            .blur = std::clamp(needed, 0.6, std::max(0.6, imaging.width() / 4)),
            .background = std::max(5, static_cast<int>(imaging.background_px / imaging.shrink())),
            .mask_level = imaging.mask_level};
}

cv::Rect working_bounds(const cv::Mat& luma, int shrink) { return {0, 0, luma.cols / shrink, luma.rows / shrink}; }

Patch contrast_patch(const cv::Mat& luma, cv::Rect window, const ContrastFilter& filter, double unit) {
    cv::Mat1s grey = shrink_window(luma, window, filter);
    cv::Mat1b masked;
    if (filter.mask_level > 0) {
        masked = filter.polarity == Polarity::dark ? grey > full_range * (1 - filter.mask_level)
                                                   : grey < full_range * filter.mask_level;
        cv::dilate(masked, masked, cv::Mat());
    }
    grey = blurred(grey, filter.blur);
    if (!masked.empty() && filter.polarity == Polarity::light) {
        grey.setTo(full_range, masked);  // The opening then takes the background from the rim that the mask left.
    }
    const cv::Mat1s background = opening(grey, std::min(filter.background, std::max({grey.cols, grey.rows, 5})));
    cv::subtract(grey, background, grey);
    Patch patch{.origin = window.tl()};
    const double gain = 1 / (full_range * unit);
    // The opening runs along the troughs of the noise, which lifts the whole background a little.
    grey.convertTo(patch.contrast, CV_32F, gain, -gain * sampled_quantile(grey, 0.4));
    if (filter.polarity == Polarity::dark) {
        even_out_light(patch.contrast, background);
    }
    if (!masked.empty()) {
        patch.contrast.setTo(0, masked);
    }
    return patch;
}

}  // namespace wormgait
