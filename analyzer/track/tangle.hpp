#pragma once

#include <deque>

#include "analyzer/fit/body_fit.hpp"

namespace wormgait {

/// One frame in which a worm could not simply be traced.
struct Snapshot {
    Evidence evidence;
    bool in_contact = false;  ///< With another worm, or something as large.
    cv::Rect frame_bounds;
    Point centre;                  ///< Of the blob.
    Polyline tips;                 ///< Where the thinned blob ends.
    std::vector<Polyline> traces;  ///< Poses that are worth a try.
    double time_s = 0;
    std::size_t sighting = 0;  ///< The owner's number for it.
};

/// What is usual for an animal in its plain frames; fits are judged against it.
struct Habits {
    double cost = 0.02;  ///< Of a `Fit`.
    double step = 0;     ///< How far its points move in a frame (RMS), in working pixels.
};

/// Whether a fit accounts for the image, so that its midline may be reported.
bool explains(const Fit& fit, const Evidence& evidence, const BodyModel& body, const Habits& habits);

/// Whether any of a curve lies on or beyond the outermost pixels of the frame.
bool runs_off(const Polyline& curve, cv::Rect frame_bounds);

/// A run of frames in which a worm touches itself or something else. Several postures are carried into it from the
/// plain frame before, and back from the plain frame after; the most likely unbroken series among them is the answer.
class Tangle {
public:
    struct Verdict {
        std::size_t sighting = 0;
        Polyline pose;  ///< Empty if none explains the image and is wholly in view.
        bool in_contact = false;
        bool leaps = false;  ///< It does not follow from the pose before.
    };

    struct Outcome {
        std::vector<Verdict> verdicts;
        bool turn_exit = false;     ///< The exit's last end is the model's first.
        bool ends_certain = true;   ///< Which end is which was carried through.
        bool identity_kept = true;  ///< The animal that came out is the one that went in.
    };

    /// `entry` is the pose in the plain frame before; empty if there is none.
    explicit Tangle(Polyline entry) : entry_(std::move(entry)) {}

    /// Keeps a frame, and fits it if the body is known. Returns the best fit so far, if any.
    const Fit* add(Snapshot snapshot, const BodyModel& body, const Habits& habits);

    /// Whether it holds all the frames that memory allows.
    [[nodiscard]] bool full() const;

    /// `exit` is the pose in the plain frame after, either end first; empty if there is none.
    Outcome resolve(const Polyline& exit, const BodyModel& body, const Habits& habits) &&;

private:
    struct Entry {
        Snapshot snapshot;
        std::vector<Fit> fits;
    };
    struct Lead {
        Polyline pose;
        double total = 0;  ///< The cost of the best series that ends in it.
    };
    /// The leads of a sweep in one direction of time.
    struct Front {
        std::vector<Lead> leads;
        Point centre;
        double slide = 0;
        double cost = 0;
        double searched_s = -1e9;
    };
    class Solver;

    Polyline entry_;
    std::deque<Entry> entries_;
    Front front_;
    std::size_t pixels_ = 0;
};

}  // namespace wormgait
