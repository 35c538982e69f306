#include "analyzer/track/tangle.hpp"

#include "analyzer/fit/pose_search.hpp"
#include "analyzer/track/slide.hpp"
#include "analyzer/track/tracklet.hpp"

namespace wormgait {
namespace {

constexpr std::size_t lead_count = 3;
constexpr int fit_iterations = 10;

/// The body moved along its own line by `slide` of its length, toward its first end.
Polyline slid(const Polyline& pose, double slide) {
    Polyline moved(pose_size);
    for (int i = 0; i < pose_size; ++i) {
        const double place = i - slide * (pose_size - 1);
        const int segment = std::clamp(static_cast<int>(std::floor(place)), 0, pose_size - 2);
        moved[i] = lerp(pose[segment], pose[segment + 1], place - segment);
    }
    return moved;
}

}  // namespace

bool runs_off(const Polyline& curve, cv::Rect frame_bounds) {
    const cv::Rect2d inside(0.5, 0.5, frame_bounds.width - 2.0, frame_bounds.height - 2.0);
    return std::ranges::any_of(curve, [&](Point point) { return !inside.contains({point.x, point.y}); });
}

bool explains(const Fit& fit, const Evidence& evidence, const BodyModel& body, const Habits& habits) {
    // Foreground that is left over means a wrong route, unless the body fits so well that it must be debris.
    const bool snug = fit.misfit < 1.2 * habits.cost && fit.unsupported < 0.02;
    return fit.unsupported < 0.06 && (evidence.crowded || fit.unexplained < (snug ? 0.15 : 0.08)) &&
           fit.misfit < 0.03 + 2 * habits.cost && std::abs(arc_length(fit.pose) / body.length() - 1) < 0.1;
}

class Tangle::Solver {
public:
    Solver(const BodyModel& body, const Habits& habits) : body_(body), habits_(habits) {}

    /// Carries the front into one more frame, whose fits it adds to.
    void advance(Front& front, Entry& entry) const {
        const Snapshot& snapshot = entry.snapshot;
        BodyFitter fitter(body_, snapshot.evidence);
        const bool revisit = !entry.fits.empty();
        const auto attempt = [&](Polyline start) {
            const auto reached = [&](const Fit& fit) { return rms_distance(fit.pose, start) < 0.04 * body_.width(); };
            if (std::ranges::none_of(entry.fits, reached)) {
                keep(entry.fits, fitter.fit(std::move(start), fit_iterations));
            }
        };
        for (const Lead& lead : front.leads) {
            attempt(predict(lead.pose, front, snapshot));
        }
        for (std::size_t i = 0; !revisit && i < snapshot.traces.size(); ++i) {
            attempt(snapshot.traces[i]);
            attempt(reversed(snapshot.traces[i]));
        }
        // Searching costs ten times what following does. It is due now and then, and whenever the fit gets worse.
        const double cost = entry.fits.empty() ? INFINITY : entry.fits.front().cost;
        const bool due = std::abs(snapshot.time_s - front.searched_s) > 0.15 || cost > 1.25 * front.cost;
        if (due && cost > 1.3 * habits_.cost && !revisit) {
            front.searched_s = snapshot.time_s;
            for (Polyline& pose : search(entry)) {
                attempt(std::move(pose));
            }
        }
        choose_leads(front, entry);
    }

    /// The cost of going from one pose to the next: that of a usual step is a tenth of a good fit's.
    [[nodiscard]] double move_cost(const Polyline& from, const Polyline& to, bool in_contact) const {
        const double steps = move_size(from, to, in_contact) / usual_step();
        return 0.002 * steps * steps;
    }

    [[nodiscard]] bool leaps(const Polyline& from, const Polyline& to, bool in_contact) const {
        return move_size(from, to, in_contact) > 0.06 * body_.length() + 2 * usual_step();
    }

private:
    [[nodiscard]] double usual_step() const { return std::hypot(habits_.step, 0.012 * body_.length()); }

    /// A lone worm may be shifted by the stage. In a crowd, where it lies is what tells it from the others.
    static double move_size(const Polyline& from, const Polyline& to, bool in_contact) {
        return change_between(from, to, in_contact ? Shifts::count : Shifts::ignore);
    }

