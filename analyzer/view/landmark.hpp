#pragma once

#include <array>
#include <functional>
#include <opencv2/core/mat.hpp>
#include <optional>
#include <span>
#include <vector>

#include "common/skeleton/point.hpp"

namespace wormgait {

/// A frame shrunk by a whole factor, without its shading and its finest noise. Landmarks are placed in its pixels.
class Texture {
public:
    Texture(const cv::Mat& luma, int shrink);

    [[nodiscard]] const cv::Mat1f& detail() const { return detail_; }

    /// Whether a square holds more detail than white noise would leave in it.
    [[nodiscard]] bool rises_above_noise(cv::Rect square) const;

private:
    cv::Mat1f grey_;
    cv::Mat1f detail_;
};

/// A small square of the background that can be found again. Its place is that of its first pixel.
class Landmark {
public:
    static constexpr int side = 24;
    static constexpr int margin = 4;  ///< Nearer to the border than this, the detail is not the plate's alone.

    /// Three sums over a square that tell, for next to nothing, whether the landmark has left it.
    using Reading = std::array<double, 3>;

    Landmark(const Texture& texture, cv::Point place);

    /// Its place to a fraction of a pixel, if it is within a few pixels of `guess`.
    [[nodiscard]] std::optional<Point> find_near(const Texture& texture, Point guess) const;

    [[nodiscard]] Reading read(const cv::Mat& luma, int shrink, Point place) const;

    /// About how far it moved between two readings of one square; nothing if it is gone.
    [[nodiscard]] std::optional<Point> movement(const Reading& before, const Reading& after) const;

    [[nodiscard]] const cv::Mat1f& pattern() const { return pattern_; }

    static cv::Rect square_at(Point place);
    static bool fits(Point place, cv::Size size);

private:
    [[nodiscard]] Point displacement(double along_x, double along_y) const;

    cv::Mat1f pattern_;  ///< With no mean, and a norm of 1.
    cv::Mat1f slope_x_;
    cv::Mat1f slope_y_;
    cv::Matx22d inverse_hessian_;
};

/// A place for a landmark, with the texture's energy in the direction in which it has least.
struct Site {
    cv::Point place;
    double strength = 0;
};

inline constexpr std::size_t most_sites = 40;

/// The strongest sites that `allowed` accepts, none close to another. A straight edge makes no site.
std::vector<Site> find_sites(const Texture& texture, const std::function<bool(const Site&)>& allowed);

/// The likeliest displacements of a group of landmarks from the given places, however large. They need checking.
std::vector<Point> likely_displacements(const Texture& texture,
                                        std::span<const std::pair<const Landmark*, Point>> group);

}  // namespace wormgait
