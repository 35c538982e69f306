#include "analyzer/view/landmark.hpp"

#include <algorithm>
#include <opencv2/imgproc.hpp>

#include "analyzer/segment/shrink.hpp"

namespace wormgait {
namespace {

constexpr int side = Landmark::side;

/// Unrelated squares correlate with a standard deviation of about 0.15.
constexpr double least_correlation = 0.6;

/// Of a pattern with no mean and a norm of 1, and the square of `image` at `place`. Sums run by column, to vectorise.
double correlation(const cv::Mat1f& pattern, const cv::Mat1f& image, cv::Point place) {
    std::array<float, side> products{};
    std::array<float, side> squares{};
    for (int y = 0; y < side; ++y) {
        const float* expected = pattern[y];
        const float* seen = image[place.y + y] + place.x;
        for (int x = 0; x < side; ++x) {
            products[x] += expected[x] * seen[x];
            squares[x] += seen[x] * seen[x];
        }
    }
    double product = 0;
    double square = 1e-9;
    for (int x = 0; x < side; ++x) {
        product += products[x];
        square += squares[x];
    }
    return product / std::sqrt(square);
}

/// Sums of gx gx, gx gy and gy gy over blocks of the image, from its margin on.
cv::Mat3f gradient_moments(const cv::Mat1f& image, int block) {
    const int margin = Landmark::margin;
    cv::Mat3f sums = cv::Mat3f::zeros((image.rows - 2 * margin) / block, (image.cols - 2 * margin) / block);
    for (int y = 0; y < sums.rows * block; ++y) {
        const float* above = image[margin + y - 1] + margin;
        const float* row = image[margin + y] + margin;
        const float* below = image[margin + y + 1] + margin;
        for (int column = 0; column < sums.cols; ++column) {
            cv::Vec3f sum;
            for (int x = column * block; x < (column + 1) * block; ++x) {
                const float gx = (row[x + 1] - row[x - 1]) / 2;
                const float gy = (below[x] - above[x]) / 2;
                sum += cv::Vec3f(gx * gx, gx * gy, gy * gy);
            }
            sums(y / block, column) += sum;
        }
    }
    return sums;
}

}  // namespace

Texture::Texture(const cv::Mat& luma, int shrink) : grey_(average_blocks<float>(luma, shrink)) {
    cv::Mat1f shading;
    cv::blur(grey_, shading, {11, 11});
    cv::GaussianBlur(grey_, detail_, {5, 5}, 1);
    detail_ -= shading;
}

bool Texture::rises_above_noise(cv::Rect square) const {
    // For white noise, the energy of the detail is 0.03 of that of the differences between neighbours.
    const double roughness = cv::norm(grey_(square), grey_(square + cv::Point(1, 0)), cv::NORM_L2SQR);
    return cv::norm(detail_(square), cv::NORM_L2SQR) > 0.09 * roughness;
}

Landmark::Landmark(const Texture& texture, cv::Point place) {
    const cv::Mat1f square = texture.detail()(cv::Rect(place, cv::Size(side, side)));
    pattern_ = square - cv::mean(square);
    const double size = cv::norm(pattern_);
    pattern_ /= size;
    cv::Sobel(square, slope_x_, CV_32F, 1, 0, 1, 0.5 / size);
    cv::Sobel(square, slope_y_, CV_32F, 0, 1, 1, 0.5 / size);
    for (cv::Mat1f* slope : {&slope_x_, &slope_y_}) {  // A change of brightness or contrast must not read as a move.
        *slope -= cv::mean(*slope);
        cv::scaleAdd(pattern_, -slope->dot(pattern_), *slope, *slope);
    }
    const double mixed = slope_x_.dot(slope_y_);
    inverse_hessian_ = cv::Matx22d(slope_x_.dot(slope_x_), mixed, mixed, slope_y_.dot(slope_y_)).inv();
}

cv::Rect Landmark::square_at(Point place) { return {cvRound(place.x), cvRound(place.y), side, side}; }

bool Landmark::fits(Point place, cv::Size size) {
    return place.x >= margin && place.y >= margin && place.x + side + margin <= size.width &&
           place.y + side + margin <= size.height;
}

Point Landmark::displacement(double along_x, double along_y) const {
    const cv::Vec2d step = inverse_hessian_ * cv::Vec2d(along_x, along_y);
    return {-step[0], -step[1]};
}

std::optional<Point> Landmark::find_near(const Texture& texture, Point guess) const {
    const cv::Mat1f& image = texture.detail();
    if (!fits(guess, image.size())) {
        return std::nullopt;
    }
    cv::Point best = square_at(guess).tl();
    double score = correlation(pattern_, image, best);
    for (int climb = 1; climb < margin; ++climb) {
        const cv::Point from = best;
        for (const cv::Point step : {cv::Point(1, 0), cv::Point(-1, 0), cv::Point(0, 1), cv::Point(0, -1)}) {
            if (const double other = correlation(pattern_, image, from + step); other > score) {
                score = other;
                best = from + step;
            }
        }
        if (best == from) {
            break;
        }
    }
    // Gauss-Newton steps on the squared difference (Lucas and Kanade), in units of the square's present contrast.
    Point place{1.0 * best.x, 1.0 * best.y};
    cv::Mat1f seen;
    for (int i = 0; i < 5 && score > 0.75 * least_correlation; ++i) {
        const cv::Point2d centre(place.x + (side - 1) / 2.0, place.y + (side - 1) / 2.0);
        cv::getRectSubPix(image, {side, side}, centre, seen);
        const double contrast = seen.dot(pattern_);
        score = correlation(pattern_, seen, {});
        const Point step = displacement(seen.dot(slope_x_), seen.dot(slope_y_)) / std::max(contrast, 1e-9);
        if (norm(step) > 1.5) {
            break;
        }
        place += step;
        if (norm(step) < 0.07) {
            return score > least_correlation ? std::optional(place) : std::nullopt;
        }
    }
    return std::nullopt;
}

Landmark::Reading Landmark::read(const cv::Mat& luma, int shrink, Point place) const {
    const cv::Rect square = square_at(place);
    const cv::Mat1f seen = average_blocks<float>(luma(cv::Rect(square.tl() * shrink, square.size() * shrink)), shrink);
    return {seen.dot(pattern_), seen.dot(slope_x_), seen.dot(slope_y_)};
}

std::optional<Point> Landmark::movement(const Reading& before, const Reading& after) const {
    if (after[0] <= 0.6 * before[0] || before[0] <= 0 || after[0] <= 0) {
        return std::nullopt;
    }
    return displacement(after[1] / after[0] - before[1] / before[0], after[2] / after[0] - before[2] / before[0]);
}

std::vector<Site> find_sites(const Texture& texture, const std::function<bool(const Site&)>& allowed) {
    constexpr int block = side / 3;
    constexpr double least_strength = 0.008 * side * side;  // Slopes under 0.1 grey levels a pixel are mostly rounding.
    const cv::Mat3f moments = gradient_moments(texture.detail(), block);
    std::vector<Site> candidates;
    for (int y = 0; y + 3 <= moments.rows; ++y) {
        for (int x = 0; x + 3 <= moments.cols; ++x) {
            cv::Vec3f sum;
            for (int i = 0; i < 9; ++i) {
                sum += moments(y + i / 3, x + i % 3);
            }
            const double mean = (sum[0] + sum[2]) / 2;
            const double weaker = mean - std::hypot((sum[0] - sum[2]) / 2, sum[1]);
            if (weaker > least_strength && weaker > 0.25 * mean) {
                candidates.push_back({{Landmark::margin + x * block, Landmark::margin + y * block}, weaker});
            }
        }
    }
    std::ranges::stable_sort(candidates, std::greater<>(), &Site::strength);
    std::vector<Site> sites;
    for (const Site& site : candidates) {
        const auto crowds = [&](const Site& other) { return cv::norm(other.place - site.place) < side; };
        if (sites.size() < most_sites && std::ranges::none_of(sites, crowds) && allowed(site) &&
            texture.rises_above_noise({site.place, cv::Size(side, side)})) {
            sites.push_back(site);
        }
    }
    return sites;
}

std::vector<Point> likely_displacements(const Texture& texture,
                                        std::span<const std::pair<const Landmark*, Point>> group) {
    const cv::Mat1f& detail = texture.detail();
    const cv::Size size(cv::getOptimalDFTSize(detail.cols), cv::getOptimalDFTSize(detail.rows));
    cv::Mat1f wanted = cv::Mat1f::zeros(size);
    for (const auto& [landmark, place] : group) {
        landmark->pattern().copyTo(wanted(Landmark::square_at(place)));
    }
    // Evening out the contrast keeps a worm or a speck from outshining the agar.
    cv::Mat1f level;
    cv::blur(cv::abs(detail), level, {15, 15});
    cv::Mat1f seen = cv::Mat1f::zeros(size);
    cv::divide(detail, level + 0.02, seen(cv::Rect({}, detail.size())));
    cv::dft(wanted, wanted);
    cv::dft(seen, seen);
    cv::mulSpectrums(seen, wanted, seen, 0, true);
    cv::idft(seen, seen);

    std::vector<Point> displacements;
    for (int i = 0; i < 4; ++i) {
        cv::Point peak;
        cv::minMaxLoc(seen, nullptr, nullptr, nullptr, &peak);
        cv::circle(seen, peak, 3, 0, cv::FILLED);
        for (const int x : {peak.x, peak.x - size.width}) {  // The correlation wraps round.
            for (const int y : {peak.y, peak.y - size.height}) {
                displacements.push_back({1.0 * x, 1.0 * y});
            }
        }
    }
    return displacements;
}

}  // namespace wormgait
