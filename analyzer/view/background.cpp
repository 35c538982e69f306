#include "analyzer/view/background.hpp"

#include <algorithm>
#include <utility>

namespace wormgait {
namespace {

constexpr std::size_t quorum = 3;      ///< Fewer marks may agree by chance.
constexpr double agreement_px = 0.9;   ///< Between the votes of marks that move together.
constexpr double moved_px = 1.5;       ///< Noise does not take a mark this far.
constexpr int patience_looks = 15;     ///< For the blur of a jump to end.
constexpr int resting_interval = 128;  ///< Frames between full looks while nothing stirs.

/// The indices of the largest group of votes that agree with one of them.
std::vector<std::size_t> largest_group(const std::vector<Point>& votes) {
    std::vector<std::size_t> best;
    for (const Point centre : votes) {
        std::vector<std::size_t> group;
        for (std::size_t i = 0; i < votes.size(); ++i) {
            if (distance(votes[i], centre) < agreement_px) {
                group.push_back(i);
            }
        }
        if (group.size() > best.size()) {
            best = std::move(group);
        }
    }
    return best;
}

Point mean_of(const std::vector<Point>& votes, const std::vector<std::size_t>& group) {
    Point sum;
    for (const std::size_t i : group) {
        sum += votes[i];
    }
    return sum / static_cast<double>(group.size());
}

}  // namespace

void BackgroundWatch::add(const cv::Mat& luma, std::int64_t frame, std::span<const Polyline> worms) {
    if (size_.empty()) {
        shrink_ = std::max(1, cvRound(std::sqrt(luma.total()) / 270));
        size_ = {luma.cols / shrink_, luma.rows / shrink_};
    }
    if (std::min(size_.width, size_.height) < 2 * Landmark::side) {
        return;
    }
    worms_ = worms;
    const Point place = worms.empty() ? Point{-1e6, -1e6} : centroid(worms.front());
    if (distance(place, std::exchange(worm_place_, place)) > worm_width_px_ / 2) {
        unsteady_until_ = frame + patience_looks;
    }
    // Marks that are only noise come and go, and each change calls for a look. While nothing is known to move, looks
    // are rationed.
    const bool urgent = frame <= moving_until_ || frame <= unsteady_until_;
    spare_looks_ = std::min(spare_looks_ + 1.0 / 32, most_spare_looks);
    const std::size_t looks_before = looks_.size();
    const bool affordable = urgent || spare_looks_ >= 1;
    if (affordable && (frame >= next_look_ || frame <= moving_until_)) {
        look(luma, frame);
    } else if (affordable && stirs(luma)) {
        look(luma, frame);
        // Faint marks in a noisy video raise false alarms, and each costs a full look.
        stir_px_ = frame < moving_until_ ? 0.15 : std::min(0.5, 1.2 * stir_px_);
    }
    spare_looks_ -= !urgent && looks_.size() > looks_before ? 1 : 0;
    worms_ = {};
}

bool BackgroundWatch::hidden(Point place) const {
    const double half = Landmark::side / 2.0;
    const Point centre = (place + Point{half, half}) * shrink_;
    const double reach = (half + Landmark::margin) * shrink_ + worm_width_px_ / 2;
    return std::ranges::any_of(worms_, [&](const Polyline& worm) {
        return std::ranges::any_of(
            worm, [&](Point p) { return std::abs(p.x - centre.x) < reach && std::abs(p.y - centre.y) < reach; });
    });
}

bool BackgroundWatch::stirs(const cv::Mat& luma) {
    std::size_t gone = 0;
    Point pull;
    const auto disturbed = [&](const Mark& mark) {
        if (mark.misses > 0 || hidden(mark.place)) {
            return false;
        }
        const auto move = mark.landmark.movement(mark.reading, mark.landmark.read(luma, shrink_, mark.place));
        const bool far = !move || norm(*move) > 1;
        gone += far ? 1 : 0;
        pull += !far && norm(*move) > stir_px_ ? normalized(*move) : Point{};
        return far || norm(*move) > stir_px_;
    };
    if (marks_.size() < quorum) {
        return false;
    }
    // The marks are in order of strength, and the strongest are the likeliest to be dust: one from each half.
    const std::size_t first = ++turn_ % marks_.size();
    if (!disturbed(marks_[first]) && !disturbed(marks_[(first + marks_.size() / 2) % marks_.size()])) {
        return false;
    }
    gone = 0;
    pull = {};
    if (std::ranges::count_if(marks_, disturbed) == 0 || static_cast<double>(gone) + norm(pull) < quorum - 0.5) {
        next_look_ -= resting_interval / 32;  // A look renews the readings of marks that have merely changed.
        return false;
    }
    return true;
}

void BackgroundWatch::look(const cv::Mat& luma, std::int64_t frame) {
    const Texture texture(luma, shrink_);
    Finds finds = find_marks(texture, shift_ + velocity_);
    std::optional<Point> shift = plate_shift(finds);
    // Compression redraws faint marks at each key frame. Once looking for them far and wide has proved futile, it is
    // left for when the worm leaps too, as it does in a jump.
    const bool worth_searching = futile_searches_ < 4 || frame <= unsteady_until_;
    if (!shift && worth_searching && missing(finds).size() >= quorum) {
        shift = search_widely(texture, finds);
        futile_searches_ = shift ? -100 : futile_searches_ + 1;
    }
    const Footing footing = shift ? Footing::plate : resting_shift(finds) ? Footing::resting : Footing::none;
    const auto sought = std::ranges::count_if(marks_, &Mark::confirmed);
    const bool lost = !shift && std::cmp_greater_equal(sought, quorum) && missing(finds).size() >= quorum &&
                      3 * std::ssize(missing(finds)) > sought;
    const Point step = shift.value_or(lost ? shift_ : resting_shift(finds).value_or(shift_)) - shift_;

    const bool skipped = !looks_.empty() && looks_.back().frame < frame - 1;
    if (skipped && (lost || norm(step) > agreement_px)) {  // The glances since the last look saw no move.
        looks_.push_back({frame - 1, shift_, looks_.back().footing});
    }
    shift_ += step;
    velocity_ = skipped || lost_looks_ > 0 ? Point{} : step;
    looks_.push_back({frame, shift_, lost ? Footing::none : footing});
    bridge_short_gap();
    moving_until_ = norm(step) > 0.1 ? frame + 6 : moving_until_;
    next_look_ = frame + 1;
    if (lost && worth_searching && ++lost_looks_ <= patience_looks) {
        return;
    }
    if (lost) {
        marks_.clear();
        next_marking_ = frame;
    } else {
        judge_marks(finds, footing);
    }
    lost_looks_ = 0;
    const std::size_t old_count = marks_.size();
    add_marks(texture, frame);
    for (Mark& mark : marks_) {
        mark.reading = mark.landmark.read(luma, shrink_, mark.place);
    }
    if (marks_.size() == old_count) {
        next_look_ = marks_.size() < quorum ? next_marking_ : frame + resting_interval;
    }
}

/// A frame or two that fail in the midst of a gentle move are interpolated.
void BackgroundWatch::bridge_short_gap() {
    const Look& now = looks_.back();
    auto last = looks_.rbegin() + 1;
    while (last != looks_.rend() && last->footing != Footing::plate && now.frame - last->frame < 3) {
        ++last;
    }
    if (now.footing != Footing::plate || last == looks_.rend() || last->footing != Footing::plate ||
        now.frame - last->frame > 3 || distance(last->shift, now.shift) > 4) {
        return;
    }
    for (auto gap = looks_.rbegin() + 1; gap != last; ++gap) {
        const auto part = static_cast<double>(gap->frame - last->frame) / static_cast<double>(now.frame - last->frame);
        *gap = {gap->frame, lerp(last->shift, now.shift, part), Footing::plate};
    }
}

BackgroundWatch::Finds BackgroundWatch::find_marks(const Texture& texture, Point shift) const {
    Finds finds;
    for (const Mark& mark : marks_) {
        std::optional<Point>& find = finds.emplace_back();
        const Point expected = mark.place_for(shift);
        const Point other = mark.on_plate ? mark.place : mark.origin();
        find = hidden(expected) ? std::nullopt : mark.landmark.find_near(texture, expected);
        if (!find && distance(expected, other) > 1 && !hidden(other)) {
            find = mark.landmark.find_near(texture, other);
        }
    }
    return finds;
}

std::optional<Point> BackgroundWatch::plate_shift(const Finds& finds) const {
    std::vector<Point> votes;
    std::vector<const Mark*> voters;
    for (std::size_t i = 0; i < marks_.size(); ++i) {
        if (finds[i] && (marks_[i].on_plate || distance(*finds[i], marks_[i].origin()) > moved_px)) {
            votes.push_back(marks_[i].vote(*finds[i]));
            voters.push_back(&marks_[i]);
        }
    }
    const std::vector<std::size_t> group = largest_group(votes);
    std::size_t proven = 0;
    double extent = 0;
    for (const std::size_t i : group) {
        proven += voters[i]->on_plate ? 1 : 0;
        extent = std::max(extent, distance(voters[i]->origin(), voters[group[0]]->origin()));
    }
    // Marks that move together but lie close may be on one drifting thing.
    if (proven < 2 && (group.size() < quorum || extent < 2 * Landmark::side)) {
        return std::nullopt;
    }
    // Faint marks are the less exact, and the more held back by the blocks of a compressed video.
    Point sum;
    double total = 0;
    for (const std::size_t i : group) {
        const double weight = std::sqrt(voters[i]->site.strength) * (voters[i]->on_plate ? 1 : 0.5);
        sum += votes[i] * weight;
        total += weight;
    }
    const auto expected = std::ranges::count_if(marks_, [&](const Mark& mark) {
        const Point place = mark.place_for(sum / total);
        return mark.on_plate && Landmark::fits(place, size_) && !hidden(place);
    });
    return 4 * std::ssize(group) >= expected ? std::optional(sum / total) : std::nullopt;
}

std::optional<Point> BackgroundWatch::resting_shift(const Finds& finds) const {
    std::vector<Point> votes;
    for (std::size_t i = 0; i < marks_.size(); ++i) {
        if (finds[i] && distance(*finds[i], marks_[i].origin()) <= moved_px) {
            votes.push_back(marks_[i].vote(*finds[i]));
        }
    }
    const std::vector<std::size_t> group = largest_group(votes);
    return group.size() >= quorum ? std::optional(mean_of(votes, group)) : std::nullopt;
}

std::vector<std::pair<const Landmark*, Point>> BackgroundWatch::missing(const Finds& finds) const {
    const bool all_new = std::ranges::none_of(marks_, &Mark::confirmed);
    std::vector<std::pair<const Landmark*, Point>> group;
    for (std::size_t i = 0; i < marks_.size(); ++i) {
        const Mark& mark = marks_[i];
        if (!finds[i] && (mark.confirmed || all_new) && !hidden(mark.place)) {
            group.emplace_back(&mark.landmark, mark.place);
        }
    }
    return group;
}

std::optional<Point> BackgroundWatch::search_widely(const Texture& texture, Finds& finds) const {
    const auto group = missing(finds);
    if (group.size() < quorum || 6 * group.size() < marks_.size()) {
        return std::nullopt;
    }
    for (const Point displacement : likely_displacements(texture, group)) {
        const Finds there = find_marks(texture, shift_ - displacement);
        const std::optional<Point> shift = plate_shift(there);
        std::size_t support = 0;
        for (std::size_t i = 0; shift && i < marks_.size(); ++i) {
            support += there[i] && distance(marks_[i].vote(*there[i]), *shift) < agreement_px ? 1 : 0;
        }
        if (shift && support >= quorum) {
            finds = find_marks(texture, *shift);
            return plate_shift(finds).value_or(*shift);
        }
    }
    return std::nullopt;
}

void BackgroundWatch::judge_marks(const Finds& finds, Footing footing) {
    constexpr int most_misses = 6;
    for (std::size_t i = 0; i < marks_.size(); ++i) {
        Mark& mark = marks_[i];
        const Point expected = mark.place_for(shift_);
        const bool stayed = finds[i] && distance(*finds[i], mark.origin()) <= moved_px;
        if (finds[i] && (distance(*finds[i], expected) < agreement_px || (stayed && footing != Footing::plate))) {
            mark.confirmed = true;
            mark.misses = 0;
            mark.on_plate = mark.on_plate || (footing == Footing::plate && !stayed);
            if (!mark.on_plate || !mark.early_votes.empty()) {
                mark.early_votes.emplace_back(looks_.size() - 1, mark.vote(*finds[i]));
            }
        } else if (stayed && !mark.on_plate) {
            fixed_strength_[{mark.site.place.x, mark.site.place.y}] = mark.site.strength;
            mark.misses = most_misses;
        } else if (!hidden(expected)) {
            mark.misses += mark.confirmed ? 1 : most_misses;
        }
        mark.place = expected;
    }
    revise_early_looks();
    std::erase_if(marks_,
                  [&](const Mark& mark) { return mark.misses >= most_misses || !Landmark::fits(mark.place, size_); });
}

/// The start of a slow move is noticed late. Marks that now prove to be on the plate have measured it all along.
void BackgroundWatch::revise_early_looks() {
    std::map<std::size_t, std::vector<Point>> votes;
    for (Mark& mark : marks_) {
        if (mark.on_plate) {
            for (const auto& [look, vote] : std::exchange(mark.early_votes, {})) {
                votes[look].push_back(vote);
            }
        }
    }
    for (const auto& [look, cast] : votes) {
        if (looks_[look].footing != Footing::plate && cast.size() >= 2) {
            looks_[look].shift = mean_of(cast, largest_group(cast));
            looks_[look].footing = Footing::plate;
        }
    }
}

void BackgroundWatch::add_marks(const Texture& texture, std::int64_t frame) {
    const bool moving = frame < moving_until_;
    const bool due = frame >= next_marking_ || (moving && (frame % 4 == 0 || marks_.size() < 3 * quorum));
    if (!due || 4 * marks_.size() > 3 * most_sites) {
        return;
    }
    next_marking_ = frame + marking_interval_;
    marking_interval_ = moving ? 16 : std::min<std::int64_t>(4 * marking_interval_, 512);
    const auto allowed = [&](const Site& site) {
        const Point place{1.0 * site.place.x, 1.0 * site.place.y};
        const auto crowds = [&](const Mark& mark) { return distance(mark.place, place) < Landmark::side; };
        const auto fixed = fixed_strength_.find({site.place.x, site.place.y});
        return (fixed == fixed_strength_.end() || site.strength > 2 * fixed->second) &&
               std::ranges::none_of(marks_, crowds) && !hidden(place);
    };
    for (const Site& site : find_sites(texture, allowed)) {
        if (marks_.size() < most_sites) {
            marks_.push_back({Landmark(texture, site.place), site, shift_, {1.0 * site.place.x, 1.0 * site.place.y}});
        }
    }
}

BackgroundMotion BackgroundWatch::finish(std::size_t frame_count) const {
    BackgroundMotion motion{ViewPath(frame_count), std::vector(frame_count, Footing::none)};
    const bool moved = std::ranges::any_of(looks_, [](const Look& look) { return look.footing == Footing::plate; });
    for (std::size_t i = 0; i < looks_.size(); ++i) {
        const Look& look = looks_[i];
        const bool last = i + 1 == looks_.size();
        const Look next = last ? Look{static_cast<std::int64_t>(frame_count), look.shift} : looks_[i + 1];
        for (std::int64_t frame = look.frame; frame < next.frame; ++frame) {
            const double part = static_cast<double>(frame - look.frame) / static_cast<double>(next.frame - look.frame);
            motion.path.shifts[frame] = moved ? lerp(look.shift, next.shift, part) * shrink_ : Point{};
            motion.footings[frame] = i == 0 && !last ? next.footing : look.footing;
        }
    }
    return motion;
}

}  // namespace wormgait
