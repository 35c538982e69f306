#include "analyzer/track/tracklet.hpp"

#include <algorithm>

namespace wormgait {

void Sighting::reverse_ends() {
    std::ranges::reverse(midline);
    if (asymmetry) {
        for (float& value : asymmetry->values) {
            value = -value;
        }
    }
}

std::size_t Tracklet::midline_count() const {
    return std::ranges::count_if(sightings, [](const Sighting& sighting) { return !sighting.midline.empty(); });
}

double posture_distance(std::span<const Point> a, std::span<const Point> b) {
    Point shift;
    for (std::size_t i = 0; i < a.size(); ++i) {
        shift += (b[i] - a[i]) / static_cast<double>(a.size());
    }
    const double whole = rms_distance(a, b);
    return std::sqrt(std::max(0.0, whole * whole - dot(shift, shift)));
}

}  // namespace wormgait
