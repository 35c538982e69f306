#pragma once

#include <string_view>

namespace wormgait {

/// Ends work that its observer has cancelled. It is no std::exception, so that it is never taken for a failed run.
struct Cancelled {};

/// Takes the place of the terminal for a piece of work: it gets the messages and the progress, and can end the work.
/// It is called from every thread that `parallel_for` gives that work to.
class Observer {
public:
    enum class Level { note, warning, error };

    virtual ~Observer() = default;
    virtual void on_message(Level level, std::string_view message) = 0;
    virtual void on_progress(double /*fraction*/) {}
    [[nodiscard]] virtual bool cancelled() const { return false; }
};

/// Sets the observer of this thread while it lasts. Null stands for the terminal.
class Observing {
public:
    explicit Observing(Observer* observer) : outer_(innermost) { innermost = observer; }
    ~Observing() { innermost = outer_; }
    Observing(const Observing&) = delete;
    Observing& operator=(const Observing&) = delete;

    static Observer* current() { return innermost; }

private:
    static inline thread_local Observer* innermost = nullptr;
    Observer* outer_;
};

/// For long loops to call.
inline void stop_if_cancelled() {
    if (const Observer* observer = Observing::current(); observer != nullptr && observer->cancelled()) {
        throw Cancelled();
    }
}

}  // namespace wormgait
