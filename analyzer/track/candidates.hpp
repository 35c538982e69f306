#pragma once

#include <opencv2/core/mat.hpp>
#include <vector>

#include "analyzer/track/settings.hpp"
#include "common/skeleton/midline.hpp"

namespace wormgait {

inline constexpr double background_widths = 3.5;  // A coil is up to three widths thick.

/// Something that may be a worm, in one frame.
struct Candidate {
    std::size_t frame = 0;
    Imaging imaging;
    Polyline points_px;
    double likeness = 0;
    bool folded = false;  ///< It may as well be two worms side by side.
    bool moves = false;

    /// Tracks in the agar have the shape of a worm, but they are fainter and they stay. The digits of a clock
    /// are small. Seen without its mask, a worm seems to have more contrast, since that of its rim is added.
    [[nodiscard]] double merit() const {
        return likeness * imaging.contrast * (moves ? 1 : 0.2) * (folded ? 0.15 : 1) *
               std::min(1.0, imaging.length_px / 60) * (imaging.mask_level > 0 ? 1.7 : 1);
    }

    [[nodiscard]] bool resembles(const Candidate& other) const {
        return imaging.polarity == other.imaging.polarity && imaging.mask_level == other.imaging.mask_level &&
               std::abs(std::log(imaging.length_px / other.imaging.length_px)) < 0.25 &&
               std::abs(std::log(imaging.contrast / other.imaging.contrast)) < 0.7;
    }
};

/// Whatever looks like a worm in `frames[frame]`, of either polarity and any size that `settings` allow, best first.
/// The other frames show whether it moves.
std::vector<Candidate> find_candidates(const std::vector<cv::Mat>& frames, std::size_t frame,
                                       const TrackSettings& settings);

}  // namespace wormgait
