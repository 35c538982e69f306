#pragma once

// For the two programs only: this header brings in CLI11.

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <exception>
#include <functional>
#include <string>

#include "common/support/console.hpp"
#include "common/support/error.hpp"
#include "common/support/interruption.hpp"
#include "common/support/version.hpp"

namespace wormgait {

/// Runs `action` when `command` is chosen, and makes its result the program's exit status.
inline void on_command(CLI::App& command, std::function<ExitStatus()> action) {
    command.callback([action = std::move(action)] {
        if (const ExitStatus status = action(); status != ExitStatus::done) {
            throw CLI::RuntimeError(static_cast<int>(status));
        }
    });
}

inline void add_jobs_option(CLI::App& command, int& jobs) {
    command.add_option("--jobs,-j", jobs, "Cores to use (default: all); results do not depend on it")
        ->check(CLI::Range(1, 4096));
}

inline void add_force_flag(CLI::App& command, bool& force) {
    command.add_flag("--force", force, "Replace earlier results, even those from other settings");
}

/// Parses the command line, runs the chosen command, and turns errors into a message and an exit status.
inline int run_program(const char* name, const char* description, int argc, char** argv,
                       void (*add_commands)(CLI::App&)) noexcept {
    try {
        tidy_up_on_signals();
        CLI::App app(description, name);
        app.set_version_flag("--version", fmt::format("{} {}", name, version()));
        app.require_subcommand(1);
        add_commands(app);
        try {
            app.parse(argc, argv);
        } catch (const CLI::RuntimeError& status) {
            return status.get_exit_code();
        } catch (const CLI::ParseError& error) {
            if (argc > 1 && argv[1][0] != '-' && app.get_subcommands().empty()) {
                throw UsageError("there is no command '{}'. `{} --help` lists them.", argv[1], name);
            }
            return static_cast<int>(app.exit(error) == 0 ? ExitStatus::done : ExitStatus::wrong_usage);
        }
        return static_cast<int>(ExitStatus::done);
    } catch (const UsageError& error) {
        print_error(error.what());
        return static_cast<int>(ExitStatus::wrong_usage);
    } catch (const std::exception& error) {
        print_error(error.what());
        return static_cast<int>(ExitStatus::input_failed);
    }
}

}  // namespace wormgait
