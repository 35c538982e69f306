#pragma once

#include "analyzer/track/locator.hpp"
#include "analyzer/track/tangle.hpp"
#include "analyzer/track/tracklet.hpp"

namespace wormgait {

/// One frame and its place in the recording.
struct Scene {
    const cv::Mat& luma;
    std::int64_t frame;
    double time_s;
};

/// Follows one animal from frame to frame: by tracing it where it is plain, and else by fitting its body.
class Follower {
public:
    /// Starts on whatever lies along `guide`, in working pixels, with about the given contrast.
    Follower(const Imaging& imaging, Polyline guide, double contrast);

    /// Adds a sighting; false if the animal is gone. `all` are the followers of the recording, perhaps with this one.
    bool follow(const Scene& scene, std::span<const Follower> all);

    /// Whether the animal has been seen whole and alone, so that it is known to be a worm.
    [[nodiscard]] bool confirmed() const { return body_.known(); }

    [[nodiscard]] const Polyline& guide() const { return locator_.guide(); }

    /// Whether the latest frame was traced, not fitted.
    [[nodiscard]] bool in_the_clear() const { return !tangle_ && standing_ > 0; }

    /// The number of frames traced since its identity was last in doubt.
    [[nodiscard]] int standing() const { return standing_; }

    /// Forgets the frames since its identity was last in doubt: they were of another follower's animal.
    void disown();

    /// In the recording's pixels. There is more than one if the identity was lost in a contact.
    std::vector<Tracklet> finish() &&;

private:
    [[nodiscard]] double area() const { return locator_.expected_area(); }
    [[nodiscard]] bool is_doubtful(const Trace& trace) const;
    std::optional<Trace> plain_trace(const Region& region);
    void record_plain(Trace trace, const Region& region, Sighting sighting);
    void record_tangled(const Region& region, const std::vector<const Follower*>& company,
                        const std::optional<Trace>& trace, Sighting sighting);
    Tangle::Outcome close_tangle(const Polyline& exit);
    void learn(const Trace& trace, const Region& region);
    void start_afresh();
    void forget_body();
    void end_tracklet();

    Imaging imaging_;
    Locator locator_;
    BodyModel body_;
    Habits habits_;
    Polyline pose_;  ///< In the latest frame that had one, from the body model's first end.
    std::int64_t pose_frame_ = -2;
    cv::Rect frame_bounds_;
    std::optional<Tangle> tangle_;
    int standing_ = 0;
    int misfits_ = 0;  ///< Frames in a row that were plain, yet which the body model could not explain.
    std::vector<Tracklet> tracklets_{1};
};

}  // namespace wormgait
