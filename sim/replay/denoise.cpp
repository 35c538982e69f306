#include "sim/replay/denoise.hpp"

#include <algorithm>
#include <numbers>
#include <span>

#include "common/support/banded.hpp"
#include "common/support/quantile.hpp"

namespace wormgait {
namespace {

using Sighting = PosturePiece::Sighting;

constexpr double longest_step_s = 0.025;
/// The fit in time halves a motion of this frequency. It keeps 98 % of a 1 Hz crawl, and 5 frames a second can show
/// all that it keeps.
constexpr double cutoff_hz = 2;
/// The scale of a midline's third derivative, in 1/bl^2: about twice that of a crawling wave.
constexpr double usual_roughness = 150;
/// A worm whose posture stays within its noise for this long is at rest.
constexpr double shortest_rest_s = 1;

/// The weights of the values at `places` in their highest divided difference.
template <std::size_t Count>
std::array<double, Count> divided_difference(std::span<const double, Count> places) {
    std::array<double, Count> weights{};
    for (std::size_t i = 0; i < Count; ++i) {
        weights[i] = 1;
        for (std::size_t j = 0; j < Count; ++j) {
            weights[i] /= i == j ? 1 : places[i] - places[j];
        }
    }
    return weights;
}

/// A segment that noise has turned acts as a brake. This is the likeliest curve, so one without noise stays as it is.
Midline smooth_along_body(Midline midline, double noise_bl) {
    const double stiffness = std::pow(6 * noise_bl / usual_roughness, 2);
    for (double Point::*axis : {&Point::x, &Point::y}) {
        BandedSystem system(station_count, 3);
        for (int i = 0; i < station_count; ++i) {
            system.add(i, midline[i].*axis, 1);
            if (i + 3 < station_count) {
                system.add(i, divided_difference(std::span(station_fraction).subspan(i).first<4>()), 0, stiffness);
            }
        }
        const std::vector<double> smooth = std::move(system).solve();
        for (int i = 0; i < station_count; ++i) {
            midline[i].*axis = smooth[i];
        }
    }
    return midline;
}

/// A smoothing spline on the piece's steps, with a penalty on the third derivative. Each sighting is weighted by the
/// usual time between them, so the response is 1 / (1 + (f / cutoff)^6) at every frame rate.
void smooth_in_time(PosturePiece& piece, const std::vector<Shape>& seen) {
    const std::vector<Sighting>& sightings = piece.sightings;
    const int nodes = static_cast<int>(piece.shapes.size());
    const double weight = (nodes - 1.0) / (static_cast<double>(sightings.size()) - 1);
    const double stiffness =
        std::pow(2 * std::numbers::pi * cutoff_hz * std::max(piece.step_s, longest_step_s / 2), -6);
    for (int segment = 0; segment < segment_count; ++segment) {
        BandedSystem system(nodes, 3);
        for (std::size_t i = 0; i < sightings.size(); ++i) {
            const auto [node, fraction] = piece.step_at(sightings[i].time_s);
            system.add(static_cast<int>(node), std::array{1 - fraction, fraction}, seen[i][segment], weight);
        }
        for (int node = 0; node + 2 < nodes; ++node) {
            // Two sightings do not determine a parabola, so a trace of the second derivative counts too.
            system.add(node, std::array{1.0, -2.0, 1.0}, 0, 1e-2);
            if (node + 3 < nodes) {
                system.add(node, std::array{1.0, -3.0, 3.0, -1.0}, 0, stiffness);
            }
        }
        const std::vector<double> smooth = std::move(system).solve();
        for (int node = 0; node < nodes; ++node) {
            piece.shapes[node][segment] = smooth[node];
        }
    }
}

/// Replaces each rest by its mean posture. A slow crawl then advances in small steps, and loses no distance.
void hold_rests(PosturePiece& piece, double noise_bl) {
    std::vector<Shape>& shapes = piece.shapes;
    for (std::size_t begin = 0; begin < shapes.size();) {
        Shape mean = shapes[begin];
        std::size_t end = begin + 1;
        for (; end < shapes.size(); ++end) {
            const Midline usual = shape_midline(mean);
            if (rms_distance(laid_on(shape_midline(shapes[end]), usual), usual) > std::numbers::sqrt2 * noise_bl) {
                break;
            }
            for (int i = 0; i < segment_count; ++i) {
                mean[i] += (shapes[end][i] - mean[i]) / static_cast<double>(end - begin + 1);
            }
        }
        if (static_cast<double>(end - begin) * piece.step_s >= shortest_rest_s) {
            std::ranges::fill(std::span(shapes).subspan(begin, end - begin), mean);
        }
        begin = end;
    }
}

/// The part of `offsets` that is across the body. Along it, a tracker's resampling has taken out most noise.
double rms_across(const Midline& midline, const Midline& offsets) {
    double sum = 0;
    for (int i = 0; i < station_count; ++i) {
        const Point along = midline[std::min(i + 2, segment_count)] - midline[std::max(i - 2, 0)];
        sum += std::pow(cross(normalized(along), offsets[i]), 2);
    }
    return std::sqrt(sum / station_count);
}

}  // namespace

double estimate_noise_bl(const std::vector<PosturePiece>& pieces) {
    std::vector<double> deviations;
    for (const PosturePiece& piece : pieces) {
        for (std::size_t first = 0; first + 5 <= piece.sightings.size(); ++first) {
            const auto five = std::span(piece.sightings).subspan(first, 5);
            std::array<double, 5> times_s{};
            std::ranges::transform(five, times_s.begin(), &Sighting::time_s);
            const std::array weights = divided_difference<5>(times_s);
            Midline difference;
            double gain = 0;
            for (std::size_t k = 0; k < five.size(); ++k) {
                const Midline laid = laid_on(five[k].midline, five[2].midline);
                for (int i = 0; i < station_count; ++i) {
                    difference[i] += laid[i] * weights[k];
                }
                gain += weights[k] * weights[k];
            }
            deviations.push_back(rms_across(five[2].midline, difference) / std::sqrt(gain));
        }
    }
    return deviations.empty() ? 0 : median(std::move(deviations));
}

void fit_motion(PosturePiece& piece, double noise_bl) {
    std::vector<Shape> seen;
    seen.reserve(piece.sightings.size());
    for (const Sighting& sighting : piece.sightings) {
        seen.push_back(shape_of(to_stations(smooth_along_body(sighting.midline, noise_bl))));
    }
    const double duration_s = piece.sightings.back().time_s - piece.sightings.front().time_s;
    const double steps = std::max(1.0, std::ceil(duration_s / longest_step_s - 1e-3));
    piece.step_s = seen.size() > 1 ? duration_s / steps : longest_step_s;
    piece.shapes.assign(static_cast<std::size_t>(steps) + 1, seen[0]);
    if (seen.size() > 1) {
        smooth_in_time(piece, seen);
        hold_rests(piece, noise_bl);
    }
}

}  // namespace wormgait
