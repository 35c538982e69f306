#include "analyzer/track/tracker.hpp"

#include "analyzer/midline/worm_shape.hpp"

namespace wormgait {
namespace {

/// A blob that no follower has yet.
struct Newcomer {
    Polyline guide;
    double contrast = 0;
    double misfit = 0;  ///< How far its area is from a worm's; below 0 for what clearly is a worm.
};

}  // namespace

void Tracker::add(const Scene& scene) {
    for (std::size_t i = 0; i < followers_.size();) {
        if (followers_[i].follow(scene, followers_)) {
            ++i;
        } else {
            last_loss_frame_ = followers_[i].confirmed() ? scene.frame : last_loss_frame_;
            retire(i);
        }
    }
    if (search_is_due(scene)) {
        search(scene);
    }
    drop_duplicates();
}

std::vector<Polyline> Tracker::whereabouts() const {
    std::vector<Polyline> lines;
    for (const Follower& follower : followers_) {
        for (Point& point : lines.emplace_back(follower.guide())) {
            point = survey_.imaging.to_pixels(point);
        }
    }
    return lines;
}

bool Tracker::search_is_due(const Scene& scene) const {
    const bool one_is_missing = std::ranges::count_if(followers_, &Follower::confirmed) < survey_.worm_count;
    return scene.frame < last_loss_frame_ + (one_is_missing ? 10 : 1) ||
           scene.time_s - last_search_s_ >= (one_is_missing ? 0.2 : 1.0);
}

void Tracker::search(const Scene& scene) {
    last_search_s_ = scene.time_s;
    const Imaging& imaging = survey_.imaging;
    // The whole frame is searched on a coarser grid, with worms about four pixels wide.
    const int coarser = std::max(1, static_cast<int>(imaging.width() / 3.5));
    const ContrastFilter fine = ContrastFilter::suited_to(imaging);
    const ContrastFilter filter{fine.polarity, fine.shrink * coarser, std::max(0.5, fine.blur / coarser),
                                std::max(5, fine.background / coarser), fine.mask_level};
    const cv::Rect bounds = working_bounds(scene.luma, filter.shrink);
    if (bounds.width < 3 || bounds.height < 3) {
        return;
    }
    const Patch patch = contrast_patch(scene.luma, bounds, filter, imaging.contrast);
    const double width = imaging.width() / coarser;
    const double worm_area = imaging.area() / (coarser * coarser);
    const Point half_pixel{0.5, 0.5};

    std::vector<Newcomer> newcomers;
    for (const Blob& blob : find_blobs(patch, imaging.threshold, width, worm_area / 4)) {
        const auto covers = [&](const Follower& follower) {
            return std::ranges::any_of(follower.guide(), [&](Point point) {
                return blob.contains((point + half_pixel) / coarser - half_pixel);
            });
        };
        if (blob.area > 3.5 * worm_area || std::ranges::any_of(followers_, covers)) {
            continue;
        }
        Newcomer newcomer{pixel_midline(blob, imaging.thinning), blob_contrast(patch, blob) * imaging.contrast,
                          std::abs(std::log(blob.area / worm_area))};
        const auto trace = trace_blob(patch, blob, imaging.threshold, imaging.thinning);
        if (trace && worm_likeness(blob, *trace) > 0.3 && trace->length * coarser > 0.55 * imaging.length()) {
            newcomer.misfit = -1;
        }
        for (Point& point : newcomer.guide) {
            point = (point + half_pixel) * coarser - half_pixel;
        }
        if (newcomer.guide.size() > 1 && newcomer.contrast > 0.45 * imaging.contrast) {
            newcomers.push_back(std::move(newcomer));
        }
    }
    std::ranges::stable_sort(newcomers, {}, &Newcomer::misfit);
    for (Newcomer& newcomer : newcomers) {
        // A missing worm may be coiled or half in view, so a few shapeless blobs are watched until it turns up.
        const auto confirmed = std::ranges::count_if(followers_, &Follower::confirmed);
        const bool room = confirmed < survey_.worm_count && std::ssize(followers_) < survey_.worm_count + 3;
        Follower follower(imaging, std::move(newcomer.guide), newcomer.contrast);
        if ((newcomer.misfit < 0 || room) && follower.follow(scene, followers_)) {
            followers_.push_back(std::move(follower));
        }
    }
}

void Tracker::drop_duplicates() {
    for (std::size_t i = followers_.size(); i-- > 1;) {
        for (std::size_t j = 0; j < i && followers_[i].in_the_clear(); ++j) {
            if (followers_[j].in_the_clear() &&
                distance(centroid(followers_[i].guide()), centroid(followers_[j].guide())) <
                    survey_.imaging.width() / 4) {
                const std::size_t intruder = followers_[j].standing() < followers_[i].standing() ? j : i;
                followers_[intruder].disown();
                retire(intruder);
                break;
            }
        }
    }
}

void Tracker::retire(std::size_t index) {
    std::ranges::move(std::move(followers_[index]).finish(), std::back_inserter(finished_));
    followers_.erase(followers_.begin() + index);
}

std::vector<Tracklet> Tracker::finish() && {
    while (!followers_.empty()) {
        retire(0);
    }
    std::ranges::stable_sort(finished_, {}, [](const Tracklet& tracklet) { return tracklet.sightings.front().frame; });
    return std::move(finished_);
}

}  // namespace wormgait
