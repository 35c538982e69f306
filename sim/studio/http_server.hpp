#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

namespace wormgait::studio {

/// A request that has passed every guard.
struct Request {
    std::string method;
    std::vector<std::string> path;  ///< The decoded parts after the token. None holds a slash.
    std::map<std::string, std::string> query;
    std::string_view body;

    [[nodiscard]] std::string parameter(const std::string& name) const {
        return query.contains(name) ? query.at(name) : "";
    }
};

struct Reply {
    std::string body;
    std::string type = "application/json";
    std::string download;  ///< The name to save it under, if it is not to be shown.
};

enum class Status : std::uint16_t {
    bad_request = 400,
    forbidden = 403,
    not_found = 404,
    wrong_method = 405,
    conflict = 409,
    length_required = 411,
    too_large = 413,
    too_long = 414,
    encoded = 415,
    busy = 429,
    broken = 500,
};

/// Answers a request with an error. A UsageError or an InputError does so too, as a bad request.
class Refusal : public std::runtime_error {
public:
    Refusal(Status code, const std::string& sentence) : std::runtime_error(sentence), status(code) {}

    Status status;
};

/// Listens on 127.0.0.1, tells `on_ready` the address with its token, and calls `handler` from several threads. Without
/// a `port` it takes the usual one, or any if that is busy.
[[noreturn]] void serve_http(std::optional<int> port, const std::function<Reply(const Request&)>& handler,
                             const std::function<void(const std::string&)>& on_ready);

}  // namespace wormgait::studio
