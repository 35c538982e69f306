#pragma once

#include "analyzer/midline/body_model.hpp"
#include "analyzer/track/tracklet.hpp"

namespace wormgait {

/// One frame and its place in the recording.
struct Scene {
    const cv::Mat& luma;
    std::int64_t frame;
    double time_s;
};

/// Follows one animal from frame to frame, in a window round it. Works in working pixels.
class Follower {
public:
    /// Starts on whatever lies along `guide`, with about the given contrast.
    Follower(const Imaging& imaging, Polyline guide, double contrast);

    /// Adds a sighting; false if the animal is gone.
    bool follow(const Scene& scene);

    /// Whether the animal has been seen whole and alone, so that it is known to be a worm.
    [[nodiscard]] bool confirmed() const { return body_.known(); }

    /// Where the animal last was: its midline, or else a line through its blob.
    [[nodiscard]] const Polyline& guide() const { return guide_; }

    [[nodiscard]] const Sighting& latest() const { return tracklet_.sightings.back(); }

    Tracklet finish() &&;

private:
    struct Region {
        Patch patch;
        Blob blob;
    };

    [[nodiscard]] std::optional<Blob> own_blob(const Patch& patch, double threshold) const;
    std::optional<Region> locate(const Scene& scene);
    std::optional<Trace> plain_trace(const Region& region, cv::Rect frame_bounds);
    void record(Trace trace, Sighting& sighting);

    Imaging imaging_;
    ContrastFilter filter_;
    Polyline guide_;
    Polyline last_midline_;
    double contrast_;
    BodyModel body_;
    Tracklet tracklet_;
};

}  // namespace wormgait
