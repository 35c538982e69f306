#include <condition_variable>
#include <deque>
#include <mutex>
#include <thread>

#include "analyzer/video/frame_source.hpp"

namespace wormgait {
namespace {

class ReadAhead final : public FrameSource {
public:
    ReadAhead(std::unique_ptr<FrameSource> source, std::function<bool()> core_is_spare)
        : source_(std::move(source)), core_is_spare_(std::move(core_is_spare)) {}

    ~ReadAhead() override {
        if (decoder_.joinable()) {
            {
                const std::scoped_lock lock(queue_mutex_);
                abandoned_ = true;
            }
            room_.notify_one();
            decoder_.join();
        }
    }

    std::optional<VideoFrame> next() override {
        if (!decoder_.joinable()) {
            if (!core_is_spare_()) {
                return source_->next();
            }
            decoder_ = std::thread([this] { decode_all(); });
        }
        std::unique_lock lock(queue_mutex_);
        ready_.wait(lock, [&] { return !queue_.empty() || ended_; });
        if (queue_.empty()) {
            if (failure_) {
                std::rethrow_exception(failure_);
            }
            return std::nullopt;
        }
        VideoFrame frame = std::move(queue_.front());
        queue_.pop_front();
        if (has_room()) {
            room_.notify_one();
        }
        return frame;
    }

    [[nodiscard]] std::optional<double> frames_per_second() const override { return rate_; }
    [[nodiscard]] std::int64_t estimated_frame_count() const override { return count_; }

    [[nodiscard]] std::vector<std::string> warnings() const override {
        const std::scoped_lock lock(source_mutex_);
        return source_->warnings();
    }

private:
    /// A full queue rests until it is half empty, so that the threads seldom wake each other.
    [[nodiscard]] bool has_room() const { return queue_.size() <= capacity_ / 2; }

    std::optional<VideoFrame> decode() {
        const std::scoped_lock lock(source_mutex_);
        return source_->next();
    }

    void decode_all() {
        try {
            while (std::optional<VideoFrame> frame = decode()) {
                std::unique_lock lock(queue_mutex_);
                constexpr std::size_t queued_pixels = 8'000'000;
                capacity_ = std::clamp<std::size_t>(queued_pixels / (frame->luma.total() + 1), 1, 8);
                queue_.push_back(std::move(*frame));
                ready_.notify_one();
                if (queue_.size() >= capacity_) {
                    room_.wait(lock, [&] { return has_room() || abandoned_; });
                }
                if (abandoned_) {
                    return;
                }
            }
        } catch (...) {
            failure_ = std::current_exception();
        }
        const std::scoped_lock lock(queue_mutex_);
        ended_ = true;
        ready_.notify_one();
    }

    std::unique_ptr<FrameSource> source_;
    std::function<bool()> core_is_spare_;
    std::optional<double> rate_ = source_->frames_per_second();
    std::int64_t count_ = source_->estimated_frame_count();
    mutable std::mutex source_mutex_;

    std::mutex queue_mutex_;
    std::condition_variable ready_;
    std::condition_variable room_;
    std::deque<VideoFrame> queue_;
    std::size_t capacity_ = 1;
    bool ended_ = false;
    bool abandoned_ = false;
    std::exception_ptr failure_;  ///< Read only once `ended_`.
    std::thread decoder_;
};

}  // namespace

std::unique_ptr<FrameSource> read_ahead(std::unique_ptr<FrameSource> source, std::function<bool()> core_is_spare) {
    if (!core_is_spare) {
        return source;
    }
    return std::make_unique<ReadAhead>(std::move(source), std::move(core_is_spare));
}

}  // namespace wormgait
