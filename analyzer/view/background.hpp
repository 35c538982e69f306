#pragma once

#include <cstdint>
#include <map>

#include "analyzer/view/landmark.hpp"
#include "analyzer/view/shifts.hpp"

namespace wormgait {

/// Measures the moves of the view by landmarks in the background, frame by frame.
///
/// Dust on the optics, a logo and a sensor's pattern stay put whatever the stage does, so landmarks that stay prove
/// nothing. Only those that have moved together are known to lie on the plate, and they outvote any number of others.
/// While nothing moves, a frame costs a glance at two landmarks.
class BackgroundWatch {
public:
    explicit BackgroundWatch(double worm_width_px) : worm_width_px_(worm_width_px) {}

    /// `worms` are lines through the animals in this frame, in its pixels. All frames must be of one size.
    void add(const cv::Mat& luma, std::int64_t frame, std::span<const Polyline> worms);

    [[nodiscard]] BackgroundMotion finish(std::size_t frame_count) const;

private:
    /// Positions are in the pixels of a `Texture`.
    struct Mark {
        Landmark landmark;
        Site site;
        Point first_shift;  ///< Of the view, when the mark was made.
        Point place;        ///< Where it was last found.
        Landmark::Reading reading{};
        bool confirmed = false;  ///< It was found again, so it is not noise.
        bool on_plate = false;
        int misses = 0;
        std::vector<std::pair<std::size_t, Point>> early_votes{};  ///< By look, until it is known to be on the plate.

        [[nodiscard]] Point origin() const { return {1.0 * site.place.x, 1.0 * site.place.y}; }
        [[nodiscard]] Point place_for(Point shift) const { return origin() + first_shift - shift; }
        [[nodiscard]] Point vote(Point found) const { return origin() + first_shift - found; }
    };
    struct Look {
        std::int64_t frame = 0;
        Point shift;
        Footing footing = Footing::none;
    };
    using Finds = std::vector<std::optional<Point>>;  ///< One for each mark.

    [[nodiscard]] bool hidden(Point place) const;
    [[nodiscard]] bool stirs(const cv::Mat& luma);
    void look(const cv::Mat& luma, std::int64_t frame);
    void bridge_short_gap();
    [[nodiscard]] Finds find_marks(const Texture& texture, Point shift) const;
    [[nodiscard]] std::optional<Point> plate_shift(const Finds& finds) const;
    [[nodiscard]] std::optional<Point> resting_shift(const Finds& finds) const;
    [[nodiscard]] std::vector<std::pair<const Landmark*, Point>> missing(const Finds& finds) const;
    std::optional<Point> search_widely(const Texture& texture, Finds& finds) const;
    void judge_marks(const Finds& finds, Footing footing);
    void revise_early_looks();
    void add_marks(const Texture& texture, std::int64_t frame);

    double worm_width_px_;
    int shrink_ = 1;
    cv::Size size_;
    std::span<const Polyline> worms_;  ///< Only during `add`.
    std::vector<Mark> marks_;
    std::map<std::pair<int, int>, double> fixed_strength_;  ///< Of sites that proved to be fixed to the camera.
    std::vector<Look> looks_;
    Point shift_;
    Point velocity_;
    int lost_looks_ = 0;
    int futile_searches_ = 0;
    static constexpr double most_spare_looks = 20;
    double spare_looks_ = most_spare_looks;
    Point worm_place_;
    std::int64_t unsteady_until_ = 0;
    std::size_t turn_ = 0;
    double stir_px_ = 0.15;
    std::int64_t next_look_ = 0;
    std::int64_t moving_until_ = -1;
    std::int64_t next_marking_ = 0;
    std::int64_t marking_interval_ = 16;
};

}  // namespace wormgait
