#include "analyzer/segment/contrast.hpp"

#include <cstdint>
#include <cstring>
#include <opencv2/imgproc.hpp>
#include <vector>

#include "common/support/quantile.hpp"
#include "common/support/vectorised.hpp"

namespace wormgait {
namespace {

// Signed 16-bit grey, because every x86-64 and ARM processor has a vector minimum for it.
using Grey = std::int16_t;
constexpr float full_range = 32767;

/// Writes offset + slope x the sum of each run of `shrink` values. `Shrink` is the same number, or 0 for any.
template <int Shrink>
inline void sum_runs(const std::int32_t* sums, int shrink, int count, float offset, float slope, Grey* out) {
    const int run = Shrink > 0 ? Shrink : shrink;
    for (int x = 0; x < count; ++x) {
        std::int32_t sum = 0;
        for (int i = 0; i < run; ++i) {
            sum += sums[x * run + i];
        }
        out[x] = static_cast<Grey>(offset + slope * static_cast<float>(sum));
    }
}

/// Averages blocks of pixels, and makes the worm the lighter of the two.
template <typename Pixel>
WORMGAIT_VECTORISED cv::Mat1s shrink_window(const cv::Mat& luma, cv::Rect window, const ContrastFilter& filter) {
    const int shrink = filter.shrink;
    const float gain = full_range / std::numeric_limits<Pixel>::max() / static_cast<float>(shrink * shrink);
    const float slope = filter.polarity == Polarity::dark ? -gain : gain;
    const float offset = filter.polarity == Polarity::dark ? full_range + 0.5F : 0.5F;
    const int columns = window.width * shrink;
    cv::Mat1s result(window.size());
    std::vector<std::int32_t> column_sums(columns);
    std::int32_t* const sums = column_sums.data();
    for (int row = 0; row < window.height; ++row) {
        std::ranges::fill(column_sums, 0);
        for (int line = 0; line < shrink; ++line) {
            const Pixel* in = luma.ptr<Pixel>((window.y + row) * shrink + line) + window.x * shrink;
            for (int x = 0; x < columns; ++x) {
                sums[x] += in[x];
            }
        }
        // A run of known length vectorises.
        if (shrink == 1) {
            sum_runs<1>(sums, shrink, window.width, offset, slope, result[row]);
        } else if (shrink == 2) {
            sum_runs<2>(sums, shrink, window.width, offset, slope, result[row]);
        } else if (shrink == 3) {
            sum_runs<3>(sums, shrink, window.width, offset, slope, result[row]);
        } else if (shrink == 4) {
            sum_runs<4>(sums, shrink, window.width, offset, slope, result[row]);
        } else {
            sum_runs<0>(sums, shrink, window.width, offset, slope, result[row]);
        }
    }
    return result;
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

/// The opening runs along the troughs of the noise, which lifts the whole background by this much.
double background_lift(const cv::Mat1s& residue) {
    const int stride = std::max(1, static_cast<int>(std::sqrt(residue.total() / 300.0)));
    std::vector<double> samples;
    for (int row = stride / 2; row < residue.rows; row += stride) {
        for (int column = stride / 2; column < residue.cols; column += stride) {
            samples.push_back(residue(row, column));
        }
    }
    return samples.empty() ? 0 : quantile(samples, 0.4);
}

}  // namespace

ContrastFilter ContrastFilter::suited_to(const Imaging& imaging) {
    // A Gaussian of deviation s divides white noise by 3.5 s. Blur until it is a twentieth of the contrast.
    const double needed = 20 * imaging.noise / imaging.shrink() / imaging.contrast / 3.5;
    return {.polarity = imaging.polarity,
            .shrink = imaging.shrink(),
            .blur = std::clamp(needed, 0.6, std::max(0.6, imaging.width() / 4)),
            .background = std::max(5, static_cast<int>(imaging.background_px / imaging.shrink()))};
}

cv::Rect working_bounds(const cv::Mat& luma, int shrink) { return {0, 0, luma.cols / shrink, luma.rows / shrink}; }

Patch contrast_patch(const cv::Mat& luma, cv::Rect window, const ContrastFilter& filter, double unit) {
    cv::Mat1s grey = luma.depth() == CV_8U ? shrink_window<std::uint8_t>(luma, window, filter)
                                           : shrink_window<std::uint16_t>(luma, window, filter);
    const int taps = 2 * static_cast<int>(2.5 * filter.blur) + 1;
    cv::GaussianBlur(grey, grey, {taps, taps}, filter.blur, filter.blur, cv::BORDER_REPLICATE);
    cv::subtract(grey, opening(grey, filter.background), grey);
    Patch patch{.origin = window.tl()};
    const double gain = 1 / (full_range * unit);
    grey.convertTo(patch.contrast, CV_32F, gain, -gain * background_lift(grey));
    return patch;
}

}  // namespace wormgait
