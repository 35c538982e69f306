#pragma once

#include "analyzer/fit/body_model.hpp"

namespace wormgait {

/// A posture of a `BodyModel`: this many points at equal steps, from the model's first end.
inline constexpr int pose_size = 25;

/// What a fit has to explain.
struct Evidence {
    Patch patch;       ///< Zero away from the worm's own blob.
    cv::Mat1f others;  ///< The part of it that other worms explain; empty if there are none.
    /// The blob holds more than this worm, so a fit need not cover all of it.
    bool crowded = false;
};

struct Fit {
    Polyline pose;
    /// The robust squared difference between the drawn body and the image, for each pixel of the body's area, plus
    /// the strain of the posture. A good fit is near 0.02.
    double cost = 0;
    double misfit = 0;       ///< The part of `cost` that is under the body.
    double unsupported = 0;  ///< The share of the body that lies on background.
    double unexplained = 0;  ///< Foreground that no worm covers, as a share of the body's area.
};

/// Draws a body of the animal's own length, width and shading, and moves it until it matches the image (Gauss-Newton).
class BodyFitter {
public:
    BodyFitter(const BodyModel& body, const Evidence& evidence);

    /// The nearest posture that fits, after at most `iterations` steps; with 0, the score of `start` as it is.
    [[nodiscard]] Fit fit(Polyline start, int iterations);

    /// Raises each pixel of `canvas`, which lies where the evidence does, to the body's contrast in that posture.
    void draw(const Polyline& pose, cv::Mat1f& canvas);

private:
    class Step;

    void assign_pixels(const Polyline& pose);
    Fit compare(const Polyline& pose, Step& step);
    void pull_toward_unexplained(const Polyline& pose, Step& step, Fit& fit) const;

    const BodyModel& body_;
    const Evidence& evidence_;
    cv::Mat1f empty_cost_;  ///< Of each pixel, with no body on it.
    double empty_total_ = 0;
    std::vector<cv::Point> foreground_;
    // For each pixel, the part of the body that it is deepest in.
    cv::Mat1f outside_;  ///< Pixels beyond the outline; negative within it.
    cv::Mat1f place_;    ///< In segments from the first end.
};

}  // namespace wormgait
