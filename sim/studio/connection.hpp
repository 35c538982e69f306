#pragma once

#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <chrono>

namespace wormgait::studio {

/// An accepted socket, which gives no more bytes and no more time than it has been allowed.
class Connection {
public:
    explicit Connection(int socket) : socket_(socket) {}
    Connection(const Connection&) = delete;
    Connection& operator=(const Connection&) = delete;

    /// Closing with bytes unread would reset the connection, and the client might never see why it was refused.
    ~Connection() {
        shutdown(socket_, SHUT_WR);
        deadline_ = Clock::now() + std::chrono::seconds(2);
        std::array<char, 1U << 14U> discarded{};
        while (wait_for(POLLIN) && recv(socket_, discarded.data(), discarded.size(), MSG_DONTWAIT) > 0) {
        }
        close(socket_);
    }

    /// What may be read from now on, and the time for all reading and writing.
    void allow(std::size_t bytes, std::chrono::seconds time) {
        bytes_left_ = bytes;
        deadline_ = Clock::now() + time;
    }

    ssize_t read(char* bytes, std::size_t count) {
        const bool ready = bytes_left_ > 0 && wait_for(POLLIN);
        const ssize_t got = ready ? recv(socket_, bytes, std::min(count, bytes_left_), MSG_DONTWAIT) : -1;
        bytes_left_ -= std::max<ssize_t>(got, 0);
        return got;
    }

    /// Writes all, or fails.
    ssize_t write(const char* bytes, std::size_t count) {
        for (std::size_t done = 0; done < count;) {
            if (!wait_for(POLLOUT)) {
                return -1;
            }
            const ssize_t sent = send(socket_, bytes + done, count - done, MSG_DONTWAIT | MSG_NOSIGNAL);
            if (sent < 0 && errno != EAGAIN) {
                return -1;
            }
            done += std::max<ssize_t>(sent, 0);
        }
        return static_cast<ssize_t>(count);
    }

    [[nodiscard]] int socket() const { return socket_; }

private:
    using Clock = std::chrono::steady_clock;

    [[nodiscard]] bool wait_for(short event) const {
        const auto left = std::chrono::duration_cast<std::chrono::milliseconds>(deadline_ - Clock::now()).count();
        pollfd watched{socket_, event, 0};
        return left > 0 && poll(&watched, 1, static_cast<int>(left)) > 0;
    }

    int socket_;
    std::size_t bytes_left_ = 0;
    Clock::time_point deadline_;
};

}  // namespace wormgait::studio
