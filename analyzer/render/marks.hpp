#pragma once

#include <opencv2/core/mat.hpp>
#include <span>

#include "common/skeleton/point.hpp"
#include "common/support/random.hpp"

namespace wormgait {

/// How much of the light something takes, from 0 to 1. Below 0 it is clearer than the agar.
using Opacity = cv::Mat_<float>;

/// Smooth noise with a standard deviation of 1, whose blotches are about `grain_px` wide.
Opacity blotches(cv::Size size, double grain_px, Random& random);

/// A speck, an egg or a clump of bacteria, no longer than an eighth of a worm.
void add_debris(Opacity& field, Point centre, double worm_px, Random& random);

void add_egg(Opacity& field, Point centre, double worm_px, Random& random);
void add_bubble(Opacity& field, Point centre, double worm_px, Random& random);

/// A thin, even thread, half a worm to two worms long.
void add_fibre(Opacity& field, Point centre, double worm_px, Random& random);

/// A lump as opaque as a worm, with several times its area.
void add_blob(Opacity& field, Point centre, double worm_px, Random& random);

/// The faint groove that a worm left, with a worm's width and wavelength.
void add_old_track(Opacity& field, Point centre, double worm_px, Random& random);

/// A round lawn of bacteria, thickest at its edge.
void add_lawn(Opacity& field, Point centre, double radius_px, double worm_px);

/// An opaque ring from `radius_px` outward.
void add_drop_rim(Opacity& field, Point centre, double radius_px, double worm_px);

/// A line of `value` through points that need not be whole pixels.
void draw_curve(cv::Mat& image, std::span<const Point> curve, double width_px, double value);

/// A soft spot, as dust out of focus makes.
void add_dust(Opacity& field, Point centre, double worm_px, Random& random);

/// Motion blur: spreads each pixel evenly along `sweep_px`, half of it to each side.
void smear(Opacity& scene, Point sweep_px);

/// The lens's Gaussian blur, and how far it spreads light.
Opacity blurred(const Opacity& field, double blur_px);
int blur_reach_px(double blur_px);

}  // namespace wormgait