    [[nodiscard]] Polyline predict(const Polyline& pose, const Front& front, const Snapshot& snapshot) const {
        Polyline moved = slid(pose, front.slide);
        const Point shift = snapshot.centre - centroid(pose) - front.centre - (centroid(moved) - centroid(pose));
        if (!snapshot.evidence.crowded && norm(shift) > body_.width() / 4) {
            for (Point& point : moved) {
                point += shift;
            }
        }
        return moved;
    }

    /// Other routes: the best pose with either end laid anew, and whole bodies from each tip of the blob.
    [[nodiscard]] std::vector<Polyline> search(const Entry& entry) const {
        const Evidence& evidence = entry.snapshot.evidence;
        std::vector<Polyline> poses;
        const auto complete = [&](const Polyline& start, bool from_last_end) {
            std::ranges::move(complete_poses(body_, evidence, start, from_last_end, 2), std::back_inserter(poses));
        };
        const bool adrift = entry.fits.empty() || !explains(entry.fits.front(), evidence, body_, habits_);
        for (const bool from_last_end : {false, true}) {
            if (!entry.fits.empty()) {
                Polyline start = from_last_end ? reversed(entry.fits.front().pose) : entry.fits.front().pose;
                start.resize(pose_size / 2);
                complete(start, from_last_end);
            }
            // In a crowd, a tip may be another worm's.
            const std::size_t tips =
                evidence.crowded && !adrift ? 0 : std::min<std::size_t>(4, entry.snapshot.tips.size());
            for (std::size_t i = 0; i < tips; ++i) {
                complete({entry.snapshot.tips[i]}, from_last_end);
            }
        }
        return poses;
    }

    /// Adds a fit to those that differ from it, cheapest first.
    void keep(std::vector<Fit>& fits, Fit fit) const {
        const auto same = std::ranges::find_if(
            fits, [&](const Fit& other) { return rms_distance(fit.pose, other.pose) < 0.15 * body_.width(); });
        if (same == fits.end()) {
            fits.push_back(std::move(fit));
        } else if (fit.cost < same->cost) {
            *same = std::move(fit);
        }
        std::ranges::stable_sort(fits, {}, &Fit::cost);
    }

    void choose_leads(Front& front, const Entry& entry) const {
        if (entry.fits.empty()) {
            return;
        }
        const bool in_contact = entry.snapshot.in_contact;
        std::vector<Lead> leads;
        for (const Fit& fit : entry.fits) {
            double before = front.leads.empty() ? 0 : INFINITY;
            for (const Lead& lead : front.leads) {
                before = std::min(before, lead.total + move_cost(lead.pose, fit.pose, in_contact));
            }
            leads.push_back({fit.pose, before + fit.cost});
        }
        // The best fit of this frame stays in the running however it was reached, so that a wrong turn can be mended.
        const Lead fittest = leads.front();
        std::ranges::stable_sort(leads, {}, &Lead::total);
        leads.resize(std::min(leads.size(), lead_count));
        if (std::ranges::count(leads, fittest.pose, &Lead::pose) == 0) {
            leads.back() = fittest;
        }
        if (!front.leads.empty() && !leaps(front.leads[0].pose, leads[0].pose, in_contact)) {
            front.slide = (front.slide + slide_between(front.leads[0].pose, leads[0].pose)) / 2;
        }
        front.centre = entry.snapshot.evidence.crowded ? Point{} : entry.snapshot.centre - centroid(leads[0].pose);
        front.cost = entry.fits.front().cost;
        front.leads = std::move(leads);
    }

