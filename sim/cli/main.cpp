#include "common/support/program.hpp"
#include "sim/cli/fit_command.hpp"
#include "sim/cli/modes_command.hpp"
#include "sim/cli/replay_command.hpp"
#include "sim/cli/run_command.hpp"
#include "sim/cli/serve_command.hpp"
#include "sim/cli/view_command.hpp"

int main(int argc, char** argv) {
    using namespace wormgait;
    return run_program("wormsim", "Simulates the locomotion of C. elegans.", argc, argv, [](CLI::App& app) {
        // Each command is a header in this folder, so that CLI11 is compiled once.
        add_run_command(app);
        add_view_command(app);
        add_serve_command(app);
        add_replay_command(app);
        add_fit_command(app);
        add_modes_command(app);
        add_keys_command(app);
    });
}
