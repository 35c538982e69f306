#pragma once

#include "analyzer/track/follower.hpp"
#include "analyzer/track/survey.hpp"

namespace wormgait {

/// Follows every worm in view, however many were asked for: a worm that is followed cannot be mistaken for another.
class Tracker {
public:
    explicit Tracker(const Survey& survey) : survey_(survey) {}

    void add(const Scene& scene);

    /// A line through each animal in the latest frame, in the recording's pixels.
    [[nodiscard]] std::vector<Polyline> whereabouts() const;

    /// Everything that was followed, in the order in which it was first seen.
    std::vector<Tracklet> finish() &&;

private:
    [[nodiscard]] bool search_is_due(const Scene& scene) const;
    void search(const Scene& scene);
    void drop_duplicates();
    void retire(std::size_t index);

    Survey survey_;
    std::vector<Follower> followers_;
    std::vector<Tracklet> finished_;
    double last_search_s_ = -1e9;
    std::int64_t last_loss_frame_ = 0;
};

}  // namespace wormgait
