#pragma once

#include <memory>

#include "analyzer/review/review.hpp"
#include "common/support/program.hpp"

namespace wormgait {

inline void add_review_command(CLI::App& app) {
    const auto job = std::make_shared<ReviewJob>();
    CLI::App& command = *app.add_subcommand("review", "Write a page on which to check the tracking and click heads");
    command.add_option("DIR", job->folder, "The folder that `track` wrote; the page is DIR/review.html")->required();
    command.add_option("--videos", job->videos, "The folder that the videos have moved to")
        ->type_name("DIR")
        ->check(CLI::ExistingDirectory.description(""));
    add_jobs_option(command, job->jobs);
    on_command(command, [job] { return write_review(*job); });
}

}  // namespace wormgait