    const BodyModel& body_;
    const Habits& habits_;
};

const Fit* Tangle::add(Snapshot snapshot, const BodyModel& body, const Habits& habits) {
    pixels_ += snapshot.evidence.patch.contrast.total() + snapshot.evidence.others.total();
    Entry& entry = entries_.emplace_back(Entry{std::move(snapshot)});
    if (!body.known()) {
        while (full()) {
            pixels_ -= entries_.front().snapshot.evidence.patch.contrast.total();
            entries_.pop_front();
        }
        return nullptr;
    }
    if (front_.leads.empty() && !entry_.empty()) {
        front_.leads = {{entry_}};
    }
    Solver(body, habits).advance(front_, entry);
    return entry.fits.empty() ? nullptr : &*std::ranges::find(entry.fits, front_.leads[0].pose, &Fit::pose);
}

bool Tangle::full() const { return pixels_ * sizeof(float) > 40e6 && entries_.size() > 1; }

Tangle::Outcome Tangle::resolve(const Polyline& exit, const BodyModel& body, const Habits& habits) && {
    const Solver solver(body, habits);
    if (!exit.empty()) {
        // Which end of the exit is first is what the tangle has to settle, so both ways are carried back.
        const bool guess_turned = !front_.leads.empty() && change_between(front_.leads[0].pose, reversed(exit)) <
                                                               change_between(front_.leads[0].pose, exit);
        Front back{.leads = {{guess_turned ? reversed(exit) : exit}}};
        if (!entry_.empty()) {
            back.leads.push_back({reversed(back.leads[0].pose)});
        }
        for (auto entry = entries_.rbegin(); entry != entries_.rend(); ++entry) {
            solver.advance(back, *entry);
        }
    }
    std::erase_if(entries_, [](const Entry& entry) { return entry.fits.empty(); });

    // Viterbi's algorithm over the layers: the entry, each frame's fits, and the exit either way round.
    struct Node {
        const Polyline* pose;
        double total;
        std::size_t from = 0;
    };
    std::vector<std::vector<Node>> layers;
    const auto add_layer = [&](std::vector<Node> nodes, bool in_contact) {
        for (Node& node : nodes) {
            double before = layers.empty() ? 0 : INFINITY;
            for (std::size_t i = 0; !layers.empty() && i < layers.back().size(); ++i) {
                const Node& earlier = layers.back()[i];
                if (const double total = earlier.total + solver.move_cost(*earlier.pose, *node.pose, in_contact);
                    total < before) {
                    before = total;
                    node.from = i;
                }
            }
            node.total += before;
        }
        layers.push_back(std::move(nodes));
    };
    if (!entry_.empty()) {
        add_layer({{&entry_, 0}}, false);
    }
    const std::size_t first_layer = layers.size();
    bool in_contact = false;
    for (const Entry& entry : entries_) {
        std::vector<Node> nodes;
        for (const Fit& fit : entry.fits) {
            nodes.push_back({&fit.pose, fit.cost});
        }
        in_contact = entry.snapshot.in_contact;
        add_layer(std::move(nodes), in_contact);
    }
    const Polyline turned_exit = reversed(exit);
    if (!exit.empty()) {
        add_layer({{&exit, 0}, {&turned_exit, 0}}, in_contact);
    }
    Outcome outcome;
    if (layers.empty()) {
        return outcome;
    }
    std::vector<std::size_t> choice(layers.size());
    choice.back() = std::ranges::min_element(layers.back(), {}, &Node::total) - layers.back().begin();
    for (std::size_t layer = layers.size() - 1; layer > 0; --layer) {
        choice[layer - 1] = layers[layer][choice[layer]].from;
    }
    const auto leaps_into = [&](std::size_t layer, bool with_contact) {
        return layer > 0 && solver.leaps(*layers[layer - 1][choice[layer - 1]].pose, *layers[layer][choice[layer]].pose,
                                         with_contact);
    };
    int blind = 0;
    double sighted_s = entries_.empty() ? 0 : entries_.front().snapshot.time_s;
    for (std::size_t i = 0; i < entries_.size(); ++i) {
        const Snapshot& snapshot = entries_[i].snapshot;
        const Fit& fit = entries_[i].fits[choice[first_layer + i]];
        const bool good = explains(fit, snapshot.evidence, body, habits);
        const Verdict& verdict = outcome.verdicts.emplace_back(
            Verdict{snapshot.sighting, good && !runs_off(fit.pose, snapshot.frame_bounds) ? fit.pose : Polyline(),
                    snapshot.in_contact, leaps_into(first_layer + i, snapshot.in_contact)});
        blind = good ? 0 : blind + 1;
        sighted_s = good ? snapshot.time_s : sighted_s;
        if (verdict.in_contact && (verdict.leaps || (blind > 2 && snapshot.time_s - sighted_s > 0.5))) {
            outcome.identity_kept = false;
        }
    }
    if (!exit.empty()) {
        const bool leaps_out = leaps_into(layers.size() - 1, in_contact);
        outcome.turn_exit = choice.back() == 1;
        outcome.ends_certain = !leaps_out && std::abs(layers.back()[0].total - layers.back()[1].total) > 0.05;
        outcome.identity_kept = outcome.identity_kept && !(in_contact && leaps_out);
    }
    return outcome;
}

}  // namespace wormgait
