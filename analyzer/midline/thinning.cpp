#include "analyzer/midline/thinning.hpp"

#include <array>
#include <bit>
#include <numbers>
#include <queue>
#include <string_view>

namespace wormgait {
namespace {

// A neighbourhood has one bit for each pixel of the 3 x 3 square, row by row, then the pixel two to the right and the
// pixel two below.
constexpr int neighbourhood_size = 11;
using Rule = std::array<bool, 1U << neighbourhood_size>;

unsigned neighbourhood(const uchar* pixel, int stride) {
    const uchar* above = pixel - stride;
    const uchar* below = pixel + stride;
    return above[-1] | above[0] << 1 | above[1] << 2 | pixel[-1] << 3 | pixel[0] << 4 | pixel[1] << 5 | below[-1] << 6 |
           below[0] << 7 | below[1] << 8 | pixel[2] << 9 | below[stride] << 10;
}

/// The eight neighbours, clockwise from north.
unsigned ring_of(unsigned bits) {
    unsigned ring = 0;
    for (const unsigned place : {0U, 3U, 6U, 7U, 8U, 5U, 2U, 1U}) {
        ring = ring << 1U | (bits >> place & 1U);
    }
    return ring;
}

int runs_in(unsigned ring) { return std::popcount(ring & ~(ring << 1U | ring >> 7U)); }

/// '.' is anything; of the two 'y', at least one is 0.
bool matches(std::string_view pattern, unsigned bits) {
    int set_y = 0;
    for (int i = 0; i < neighbourhood_size; ++i) {
        const bool set = (bits >> i & 1U) != 0;
        if (pattern[i] == (set ? '0' : '1')) {
            return false;
        }
        set_y += pattern[i] == 'y' && set ? 1 : 0;
    }
    return set_y < 2;
}

std::vector<Rule> one_pass_rules() {
    constexpr std::array patterns{"11y11011y..", "111111y0y..", "y11011y111.", "y0y111111.1", ".00110.1...",
                                  ".1101100...", "010011000..", ".1.110.00..", "00.011.11..", "000011010..",
                                  "000010111..", "100110100..", "111010000..", "001011001.."};
    Rule rule{};
    for (unsigned bits = 0; bits < rule.size(); ++bits) {
        rule[bits] = std::ranges::any_of(patterns, [&](const char* pattern) { return matches(pattern, bits); });
    }
    return {rule};
}

std::vector<Rule> zhang_suen_rules() {
    constexpr unsigned north = 1, east = 4, south = 16, west = 64;
    std::vector<Rule> rules(2);
    for (unsigned bits = 0; bits < rules[0].size(); ++bits) {
        const unsigned ring = ring_of(bits);
        const auto all = [&](unsigned sides) { return (ring & sides) == sides; };
        const bool simple = std::popcount(ring) >= 2 && std::popcount(ring) <= 6 && runs_in(ring) == 1;
        rules[0][bits] = simple && !all(north | east | south) && !all(east | south | west);
        rules[1][bits] = simple && !all(north | east | west) && !all(north | south | west);
    }
    return rules;
}

std::vector<int> set_pixels(const cv::Mat1b& mask) {
    std::vector<int> pixels;
    const uchar* const end = mask[0] + mask.total();
    for (const uchar* at = mask[0]; (at = static_cast<const uchar*>(std::memchr(at, 1, end - at))) != nullptr; ++at) {
        pixels.push_back(static_cast<int>(at - mask[0]));
    }
    return pixels;
}

Point position_of(int pixel, int stride) {
    const int row = pixel / stride;
    return {static_cast<double>(pixel % stride), static_cast<double>(row)};
}

/// The shortest path from the pixel farthest from `start` back to it (Dijkstra).
std::vector<int> path_from_farthest(const cv::Mat1b& skeleton, int start) {
    constexpr int unvisited = -1;
    std::vector<int> came_from(skeleton.total(), unvisited);
    using Step = std::tuple<double, int, int>;
    std::priority_queue<Step, std::vector<Step>, std::greater<>> frontier;
    frontier.emplace(0, start, start);
    int farthest = start;
    while (!frontier.empty()) {
        const auto [length, pixel, from] = frontier.top();
        frontier.pop();
        if (came_from[pixel] != unvisited) {
            continue;
        }
        came_from[pixel] = from;
        farthest = pixel;
        for (int dy = -1; dy <= 1; ++dy) {
            for (int dx = -1; dx <= 1; ++dx) {
                const int next = pixel + dy * skeleton.cols + dx;
                if (skeleton.data[next] != 0 && came_from[next] == unvisited) {
                    frontier.emplace(length + (dx * dy == 0 ? 1 : std::numbers::sqrt2), next, pixel);
                }
            }
        }
    }
    std::vector<int> path{farthest};
    while (path.back() != start) {
        path.push_back(came_from[path.back()]);
    }
    return path;
}

}  // namespace

cv::Mat1b thin(const cv::Mat1b& mask, Thinning algorithm) {
    static const std::vector<Rule> one_pass = one_pass_rules();
    static const std::vector<Rule> zhang_suen = zhang_suen_rules();
    cv::Mat1b result = mask.clone();
    uchar* const image = result.data;
    const int stride = result.cols;
    std::vector<int> pixels = set_pixels(result);
    std::vector<int> marked;
    for (std::size_t before = 0; before != pixels.size();) {
        before = pixels.size();
        for (const Rule& rule : algorithm == Thinning::one_pass ? one_pass : zhang_suen) {
            marked.clear();
            std::erase_if(pixels, [&](int pixel) {
                const bool goes = rule[neighbourhood(image + pixel, stride)];
                if (goes) {
                    marked.push_back(pixel);
                }
                return goes;
            });
            for (const int pixel : marked) {
                image[pixel] = 0;
            }
        }
    }
    return result;
}

Polyline longest_path(const cv::Mat1b& skeleton) {
    const std::vector<int> pixels = set_pixels(skeleton);
    Polyline path;
    if (!pixels.empty()) {
        for (const int pixel : path_from_farthest(skeleton, path_from_farthest(skeleton, pixels.front()).front())) {
            path.push_back(position_of(pixel, skeleton.cols));
        }
    }
    return path;
}

Polyline end_points(const cv::Mat1b& skeleton) {
    Polyline ends;
    for (const int pixel : set_pixels(skeleton)) {
        const unsigned ring = ring_of(neighbourhood(skeleton.data + pixel, skeleton.cols));
        if (runs_in(ring) == 1 && std::popcount(ring) <= 2) {
            ends.push_back(position_of(pixel, skeleton.cols));
        }
    }
    return ends;
}

}  // namespace wormgait
