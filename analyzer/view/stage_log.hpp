#pragma once

#include <optional>
#include <string>

#include "analyzer/view/witness.hpp"
#include "common/support/files.hpp"

namespace wormgait {

/// The positions of a motorised stage, by frame or by time (docs/moving-view.md).
class StageLog {
public:
    /// Throws an InputError if the file is no such log, or is in a unit of length while `um_per_px` is not known.
    StageLog(const Path& path, std::optional<double> um_per_px);

    /// The logged positions, interpolated at frames with the given times. Throws an InputError if it misses some.
    [[nodiscard]] ViewPath path(std::span<const double> times_s) const;

    [[nodiscard]] const std::string& name() const { return name_; }

private:
    std::string name_;
    bool by_frame_ = false;
    std::vector<double> moments_;  ///< Frames or seconds, rising.
    std::vector<Point> places_px_;
};

/// A stage log, turned to the axes of the picture.
struct OrientedLog {
    ViewPath path;
    std::string axes = "x,y";  ///< What in the log gives the picture's x and y, such as "-y,x".
    double scale = 1;          ///< How far the background moved for each pixel of the log; 1 if it does not say.
    bool checked = false;      ///< False if neither the background nor a worm could speak to it.
};

/// Rigs differ in the signs and the order of their axes, so these are found from the background or else from the worms'
/// sliding. Throws an InputError that starts with `name` if no choice fits the recording.
OrientedLog orient_log(const ViewPath& logged, const BackgroundMotion& background, std::span<const Witness> witnesses,
                       const std::string& name);

}  // namespace wormgait
