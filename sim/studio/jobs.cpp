#include "sim/studio/jobs.hpp"

#include <fmt/core.h>

#include "sim/studio/http_server.hpp"
#include "sim/studio/limits.hpp"

namespace wormgait::studio {

void Transcript::on_message(Level level, std::string_view message) {
    const std::scoped_lock lock(mutex_);
    messages_[level].emplace_back(message);
}

std::vector<std::string> Transcript::messages(Level level) const {
    const std::scoped_lock lock(mutex_);
    return messages_.contains(level) ? messages_.at(level) : std::vector<std::string>();
}

struct JobQueue::Job final : Transcript {
    JobStatus status;  ///< Under the queue's mutex.
    Task task;
    std::atomic<double> progress{-1};
    std::atomic<bool> cancelling{false};

    void on_progress(double fraction) override { progress = fraction; }
    [[nodiscard]] bool cancelled() const override { return cancelling; }

    /// Its last state, and its message.
    std::pair<const char*, std::string> perform() try {
        const Observing observing(this);
        return {"done", task(*this)};
    } catch (const Cancelled&) {
        return {"cancelled", ""};
    } catch (const std::exception& error) {
        return {"failed", error.what()};
    } catch (...) {
        return {"failed", "It ended for an unknown reason."};
    }
};

JobQueue::~JobQueue() {
    close(std::chrono::seconds(0));
    worker_.join();
}

void JobQueue::check_idle(const std::string& id) const {
    if (latest_.contains(id) && latest_.at(id)->status.active()) {
        throw Refusal(Status::conflict, "This experiment is still at work. Wait for it, or cancel it.");
    }
}

void JobQueue::require_idle(const std::string& id) const {
    const std::scoped_lock lock(mutex_);
    check_idle(id);
}

void JobQueue::submit(const std::string& id, const std::string& kind, Task task) {
    const std::scoped_lock lock(mutex_);
    check_idle(id);
    if (queue_.size() >= max_queued_jobs) {
        throw Refusal(Status::busy, fmt::format("{} jobs are waiting or running already. Wait for one, or cancel one.",
                                                max_queued_jobs));
    }
    const auto job = std::make_shared<Job>();
    job->status.kind = kind;
    job->task = std::move(task);
    queue_.push_back(latest_[id] = job);
    changed_.notify_all();
}

void JobQueue::cancel(const std::string& id) {
    const std::scoped_lock lock(mutex_);
    if (const auto found = latest_.find(id); found != latest_.end()) {
        Job& job = *found->second;
        job.cancelling = true;
        if (job.status.state == "queued") {
            job.status.state = "cancelled";
            std::erase(queue_, found->second);
        }
    }
}

void JobQueue::forget(const std::string& id) {
    const std::scoped_lock lock(mutex_);
    latest_.erase(id);
}

std::optional<JobStatus> JobQueue::status(const std::string& id) const {
    const std::scoped_lock lock(mutex_);
    if (!latest_.contains(id)) {
        return std::nullopt;
    }
    const Job& job = *latest_.at(id);
    JobStatus status = job.status;
    if (const double progress = status.state == "done" ? 1 : job.progress.load(); progress >= 0) {
        status.progress = progress;
    }
    status.warnings = job.messages(Observer::Level::error);
    for (std::string& warning : job.messages(Observer::Level::warning)) {
        status.warnings.push_back(std::move(warning));
    }
    return status;
}

void JobQueue::close(std::chrono::seconds patience) {
    std::unique_lock lock(mutex_);
    closed_ = true;
    std::erase_if(queue_, [](const auto& job) { return job->status.state == "queued"; });
    for (const auto& job : queue_) {
        job->cancelling = true;
    }
    changed_.notify_all();
    changed_.wait_for(lock, patience, [&] { return queue_.empty(); });
}

void JobQueue::work() {
    std::unique_lock lock(mutex_);
    while (true) {
        changed_.wait(lock, [&] { return closed_ || !queue_.empty(); });
        if (closed_) {
            return;
        }
        const std::shared_ptr<Job> job = queue_.front();
        job->status.state = "running";
        lock.unlock();
        const auto [state, message] = job->perform();
        job->task = nullptr;
        lock.lock();
        job->status.state = state;
        job->status.message = message;
        queue_.pop_front();
        changed_.notify_all();
    }
}

}  // namespace wormgait::studio
