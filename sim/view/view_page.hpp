#pragma once

#include "common/support/error.hpp"
#include "sim/view/viewed_run.hpp"

namespace wormgait {

/// One self-contained page that replays the runs side by side.
std::string view_page(std::span<const ViewedRun> runs);

/// For a page that embeds the view: three.js with `createReplay`, and their style.
std::string replay_script();
std::string_view replay_style();

/// What `wormsim view` is asked to do.
struct ViewRequest {
    Path first;
    Path second;  ///< May be empty.
    Path output;
    bool force = false;
};

ExitStatus write_view(const ViewRequest& request);

}  // namespace wormgait
