#include "analyzer/segment/shrink.hpp"

#include <algorithm>
#include <cstdint>
#include <vector>

#include "common/support/vectorised.hpp"

namespace wormgait {
namespace {

/// Writes offset + slope x the sum of each run of `shrink` values. `Shrink` is the same number, or 0 for any.
template <int Shrink, typename Out>
inline void sum_runs(const std::int32_t* sums, int shrink, int count, float offset, float slope, Out* out) {
    const int run = Shrink > 0 ? Shrink : shrink;
    for (int x = 0; x < count; ++x) {
        std::int32_t sum = 0;
        for (int i = 0; i < run; ++i) {
            sum += sums[x * run + i];
        }
        out[x] = static_cast<Out>(offset + slope * static_cast<float>(sum));
    }
}

template <typename Pixel, typename Out>
WORMGAIT_VECTORISED cv::Mat_<Out> average(const cv::Mat& luma, int shrink, float gain, float offset) {
    const float slope = gain / static_cast<float>(shrink * shrink);
    cv::Mat_<Out> result(luma.rows / shrink, luma.cols / shrink);
    const int columns = result.cols * shrink;
    std::vector<std::int32_t> column_sums(columns);
    std::int32_t* const sums = column_sums.data();
    for (int row = 0; row < result.rows; ++row) {
        std::ranges::fill(column_sums, 0);
        for (int line = 0; line < shrink; ++line) {
            const Pixel* in = luma.ptr<Pixel>(row * shrink + line);
            for (int x = 0; x < columns; ++x) {
                sums[x] += in[x];
            }
        }
        // A run of known length vectorises.
        if (shrink == 1) {
            sum_runs<1>(sums, shrink, result.cols, offset, slope, result[row]);
        } else if (shrink == 2) {
            sum_runs<2>(sums, shrink, result.cols, offset, slope, result[row]);
        } else if (shrink == 3) {
            sum_runs<3>(sums, shrink, result.cols, offset, slope, result[row]);
        } else if (shrink == 4) {
            sum_runs<4>(sums, shrink, result.cols, offset, slope, result[row]);
        } else {
            sum_runs<0>(sums, shrink, result.cols, offset, slope, result[row]);
        }
    }
    return result;
}

}  // namespace

template <typename Out>
cv::Mat_<Out> average_blocks(const cv::Mat& luma, int shrink, float gain, float offset) {
    return luma.depth() == CV_8U ? average<std::uint8_t, Out>(luma, shrink, gain, offset)
                                 : average<std::uint16_t, Out>(luma, shrink, gain, offset);
}

template cv::Mat1f average_blocks(const cv::Mat&, int, float, float);
template cv::Mat1s average_blocks(const cv::Mat&, int, float, float);

}  // namespace wormgait
