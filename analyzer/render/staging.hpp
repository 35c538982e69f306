#pragma once

#include "analyzer/render/view_path.hpp"
#include "common/skeleton/recording.hpp"

namespace wormgait {

/// Where the worms are in each frame of the video: its clock and its camera, with no pixels drawn.
class Staging {
public:
    /// Throws an InputError if the recording has nothing to draw.
    Staging(Recording recording, const RenderSettings& settings);

    [[nodiscard]] const Recording& recording() const { return recording_; }
    [[nodiscard]] std::int64_t frame_count() const { return frame_count_; }
    [[nodiscard]] double frames_per_second() const { return frames_per_second_; }
    [[nodiscard]] double um_per_px() const { return um_per_px_; }

    /// The median length of all the worms, and of one.
    [[nodiscard]] double worm_px() const { return length_ * px_per_unit_; }
    [[nodiscard]] double worm_px(std::size_t track) const { return lengths_[track] * px_per_unit_; }

    /// A worm in a frame of the video, in pixels; nothing before its track starts or after it ends.
    [[nodiscard]] std::optional<Frame> posture(std::size_t track, std::int64_t index) const;

    /// The plate position of a frame's first pixel: add it to a point of the picture, and multiply by `um_per_px`,
    /// for the point of the skeleton file. In a blurred frame it is the position halfway through the exposure.
    [[nodiscard]] Point view_origin_px(std::int64_t index) const { return view(index).centre - image_centre_; }

    /// How far the view moves during a frame's exposure; zero but in a jump.
    [[nodiscard]] Point view_sweep_px(std::int64_t index) const { return view(index).sweep; }

private:
    [[nodiscard]] const View& view(std::int64_t index) const { return views_.at(views_.size() == 1 ? 0 : index); }
    [[nodiscard]] std::optional<Frame> on_plate(std::size_t track, std::int64_t index) const;
    void move_stage(const RenderSettings& settings);
    void measure_worms();
    void set_clock(const RenderSettings& settings);
    void aim_camera(const RenderSettings& settings);

    Recording recording_;
    std::vector<double> lengths_;
    double length_ = 0;
    double start_s_ = 0;
    double interval_s_ = 0;  ///< Between the rows of the recording.
    double frames_per_second_ = 0;
    std::int64_t frame_count_ = 0;
    double um_per_px_ = 0;
    double px_per_unit_ = 0;
    std::vector<View> views_;  ///< One for each frame, or one for all.
    Point image_centre_;
};

}  // namespace wormgait
