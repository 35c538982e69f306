#pragma once

#include <fmt/core.h>

#include <stdexcept>
#include <utility>

namespace wormgait {

enum class ExitStatus { done = 0, input_failed = 1, wrong_usage = 2 };

/// One input cannot be processed; the others go on. The message names the file, the place, the cause and the remedy.
class InputError : public std::runtime_error {
public:
    template <typename... Args>
    explicit InputError(fmt::format_string<Args...> message, Args&&... args)
        : std::runtime_error(fmt::format(message, std::forward<Args>(args)...)) {}
};

/// The command line or a config is wrong; nothing runs.
class UsageError : public std::runtime_error {
public:
    template <typename... Args>
    explicit UsageError(fmt::format_string<Args...> message, Args&&... args)
        : std::runtime_error(fmt::format(message, std::forward<Args>(args)...)) {}
};

}  // namespace wormgait
