#include "analyzer/track/follower.hpp"

#include <opencv2/imgproc.hpp>
#include <utility>

#include "analyzer/midline/thinning.hpp"
#include "analyzer/midline/worm_shape.hpp"
#include "analyzer/track/slide.hpp"

namespace wormgait {
namespace {

Asymmetry asymmetry_of(const Trace& trace) {
    constexpr std::array<double, Asymmetry::places + 1> borders{0.02, 0.06, 0.12, 0.18, 0.26, 0.34, 0.42};
    Asymmetry asymmetry;
    auto* out = asymmetry.values.begin();
    for (const std::vector<double>* profile : {&trace.widths, &trace.ridge}) {
        const double middle = Trace::mean_between(*profile, 0.25, 0.75);
        for (int i = 0; i < Asymmetry::places; ++i) {
            *out++ = static_cast<float>((Trace::mean_between(*profile, borders[i], borders[i + 1]) -
                                         Trace::mean_between(*profile, 1 - borders[i + 1], 1 - borders[i])) /
                                        middle);
        }
    }
    return asymmetry;
}

/// The pose with a point added in each segment, on the cubic through its neighbours.
Polyline subdivided(const Polyline& pose) {
    Polyline curve{pose[0]};
    for (int i = 1; i < pose_size; ++i) {
        const Point before = i > 1 ? pose[i - 2] : pose[0] * 3 - pose[1] * 3 + pose[2];
        const Point after = i + 1 < pose_size ? pose[i + 1] : pose[i] * 3 - pose[i - 1] * 3 + pose[i - 2];
        curve.push_back(((pose[i - 1] + pose[i]) * 9 - before - after) / 16);
        curve.push_back(pose[i]);
    }
    return curve;
}

/// The contrast on and close round the blob.
Evidence evidence_of(const Region& region, double width) {
    const int margin = static_cast<int>(width) + 2;
    const cv::Rect box = grown(region.blob.box, margin) & region.patch.bounds();
    const cv::Rect in_blob = region.blob.box - region.blob.mask_origin();
    cv::Mat1b near = cv::Mat1b::zeros(box.size());
    region.blob.mask(in_blob).copyTo(near(region.blob.box - box.tl()));
    cv::dilate(near, near, cv::Mat1b::ones(margin | 1, margin | 1));
    Evidence evidence{.patch = {cv::Mat1f::zeros(box.size()), box.tl()}};
    region.patch.contrast(box - region.patch.origin).copyTo(evidence.patch.contrast, near);
    return evidence;
}

}  // namespace

Follower::Follower(const Imaging& imaging, Polyline guide, double contrast)
    : imaging_(imaging), locator_(imaging, std::move(guide), contrast) {}

bool Follower::follow(const Scene& scene, std::span<const Follower> all) {
    const std::optional<Region> region = locator_.locate(scene.luma);
    if (!region) {
        return false;
    }
    frame_bounds_ = working_bounds(scene.luma, imaging_.shrink());
    std::vector<const Follower*> company;
    for (const Follower& other : all) {
        if (&other != this && other.confirmed() && other.pose_frame_ >= scene.frame - 1 &&
            share_inside(other.pose_, region->blob) > 0.2 && region->blob.area > 0.72 * (area() + other.area())) {
            company.push_back(&other);
        }
    }
    const Sighting sighting{.frame = scene.frame, .time_s = scene.time_s};
    std::optional<Trace> trace = company.empty() ? plain_trace(*region) : std::nullopt;
    const auto oddness = [&](double length) { return std::abs(std::log(length / imaging_.length())); };
    if (trace && confirmed() && standing_ < 4 && tracklets_.size() == 1 && !body_.matches(*trace) &&
        oddness(trace->length) < oddness(body_.length()) - 0.1) {
        // The first sight of it was blurred, or joined to something.
        for (Sighting& earlier : tracklets_.back().sightings) {
            earlier.mark_lost();
        }
        tangle_.reset();
        forget_body();
        trace = plain_trace(*region);
    }
    if (trace && body_.matches(*trace) && !is_doubtful(*trace)) {
        record_plain(std::move(*trace), *region, sighting);
    } else {
        record_tangled(*region, company, trace, sighting);
    }
    tracklets_.back().sightings.back().position = centroid(guide());
    if (confirmed() && misfits_ > 15) {
        start_afresh();
    }
    return true;
}

/// Where the body comes close to itself, thinning may take a wrong way and still look plain. Until there is a body to
/// fit instead, any gap will have to do.
bool Follower::is_doubtful(const Trace& trace) const {
    return touches_itself(trace.points, trace.width, confirmed() ? 1 : -0.1 * trace.width);
}

std::optional<Trace> Follower::plain_trace(const Region& region) {
    std::optional<Trace> wrong_size;
    // A lower outline joins a body across a pale band; a higher one frees it from a track or a faint neighbour.
    for (const double factor : {1.0, 0.6, 1.45}) {
        const double threshold = factor * imaging_.threshold;
        const std::optional<Blob> blob = factor == 1 ? region.blob : locator_.own_blob(region.patch, threshold);
        if (!blob || blob->has_loop || !is_elongated(*blob)) {
            continue;
        }
        std::optional<Trace> trace = trace_blob(region.patch, *blob, threshold, imaging_.thinning);
        if (!trace || !is_plain(*blob, *trace) || runs_off(trace->points, frame_bounds_)) {
            continue;
        }
        const double size = trace->length / imaging_.length();
        if (size > 0.55 && size < 1.7 && worm_likeness(*blob, *trace) > 0.3 && !is_doubtful(*trace) &&
            (factor == 1 || !confirmed())) {
            body_.measure(*trace, *blob);
        }
        if (body_.matches(*trace)) {
            return trace;
        }
        if (factor == 1) {
            wrong_size = std::move(trace);
        }
    }
    return wrong_size;
}

void Follower::record_plain(Trace trace, const Region& region, Sighting sighting) {
    if (!confirmed()) {
        learn(trace, region);
    }
    const Polyline pose = resample_evenly(trace.points, pose_size);
    bool turn = false;
    if (tangle_) {
        const Tangle::Outcome outcome = close_tangle(pose);
        turn = outcome.turn_exit;
        sighting.may_have_swapped = !outcome.ends_certain;
        if (!outcome.identity_kept) {
            end_tracklet();
        }
    } else if (!pose_.empty()) {
        const double same = change_between(pose_, pose);
        const double turned = change_between(pose_, reversed(pose));
        turn = turned < same;
        if (pose_frame_ == sighting.frame - 1) {
            habits_.step += (std::min(same, turned) - habits_.step) / std::min(standing_ + 1, 20);
        }
    }
    if (turn) {
        trace.reverse();
    }
    pose_ = turn ? reversed(pose) : pose;
    pose_frame_ = sighting.frame;
    misfits_ = 0;
    if (++standing_ < 10 || standing_ % (standing_ < 100 ? 3 : 16) == 0) {
        learn(trace, region);
    }
    locator_.confirm(body_.area());
    tracklets_.back().likeness += (worm_likeness(region.blob, trace) - tracklets_.back().likeness) / standing_;
    sighting.status = Status::ok;
    sighting.asymmetry = asymmetry_of(trace);
    sighting.midline = trace.points;
    tracklets_.back().sightings.push_back(std::move(sighting));
    locator_.move_to(std::move(trace.points));
}

void Follower::learn(const Trace& trace, const Region& region) {
    if (confirmed()) {
        const Evidence evidence = evidence_of(region, body_.width());
        const double cost = BodyFitter(body_, evidence).fit(resample_evenly(trace.points, pose_size), 0).cost;
        habits_.cost += (cost - habits_.cost) / std::min(standing_ + 2, 10);
    }
    body_.learn(trace, region.patch);
}

void Follower::record_tangled(const Region& region, const std::vector<const Follower*>& company,
                              const std::optional<Trace>& trace, Sighting sighting) {
    const Blob& blob = region.blob;
    const bool at_edge = blob.touches(frame_bounds_);

    Snapshot snapshot{.evidence = evidence_of(region, imaging_.width()),
                      .frame_bounds = frame_bounds_,
                      .time_s = sighting.time_s,
                      .sighting = tracklets_.back().sightings.size()};
    snapshot.in_contact = !company.empty() || blob.area > 1.5 * area();
    snapshot.evidence.crowded = snapshot.in_contact || blob.area > 1.2 * area();
    sighting.status = at_edge ? Status::edge : company.empty() ? Status::lost : Status::overlap;
    tracklets_.back().sightings.push_back(sighting);

    const Point origin{1.0 * blob.mask_origin().x, 1.0 * blob.mask_origin().y};
    const cv::Moments moments = cv::moments(blob.mask, true);
    snapshot.centre = origin + Point{moments.m10, moments.m01} / moments.m00;
    for (const Point tip : end_points(thin(blob.mask, imaging_.thinning))) {
        snapshot.tips.push_back(origin + tip);
    }
    if (trace) {
        snapshot.traces.push_back(resample_evenly(trace->points, pose_size));
    }
    if (!company.empty()) {
        cv::Mat1f others = cv::Mat1f::zeros(snapshot.evidence.patch.contrast.size());
        for (const Follower* other : company) {
            BodyFitter(other->body_, snapshot.evidence).draw(other->pose_, others);
        }
        snapshot.evidence.others = others;
    }
    if (confirmed() && tangle_ && tangle_->full()) {
        close_tangle({});
    }
    if (!tangle_) {
        tangle_.emplace(pose_);
    }
    const Evidence evidence = snapshot.evidence;
    const bool half_in_view = at_edge && blob.area < 0.8 * area();
    const Fit* fit = half_in_view ? nullptr : tangle_->add(std::move(snapshot), body_, habits_);
    const bool good = fit != nullptr && explains(*fit, evidence, body_, habits_);
    if (good || (fit != nullptr && evidence.crowded && fit->unsupported < 0.3)) {
        pose_ = fit->pose;
        pose_frame_ = sighting.frame;
        locator_.move_to(pose_);
    } else if (Polyline line = pixel_midline(blob, imaging_.thinning); line.size() > 1) {
        locator_.move_to(std::move(line));
    }
    misfits_ = good || !trace || at_edge || is_doubtful(*trace) ? 0 : misfits_ + 1;
}

/// A worm in plain view that the model never fits is another animal, or the model was learned from a few bad frames.
void Follower::start_afresh() {
    const bool identity_kept = close_tangle({}).identity_kept;
    if (standing_ < 10 || standing_ * 5 < std::ssize(tracklets_.back().sightings)) {
        tracklets_.back().sightings.clear();
    }
    end_tracklet();
    tracklets_.back().mixed_up_at_start = !identity_kept;
    forget_body();
}

void Follower::forget_body() {
    body_ = {};
    habits_ = {};
    pose_.clear();
    pose_frame_ = -2;
    standing_ = misfits_ = 0;
}

Tangle::Outcome Follower::close_tangle(const Polyline& exit) {
    Tangle::Outcome outcome = std::move(*tangle_).resolve(exit, body_, habits_);
    tangle_.reset();
    bool doubt = false;
    for (const Tangle::Verdict& verdict : outcome.verdicts) {
        Sighting& sighting = tracklets_.back().sightings[verdict.sighting];
        doubt = doubt || verdict.leaps;
        if (verdict.in_contact && !outcome.identity_kept) {
            sighting.status = Status::overlap;
        } else if (!verdict.pose.empty()) {
            sighting.status = touches_itself(verdict.pose, body_.width(), 0.5) ? Status::coiled : Status::ok;
            sighting.midline = subdivided(verdict.pose);
            sighting.may_have_swapped = std::exchange(doubt, false);
        }
    }
    outcome.ends_certain = outcome.ends_certain && !doubt;
    return outcome;
}

void Follower::end_tracklet() {
    Tracklet& tracklet = tracklets_.back();
    tracklet.length_px = body_.length() * imaging_.shrink();
    tracklet.width_px = body_.width() * imaging_.shrink();
    tracklet.contrast = locator_.contrast();
    for (Sighting& sighting : tracklet.sightings) {
        sighting.position = imaging_.to_pixels(sighting.position);
        for (Point& point : sighting.midline) {
            point = imaging_.to_pixels(point);
        }
        if (!sighting.midline.empty()) {
            sighting.midline = resolved_part(sighting.midline, imaging_.tip_inset_px, Trace::point_count);
        }
    }
    tracklets_.push_back({.mixed_up_at_start = true});
    standing_ = 0;
}

void Follower::disown() {
    tangle_.reset();
    tracklets_.back().sightings.pop_back();
    if (standing_ <= 2) {
        tracklets_.back().sightings.clear();
    }
}

std::vector<Tracklet> Follower::finish() && {
    if (tangle_ && confirmed()) {
        close_tangle({});
    }
    end_tracklet();
    std::erase_if(tracklets_, [](const Tracklet& tracklet) { return tracklet.midline_count() == 0; });
    return std::move(tracklets_);
}

}  // namespace wormgait
