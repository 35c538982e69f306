#include "sim/studio/http_server.hpp"

#include <httplib.h>
#include <sys/random.h>

#include <charconv>

#include "common/support/error.hpp"
#include "sim/studio/connection.hpp"
#include "sim/studio/limits.hpp"
#include "sim/studio/routes.hpp"

namespace wormgait::studio {
namespace {

constexpr const char* loopback = "127.0.0.1";
constexpr int usual_port = 8642;
constexpr std::size_t thread_count = 32;  // Browsers open connections ahead of need, and each holds a thread.
constexpr std::chrono::seconds head_time{10};
constexpr std::chrono::seconds answer_time{600};
constexpr const char* policy =
    "default-src 'none'; script-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; "
    "connect-src 'self'; frame-src 'self'; frame-ancestors 'self'; base-uri 'none'; form-action 'none'";

class ConnectionStream final : public httplib::Stream {
public:
    explicit ConnectionStream(Connection& connection) : connection_(&connection) {}

    [[nodiscard]] bool is_readable() const override { return true; }
    [[nodiscard]] bool is_writable() const override { return true; }
    ssize_t read(char* bytes, size_t count) override { return connection_->read(bytes, count); }
    ssize_t write(const char* bytes, size_t count) override { return connection_->write(bytes, count); }
    void get_remote_ip_and_port(std::string& /*ip*/, int& /*port*/) const override {}
    void get_local_ip_and_port(std::string& /*ip*/, int& /*port*/) const override {}
    [[nodiscard]] socket_t socket() const override { return connection_->socket(); }

private:
    Connection* connection_;
};

/// The library alone would hold a head of any size in memory, for as long as it trickled in, before any guard saw it.
class BoundedServer final : public httplib::Server {
public:
    /// The library's backlog of 5 is less than one browser opens at once.
    void lengthen_backlog() { ::listen(svr_sock_, SOMAXCONN); }

private:
    /// One request for each connection, so that the body of a refused one is never taken for the next.
    bool process_and_close_socket(socket_t socket) override try {
        Connection connection(socket);
        connection.allow(max_head_bytes, head_time);
        ConnectionStream stream(connection);
        bool closed = false;
        return process_request(stream, true, closed, [&](httplib::Request& request) {
            connection.allow(max_upload_bytes, answer_time);
            // With these, the library would parse the body as a form, and compress or slice the answer.
            request.headers.erase("Content-Type");
            request.headers.erase("Accept-Encoding");
            request.ranges.clear();
            if (!request.has_header("Content-Length")) {
                request.set_header("Content-Length", "0");
            }
        });
    } catch (const std::exception&) {
        return false;
    }
};

std::string new_token() {
    std::array<unsigned char, 16> bytes{};
    if (getentropy(bytes.data(), bytes.size()) != 0) {
        throw InputError("the system gives no random numbers, so the studio cannot be protected.");
    }
    std::string token;
    for (const unsigned char byte : bytes) {
        token += fmt::format("{:02x}", byte);
    }
    return token;
}

/// Takes as long wherever the first difference lies.
bool starts_with_secret(std::string_view text, std::string_view secret) {
    if (text.size() < secret.size()) {
        return false;
    }
    volatile unsigned difference = 0;
    for (std::size_t i = 0; i < secret.size(); ++i) {
        difference = difference | static_cast<unsigned char>(text[i] ^ secret[i]);
    }
    return difference == 0;
}

void check_sender(const httplib::Request& request, const std::string& prefix, int port) {
    const std::string host = request.get_header_value("Host");
    if (request.get_header_value_count("Host") != 1 ||
        (host != fmt::format("{}:{}", loopback, port) && host != fmt::format("localhost:{}", port))) {
        throw Refusal(Status::forbidden, "The Host is not this studio. Use the address that wormsim serve printed.");
    }
    for (std::size_t i = 0; i < request.get_header_value_count("Origin"); ++i) {
        if (request.get_header_value("Origin", i) != "http://" + host) {
            throw Refusal(Status::forbidden, "The Origin is another site, which may not use the studio.");
        }
    }
    if (!starts_with_secret(request.target, prefix)) {
        throw Refusal(Status::forbidden,
                      "The address lacks the token. Use all that wormsim serve printed, up to its last slash. It is "
                      "new at each start.");
    }
}

/// The request without its body.
Request head_of(const httplib::Request& request, const std::string& prefix) {
    const std::string_view raw = std::string_view(request.target).substr(0, request.target.find('?'));
    if (request.target.size() > max_target_bytes) {
        throw Refusal(Status::too_long, "The address is too long. Shorten the name in it.");
    }
    if (!request.path.starts_with(prefix) || std::ranges::count(raw, '/') != std::ranges::count(request.path, '/')) {
        throw Refusal(Status::not_found, "No name in the studio has a slash in it.");
    }
    Request head{
        request.method == "HEAD" ? "GET" : request.method, {""}, {request.params.begin(), request.params.end()}};
    for (const char c : request.path.substr(prefix.size())) {
        c == '/' ? head.path.emplace_back() : head.path.back() += c;
    }
    return head;
}

/// Only a body whose size is known beforehand can be refused before it is held.
void check_body(const httplib::Request& request, const Request& head) {
    if (head.method != "GET" && head.method != "POST" && head.method != "PUT" && head.method != "DELETE") {
        throw Refusal(Status::wrong_method, "The studio knows only GET, POST, PUT and DELETE.");
    }
    if (request.has_header("Content-Encoding")) {
        throw Refusal(Status::encoded, "The body is compressed. Send it as it is.");
    }
    const std::string length = request.get_header_value("Content-Length");
    const char* end = length.data() + length.size();
    std::size_t bytes = 0;
    const auto [last, error] = std::from_chars(length.data(), end, bytes);
    if (request.has_header("Transfer-Encoding") || request.get_header_value_count("Content-Length") != 1 ||
        error != std::errc() || last != end) {
        throw Refusal(Status::length_required, "The body has no clear size. Send it whole, with one Content-Length.");
    }
    if (const std::size_t limit = body_limit(head); bytes > limit) {
        throw Refusal(Status::too_large, fmt::format("This is larger than the {} MB that the studio takes here. Send a "
                                                     "part of it, or use the command line.",
                                                     limit / megabyte));
    }
}

void send(Reply reply, httplib::Response& response) {
    response.body = std::move(reply.body);
    response.set_header("Content-Type", reply.type + "; charset=utf-8");
    if (!reply.download.empty()) {
        std::ranges::replace_if(
            reply.download, [](unsigned char c) { return std::isalnum(c) == 0 && c != '.' && c != '-' && c != '+'; },
            '_');
        response.set_header("Content-Disposition", fmt::format("attachment; filename=\"{}\"", reply.download));
    }
}

/// Turns whatever `action` throws into the response, and then returns false.
bool attempt(const std::function<void()>& action, const std::string& token, httplib::Response& response) {
    const auto refuse = [&](Status status, std::string sentence) {
        for (std::size_t at = 0; (at = sentence.find(token)) != std::string::npos;) {
            sentence.replace(at, token.size(), "TOKEN");
        }
        response.status = static_cast<int>(status);
        send(error_reply(sentence), response);
    };
    try {
        action();
        return true;
    } catch (const Refusal& refusal) {
        refuse(refusal.status, refusal.what());
    } catch (const UsageError& error) {
        refuse(Status::bad_request, error.what());
    } catch (const InputError& error) {
        refuse(Status::bad_request, error.what());
    } catch (const std::exception& error) {
        refuse(Status::broken, error.what());
    }
    return false;
}

int bind_port(BoundedServer& server, std::optional<int> wanted) {
    // The library would set SO_REUSEPORT, which lets a second program share the port and get some of the requests.
    server.set_socket_options([](socket_t socket) {
        const int yes = 1;
        setsockopt(socket, SOL_SOCKET, SO_REUSEADDR, &yes, sizeof yes);
    });
    int port = wanted.value_or(usual_port);
    if (port == 0 || !server.bind_to_port(loopback, port)) {
        if (wanted.value_or(0) != 0) {
            throw UsageError("--port {}: it is busy, or not open to you. Choose another, or 0 for any.", port);
        }
        port = server.bind_to_any_port(loopback);
    }
    if (port <= 0) {
        throw InputError("cannot listen on {}. Check that the loopback interface is up.", loopback);
    }
    server.lengthen_backlog();
    return port;
}

}  // namespace

void serve_http(std::optional<int> port, const std::function<Reply(const Request&)>& handler,
                const std::function<void(const std::string&)>& on_ready) {
    using Outcome = httplib::Server::HandlerResponse;
    BoundedServer server;
    const int bound = bind_port(server, port);
    const std::string token = new_token();
    const std::string prefix = '/' + token + '/';
    server.new_task_queue = [] { return new httplib::ThreadPool(thread_count); };
    server.set_tcp_nodelay(true);
    server.set_default_headers({{"Content-Security-Policy", policy},
                                {"X-Content-Type-Options", "nosniff"},
                                {"Referrer-Policy", "no-referrer"},
                                {"Cross-Origin-Resource-Policy", "same-origin"},
                                {"Cache-Control", "no-store"}});
    server.set_pre_routing_handler([&](const httplib::Request& request, httplib::Response& response) {
        const auto guard = [&] {
            check_sender(request, prefix, bound);
            check_body(request, head_of(request, prefix));
        };
        return attempt(guard, token, response) ? Outcome::Unhandled : Outcome::Handled;
    });
    const httplib::Server::Handler route = [&](const httplib::Request& request, httplib::Response& response) {
        const auto respond = [&] {
            Request whole = head_of(request, prefix);
            whole.body = request.body;
            send(handler(whole), response);
        };
        attempt(respond, token, response);
    };
    const std::string any = R"([\s\S]*)";
    server.Get(any, route).Post(any, route).Put(any, route).Delete(any, route);
    on_ready(fmt::format("http://{}:{}{}", loopback, bound, prefix));
    server.listen_after_bind();
    throw InputError("the studio can take no more connections. Start it again; the experiments are saved.");
}

}  // namespace wormgait::studio
