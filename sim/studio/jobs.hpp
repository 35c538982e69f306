#pragma once

#include <atomic>
#include <condition_variable>
#include <deque>
#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <thread>
#include <vector>

#include "common/support/observer.hpp"

namespace wormgait::studio {

/// Keeps what a piece of work would have printed.
class Transcript : public Observer {
public:
    void on_message(Level level, std::string_view message) override;
    [[nodiscard]] std::vector<std::string> messages(Level level) const;

private:
    mutable std::mutex mutex_;
    std::map<Level, std::vector<std::string>> messages_;
};

/// A job as the page sees it (docs/studio-api.md).
struct JobStatus {
    std::string kind;
    std::string state = "queued";
    std::optional<double> progress;
    std::string message;
    std::vector<std::string> warnings;

    [[nodiscard]] bool active() const { return state == "queued" || state == "running"; }
};

/// Returns the job's last word. Whatever it throws fails that job alone.
using Task = std::function<std::string(const Transcript&)>;

/// Works through jobs one at a time, on a thread of its own, and remembers the latest of each experiment.
class JobQueue {
public:
    JobQueue() : worker_([this] { work(); }) {}
    ~JobQueue();
    JobQueue(const JobQueue&) = delete;
    JobQueue& operator=(const JobQueue&) = delete;

    /// Throws a Refusal if the queue is full or the experiment is busy.
    void submit(const std::string& id, const std::string& kind, Task task);

    void cancel(const std::string& id);

    /// Throws a Refusal if the experiment has a job that has not ended.
    void require_idle(const std::string& id) const;

    void forget(const std::string& id);
    [[nodiscard]] std::optional<JobStatus> status(const std::string& id) const;

    /// Cancels everything, and gives the running job so long to tidy up.
    void close(std::chrono::seconds patience);

private:
    struct Job;

    void work();
    void check_idle(const std::string& id) const;

    mutable std::mutex mutex_;
    std::condition_variable changed_;
    std::deque<std::shared_ptr<Job>> queue_;  ///< A job stays at its front while it runs.
    std::map<std::string, std::shared_ptr<Job>> latest_;
    bool closed_ = false;
    std::thread worker_;
};

}  // namespace wormgait::studio
