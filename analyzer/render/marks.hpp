#pragma once

#include <opencv2/core/mat.hpp>

#include "common/skeleton/point.hpp"
#include "common/support/random.hpp"

namespace wormgait {

/// How much of the light something takes, from 0 to 1. Below 0 it is clearer than the agar.
using Opacity = cv::Mat_<float>;

/// Smooth noise with a standard deviation of 1, whose blotches are about `grain_px` wide.
Opacity blotches(cv::Size size, double grain_px, Random& random);

/// A speck, an egg or a clump of bacteria, no longer than an eighth of a worm.
void add_debris(Opacity& field, Point centre, double worm_px, Random& random);

/// A soft spot, as dust out of focus makes.
void add_dust(Opacity& field, Point centre, double worm_px, Random& random);

/// The lens's Gaussian blur, and how far it spreads light.
Opacity blurred(const Opacity& field, double blur_px);
int blur_reach_px(double blur_px);

}  // namespace wormgait
