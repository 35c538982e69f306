#include "analyzer/track/exports.hpp"

#include <fmt/core.h>

#include <opencv2/imgproc.hpp>

#include "analyzer/track/drawing.hpp"
#include "analyzer/track/track_recording.hpp"
#include "analyzer/video/video_writer.hpp"
#include "common/support/text.hpp"

namespace wormgait {
namespace {

std::string pixel_list(const Midline& midline) {
    const auto pixel = [](Point point) { return cv::Point(cvRound(point.x), cvRound(point.y)); };
    std::string text = fmt::format(" {},{}", pixel(midline[0]).x, pixel(midline[0]).y);
    for (int segment = 0; segment < segment_count; ++segment) {
        cv::LineIterator line(pixel(midline[segment]), pixel(midline[segment + 1]));
        for (int step = 1; step < line.count; ++step) {
            ++line;
            text += fmt::format(" {},{}", line.pos().x, line.pos().y);
        }
    }
    return text;
}

/// The size that holds every frame. A few samples tell whether all must be looked at.
cv::Size largest_frame(const Path& input) {
    cv::Rect all;
    bool varies = false;
    sample_frames(input, 8, [&](const VideoFrame& frame) {
        varies = varies || (!all.empty() && all.size() != frame.luma.size());
        all |= cv::Rect({}, frame.luma.size());
    });
    if (varies) {
        const std::unique_ptr<FrameSource> source = open_frame_source(input);
        while (const std::optional<VideoFrame> frame = source->next()) {
            all |= cv::Rect({}, frame->luma.size());
        }
    }
    return all.size();
}

}  // namespace

void write_body_file(const Recording& recording, const Path& path) {
    PendingFile file(path);
    file.write("# time in seconds, worm, then the midline's pixels as x,y from the head\n");
    for (const Track& track : recording.tracks) {
        for (const Frame& frame : track.frames) {
            file.write(fmt::format("{:.6f} {}{}\n", frame.time_s, track.worm,
                                   frame.midline ? pixel_list(in_picture(recording, frame)) : ""));
        }
    }
    file.commit();
}

void write_overlay(const Recording& recording, const Path& input, const Path& path) {
    const std::unique_ptr<FrameSource> source = open_frame_source(input);
    std::optional<VideoFrame> frame = source->next();
    while (frame && frame->luma.empty()) {
        frame = source->next();
    }
    const Annotator annotator(recording, frame.value().luma);
    const cv::Size size = largest_frame(input);
    const int zoom = std::max(1, 640 / std::max(size.width, size.height));
    const double fps = parse_number(recording.find_metadata("fps").value()).value();
    VideoWriter writer(path, fps, size * zoom);
    for (; frame; frame = source->next()) {
        // Crops of varying size follow the worm, so it stays steady if they are centred.
        const cv::Rect view({(frame->luma.cols - size.width) / 2, (frame->luma.rows - size.height) / 2}, size);
        cv::Mat picture = annotator.picture(frame->luma, view, zoom);
        const std::string caption =
            fmt::format("{} {}", frame->index, annotator.annotate(picture, frame->index, view, zoom));
        for (const auto& [shade, thickness] : {std::pair(0, 3), std::pair(255, 1)}) {
            cv::putText(picture, caption, {6, 18}, cv::FONT_HERSHEY_SIMPLEX, 0.5, cv::Scalar::all(shade), thickness,
                        cv::LINE_AA);
        }
        writer.write(picture);
    }
    writer.finish();
}

}  // namespace wormgait
