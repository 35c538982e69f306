#include "analyzer/view/jumps.hpp"

#include "common/support/quantile.hpp"

namespace wormgait {
namespace {

constexpr double least_jump_bl = 0.03;

/// The part of a travel that lies beyond anything from full slip (no travel) to none.
Point excess(Point travel, Point predicted) {
    const double grip = dot(travel, predicted) / std::max(1e-9, dot(predicted, predicted));
    return travel - predicted * std::clamp(grip, 0.0, 1.3);
}

/// One witness's claim that the view jumped during some of its strides.
struct Claim {
    const Witness* witness = nullptr;
    std::span<const Stride> strides;
    std::vector<Point> leaps;  ///< For each stride: its travel, less what the worm did itself.
    Point net;
    bool posture_kept = true;

    [[nodiscard]] std::int64_t from() const { return strides.front().from; }
    [[nodiscard]] std::int64_t to() const { return strides.back().to; }
    [[nodiscard]] bool overlaps(const Claim& other) const { return from() < other.to() && other.from() < to(); }
};

/// Reads one witness's strides against what is usual for it.
class Examiner {
public:
    Examiner(const Witness& witness, const ViewPath& path) : witness_(witness), path_(path) {
        std::vector<double> excesses;
        std::vector<double> paces;
        for (const Stride& stride : witness.strides) {
            excesses.push_back(norm(excess(stride.travel_on(path), stride.predicted)));
            paces.push_back(norm(stride.travel_on(path)) / static_cast<double>(stride.to - stride.from));
        }
        noise_ = 4 * median(excesses) + 0.003 * witness.length_px;
        pace_ = quantile(paces, 0.75);
    }

    void add_claims(std::vector<Claim>& claims) const {
        const std::span<const Stride> strides = witness_.strides;
        const auto suspect = [&](std::size_t i) {
            return i < strides.size() && norm(unexplained(strides[i])) > noise_ + allowance(strides[i]);
        };
        for (std::size_t first = 0; first < strides.size(); ++first) {
            if (!suspect(first)) {
                continue;
            }
            std::size_t last = first;
            while (suspect(last + 1) || suspect(last + 2)) {
                ++last;
            }
            if (is_jump(strides.subspan(first, last + 1 - first))) {
                // A stage starts and stops gently, so some strides on each side go too.
                std::size_t begin = first;
                std::size_t end = last + 1;
                for (auto more = static_cast<int>(std::min<std::size_t>((last - first) / 6, 4)); more >= 0; --more) {
                    begin -= begin > 0 && strides[begin - 1].readable ? 1 : 0;
                    end += end < strides.size() && strides[end].readable ? 1 : 0;
                }
                claims.push_back(claim(begin, end));
            }
            first = last;
        }
    }

private:
    [[nodiscard]] Point unexplained(const Stride& stride) const {
        return excess(stride.travel_on(path_), stride.predicted);
    }

    /// How far the worm may have got in ways that its postures do not predict.
    [[nodiscard]] double allowance(const Stride& stride) const {
        if (stride.readable) {
            return 0.6 * stride.change;
        }
        const auto frames = static_cast<double>(stride.to - stride.from);
        const double unseen = frames > 1 ? 0.4 * witness_.length_px * std::max(0.0, stride.duration_s - 1) : 0;
        return 0.1 * witness_.length_px + 2 * stride.change + 1.5 * pace_ * frames + unseen;
    }

    [[nodiscard]] bool is_jump(std::span<const Stride> strides) const {
        Point sum;
        double allowed = least_jump_bl * witness_.length_px;
        return std::ranges::any_of(strides, [&](const Stride& stride) {
            sum += unexplained(stride);
            allowed += allowance(stride);
            return norm(sum) > allowed + noise_;
        });
    }

    [[nodiscard]] Claim claim(std::size_t begin, std::size_t end) const {
        const std::span<const Stride> all = witness_.strides;
        Claim claim{&witness_, all.subspan(begin, end - begin)};
        // Blur spoils the postures inside a jump, so the worm is taken to go on as it does on both sides.
        std::vector<double> pace_x;
        std::vector<double> pace_y;
        for (std::size_t i = begin - std::min<std::size_t>(begin, 6); i < std::min(end + 6, all.size()); ++i) {
            if ((i < begin || i >= end) && all[i].readable) {
                const Point pace = all[i].travel_on(path_) / static_cast<double>(all[i].to - all[i].from);
                pace_x.push_back(pace.x);
                pace_y.push_back(pace.y);
            }
        }
        const Point pace = pace_x.empty() ? Point{} : Point{median(pace_x), median(pace_y)};
        for (const Stride& stride : claim.strides) {
            claim.leaps.push_back(stride.travel_on(path_) - pace * static_cast<double>(stride.to - stride.from));
            claim.net += claim.leaps.back();
        }
        const Stride& greatest = claim.strides[std::ranges::max_element(claim.leaps, {}, norm) - claim.leaps.begin()];
        claim.posture_kept =
            greatest.change < 0.03 * witness_.length_px + pace_ * static_cast<double>(greatest.to - greatest.from) ||
            norm(claim.net) > 1.3 * norm(greatest.travel_on(path_));
        return claim;
    }

