#include "common/support/console.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>
#include <mutex>
#include <utility>

#include "common/support/observer.hpp"

namespace wormgait {
namespace {

constexpr const char* erase_line = "\r\033[K";
std::mutex console_mutex;
bool bar_on_screen = false;

void erase_bar() {
    if (std::exchange(bar_on_screen, false)) {
        std::fputs(erase_line, stderr);
    }
}

void print_line(Observer::Level level, const char* prefix, std::string_view message) {
    if (Observer* observer = Observing::current()) {
        observer->on_message(level, message);
        return;
    }
    std::string line = prefix + std::string(message) + '\n';
    std::ranges::replace_if(
        line, [](unsigned char c) { return (c < ' ' && c != '\n') || c == 0x7f; }, '?');
    const std::scoped_lock lock(console_mutex);
    erase_bar();
    std::fputs(line.c_str(), stderr);
}

}  // namespace

void print_note(std::string_view message) { print_line(Observer::Level::note, "", message); }
void print_warning(std::string_view message) { print_line(Observer::Level::warning, "warning: ", message); }
void print_error(std::string_view message) { print_line(Observer::Level::error, "error: ", message); }

Progress::Progress(std::string label, double total)
    : label_(std::move(label)), total_(total), visible_(total > 0 && isatty(STDERR_FILENO) == 1) {}

Progress::~Progress() {
    const std::scoped_lock lock(console_mutex);
    erase_bar();
}

void Progress::advance(double amount) {
    if (Observer* observer = Observing::current()) {
        stop_if_cancelled();
        observer->on_progress(total_ > 0 ? std::min((done_ += amount) / total_, 1.0) : 1.0);
        return;
    }
    if (!visible_) {
        return;
    }
    const double fraction = std::clamp((done_ += amount) / total_, 1e-9, 1.0);
    const std::scoped_lock lock(console_mutex);
    const auto now = Clock::now();
    if (now - drawn_ < std::chrono::milliseconds(100)) {
        return;
    }
    drawn_ = now;
    constexpr int width = 30;
    const std::string filled(static_cast<std::size_t>(fraction * width), '#');
    const double left_s = std::chrono::duration<double>(now - start_).count() * (1 - fraction) / fraction;
    const std::string bar = fmt::format("{}{} [{:<{}}] {:3.0f} %, {:.0f} s left", erase_line, label_, filled, width,
                                        100 * fraction, left_s);
    std::fputs(bar.c_str(), stderr);
    bar_on_screen = true;
}

}  // namespace wormgait
