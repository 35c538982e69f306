#include "analyzer/track/drawing.hpp"

#include <map>
#include <opencv2/imgproc.hpp>

#include "analyzer/track/track_recording.hpp"

namespace wormgait {
namespace {

// Blue, green, red; from the palette of Okabe and Ito, which the colour-blind can tell apart.
const cv::Scalar traced_colour(66, 228, 240);
const cv::Scalar fitted_colour(233, 180, 86);
const cv::Scalar head_colour(0, 94, 255);

constexpr int fraction_bits = 4;

}  // namespace

const Frame* frame_at(const Track& track, std::int64_t index) {
    const auto found = std::ranges::lower_bound(track.frames, index, {}, &Frame::index);
    return found != track.frames.end() && found->index == index ? &*found : nullptr;
}

Annotator::Annotator(const Recording& recording, const cv::Mat& first) : recording_(recording) {
    cv::minMaxIdx(first, &black_, &white_);
    const double headroom = 0.1 * (white_ - black_) + 1;
    black_ = std::max(0.0, black_ - headroom);
    white_ += headroom;
}

cv::Mat Annotator::picture(const cv::Mat& luma, cv::Rect view, double zoom) const {
    cv::Mat grey = cv::Mat::zeros(view.size(), CV_8U);
    if (const cv::Rect part = view & cv::Rect({}, luma.size()); !part.empty()) {
        const double gain = 255 / (white_ - black_);
        luma(part).convertTo(grey(part - view.tl()), CV_8U, gain, -gain * black_);
    }
    cv::resize(grey, grey, {}, zoom, zoom, zoom < 1 ? cv::INTER_AREA : cv::INTER_LINEAR);
    cv::Mat colour;
    cv::cvtColor(grey, colour, cv::COLOR_GRAY2BGR);
    return colour;
}

std::string Annotator::annotate(cv::Mat& picture, std::int64_t index, cv::Rect view, double zoom) const {
    std::map<std::string, int> statuses;
    for (const Track& track : recording_.tracks) {
        const Frame* frame = frame_at(track, index);
        if (frame != nullptr) {
            ++statuses[frame->status];
        }
        if (frame == nullptr || !frame->midline) {
            continue;
        }
        const Midline midline = in_picture(recording_, *frame);
        std::vector<cv::Point> line;
        for (const Point point : midline) {
            const auto place = [&](double x) { return cvRound(((x + 0.5) * zoom - 0.5) * (1 << fraction_bits)); };
            line.emplace_back(place(point.x - view.x), place(point.y - view.y));
        }
        const double size = arc_length(midline) * zoom;
        cv::polylines(picture, line, false, frame->status == "ok" ? traced_colour : fitted_colour, size > 200 ? 2 : 1,
                      cv::LINE_AA, fraction_bits);
        if (recording_.head_known) {
            cv::circle(picture, line.front(), cvRound(std::max(2.5, size / 50) * (1 << fraction_bits)), head_colour,
                       cv::FILLED, cv::LINE_AA, fraction_bits);
        }
        if (recording_.tracks.size() > 1) {
            cv::putText(picture, track.worm, line.front() / (1 << fraction_bits) + cv::Point(7, -7),
                        cv::FONT_HERSHEY_SIMPLEX, 0.45, head_colour, 1, cv::LINE_AA);
        }
    }
    std::string words;
    for (const auto& [status, count] : statuses) {
        words +=
            (words.empty() ? "" : ", ") + (recording_.tracks.size() > 1 ? std::to_string(count) + " " : "") + status;
    }
    return words;
}

}  // namespace wormgait
