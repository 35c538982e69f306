#pragma once

#include <atomic>
#include <chrono>
#include <string>
#include <string_view>

namespace wormgait {

// Messages go to standard error, whole, from any thread. Control characters other than newlines are shown as '?'.
void print_note(std::string_view message);
void print_warning(std::string_view message);
void print_error(std::string_view message);

/// A progress bar on standard error, drawn only on a terminal. Any thread may advance it.
class Progress {
public:
    Progress(std::string label, double total);
    ~Progress();
    Progress(const Progress&) = delete;
    Progress& operator=(const Progress&) = delete;

    void advance(double amount);

private:
    using Clock = std::chrono::steady_clock;

    std::string label_;
    double total_;
    bool visible_;
    std::atomic<double> done_{0.0};
    Clock::time_point start_ = Clock::now();
    Clock::time_point drawn_ = start_;
};

}  // namespace wormgait
