#include "analyzer/cli/compare_command.hpp"
#include "analyzer/cli/convert_command.hpp"
#include "analyzer/cli/features_command.hpp"
#include "analyzer/cli/render_command.hpp"
#include "analyzer/cli/review_command.hpp"
#include "analyzer/cli/track_command.hpp"
#include "common/support/program.hpp"

int main(int argc, char** argv) {
    using namespace wormgait;
    return run_program("wormanalyzer", "Turns videos of C. elegans into midlines, and midlines into features.", argc,
                       argv, [](CLI::App& app) {
                           // Each command is a header in this folder, so that CLI11 is compiled once.
                           add_track_command(app);
                           add_review_command(app);
                           add_features_command(app);
                           add_render_command(app);
                           add_compare_command(app);
                           add_convert_command(app);
                       });
}