    const Witness& witness_;
    const ViewPath& path_;
    double noise_ = 0;
    double pace_ = 0;  ///< A brisk travel in one frame.
};

/// The witnesses that were in plain view all through a claimed jump, and did not feel it.
int count_deniers(const Claim& claim, std::span<const Claim> claims, std::span<const Witness> witnesses) {
    return static_cast<int>(std::ranges::count_if(witnesses, [&](const Witness& witness) {
        const auto first = std::ranges::upper_bound(witness.strides, claim.from(), {}, &Stride::to);
        const auto last = std::ranges::lower_bound(witness.strides, claim.to(), {}, &Stride::to);
        return last != witness.strides.end() && first->from <= claim.from() &&
               std::all_of(first, last + 1, [](const Stride& stride) { return stride.readable; }) &&
               std::ranges::none_of(claims, [&](const Claim& c) { return c.witness == &witness && c.overlaps(claim); });
    }));
}

/// Shifts the frames of a jump so that the worm goes on steadily, and those after it by the whole jump if `lasting`.
void close_up(const Claim& claim, bool lasting, ViewPath& path) {
    Point done;
    for (std::size_t i = 0; i < claim.strides.size(); ++i) {
        const Stride& stride = claim.strides[i];
        const Point leap = claim.leaps[i] - (lasting ? Point{} : claim.net / static_cast<double>(claim.leaps.size()));
        for (std::int64_t frame = stride.from + 1; frame <= stride.to; ++frame) {
            path.shifts[frame] -=
                done + leap * (static_cast<double>(frame - stride.from) / static_cast<double>(stride.to - stride.from));
        }
        done += leap;
    }
    for (std::size_t frame = claim.to() + 1; lasting && frame < path.shifts.size(); ++frame) {
        path.shifts[frame] -= done;
    }
}

}  // namespace

std::vector<Jump> remove_jumps(std::span<const Witness> witnesses, std::span<const Footing> footings, ViewPath& path) {
    std::vector<Claim> claims;
    for (const Witness& witness : witnesses) {
        Examiner(witness, path).add_claims(claims);
    }
    // Of the claims to one jump, that which most others agree with in size is heard first.
    std::vector<std::pair<int, const Claim*>> ranked;
    for (const Claim& claim : claims) {
        const auto support = std::ranges::count_if(claims, [&](const Claim& other) {
            return other.overlaps(claim) && distance(other.net, claim.net) < 0.3 * claim.witness->length_px;
        });
        if (support > count_deniers(claim, claims, witnesses)) {
            ranked.emplace_back(-static_cast<int>(support), &claim);
        }
    }
    std::ranges::stable_sort(ranked, {}, [](const auto& entry) { return entry.first; });

    std::vector<Jump> jumps;
    for (const auto& [rank, claim] : ranked) {
        Jump jump{claim->from(), claim->to(), norm(claim->net) / claim->witness->length_px};
        if (std::ranges::any_of(jumps, [&](const Jump& j) { return j.from < jump.to && jump.from < j.to; })) {
            continue;
        }
        const auto all_are = [&](Footing footing) {
            return std::all_of(&footings[jump.from], &footings[jump.to] + 1, [&](Footing f) { return f == footing; });
        };
        const bool measured = footings[jump.from] == Footing::plate && footings[jump.to] == Footing::plate &&
                              !std::all_of(&path.shifts[jump.from], &path.shifts[jump.to] + 1,
                                           [&](Point shift) { return distance(shift, path.shifts[jump.from]) < 1; });
        const bool background_stays = all_are(Footing::plate) || (all_are(Footing::resting) && !claim->posture_kept);
        // The background measures better than the worm estimates, unless it has matched the wrong place.
        jump.closed = jump.size_bl > (measured ? 0.5 : 2 * least_jump_bl) && !background_stays;
        if (jump.closed || measured) {
            close_up(*claim, jump.closed, path);
        }
        path.cut(jump.from, jump.to);
        jumps.push_back(jump);
    }
    std::ranges::sort(jumps, {}, &Jump::from);
    return jumps;
}

}  // namespace wormgait
