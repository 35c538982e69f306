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

/// A view that holds the first frame and, where frames differ in size, every midline.
cv::Rect view_of(const Recording& recording, cv::Size first) {
    cv::Rect view({}, first);
    for (const Track& track : recording.tracks) {
        for (const Frame& frame : track.frames) {
            if (!frame.midline) {
                continue;
            }
            for (const Point point : in_picture(recording, frame)) {
                if (point.x > first.width || point.y > first.height) {
                    view |= cv::Rect(0, 0, cvRound(point.x) + 10, cvRound(point.y) + 10);
                }
            }
        }
    }
    return view;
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
    const cv::Rect view = view_of(recording, frame->luma.size());
    const int zoom = std::max(1, 640 / std::max(view.width, view.height));
    const double fps = parse_number(recording.find_metadata("fps").value()).value();
    VideoWriter writer(path, fps, view.size() * zoom);
    for (; frame; frame = source->next()) {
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
