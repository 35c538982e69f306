#pragma once

#include <array>
#include <shared_mutex>

#include "common/support/files.hpp"

namespace wormgait::studio {

inline constexpr const char* about_file = "about.txt";

// The folders of an experiment that a job replaces whole.
inline constexpr const char* results_part = "results";
inline constexpr const char* comparison_part = "comparison";
inline constexpr const char* fit_part = "fit";
inline constexpr const char* recordings_part = "recordings";

/// Whether a name from a request stands for a visible entry of a folder, and for nothing beyond it.
bool is_entry_name(std::string_view name);

/// A name of letters, digits and hyphens that resembles `text` and, with `extension`, is not yet in `folder`.
std::string free_name(std::string_view text, const Path& folder, std::string_view extension = "");

/// Throws a Refusal if anything below `folder` is a link, a pipe or a device.
void check_plain_tree(const Path& folder);

/// A hidden folder beside `target`, in which its next content is made. It is removed unless it is published.
class StagedFolder {
public:
    explicit StagedFolder(Path target);
    ~StagedFolder();
    StagedFolder(const StagedFolder&) = delete;
    StagedFolder& operator=(const StagedFolder&) = delete;

    [[nodiscard]] const Path& path() const { return path_; }

    /// Takes the place of the target. If the process dies meanwhile, the next `Workspace` keeps one of them whole.
    void publish() const;

private:
    Path target_;
    Path path_;
};

/// The folder of experiments, which only one process may hold.
class Workspace {
public:
    /// Creates it for its user alone if it is missing, and clears away what a killed server left.
    explicit Workspace(const Path& folder);
    ~Workspace();
    Workspace(const Workspace&) = delete;
    Workspace& operator=(const Workspace&) = delete;

    [[nodiscard]] const Path& folder() const { return folder_; }
    [[nodiscard]] std::vector<std::string> ids() const;

    /// The folder of an experiment, whatever state it is in. Throws a Refusal if there is none.
    [[nodiscard]] Path find(const std::string& id) const;

    void move_to_trash(const Path& path) const;

    /// Shared while files are read, and exclusive while they are changed.
    [[nodiscard]] std::shared_mutex& mutex() const { return mutex_; }

private:
    Path folder_;
    int lock_ = -1;
    mutable std::shared_mutex mutex_;
};

}  // namespace wormgait::studio
