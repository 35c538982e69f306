#pragma once

#include "common/support/files.hpp"

namespace wormgait {

/// Makes SIGINT, SIGTERM and SIGHUP remove every `PendingFile` before they end the process, and a file-size limit an
/// error like a full disk. For a program to call once: a library leaves signals alone.
void tidy_up_on_signals();

/// Has those signals call `action` first, in place of any earlier one. It runs on an ordinary thread.
void on_interruption(void (*action)());

/// The name for a hidden folder that is removed whenever `file` is, for a result that is a folder.
Path pending_folder(const PendingFile& file);

}  // namespace wormgait
