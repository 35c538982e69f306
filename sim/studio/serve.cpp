#include "sim/studio/serve.hpp"

#include <atomic>
#include <cstdlib>

#include "common/support/console.hpp"
#include "common/support/interruption.hpp"
#include "sim/studio/routes.hpp"

namespace wormgait {
namespace {

std::atomic<studio::JobQueue*> running_queue{nullptr};

void stop_jobs() {
    if (studio::JobQueue* queue = running_queue) {
        queue->close(std::chrono::seconds(3));
    }
}

Path workspace_folder(const ServeRequest& request) {
    if (!request.workspace.empty()) {
        return request.workspace;
    }
    const char* home = std::getenv("HOME");  // NOLINT(concurrency-mt-unsafe): nothing sets variables.
    if (home == nullptr || *home == '\0') {
        throw UsageError("HOME is not set, so there is no default workspace. Give --workspace DIR.");
    }
    return Path(home) / "wormgait-studio";
}

}  // namespace

ExitStatus serve_studio(const ServeRequest& request) {
    studio::Studio state{studio::Workspace(workspace_folder(request)), request.jobs};
    running_queue = &state.queue;
    on_interruption(stop_jobs);
    const auto announce = [&](const std::string& address) {
        print_note(fmt::format("Experiments are kept in {}. Open this address, and keep it to yourself. Ctrl-C stops.",
                               state.workspace.folder().string()));
        fmt::print("{}\n", address);
        std::fflush(stdout);
    };
    try {
        studio::serve_http(
            request.port, [&](const studio::Request& asked) { return studio::answer(state, asked); }, announce);
    } catch (...) {
        running_queue = nullptr;
        throw;
    }
}

}  // namespace wormgait
