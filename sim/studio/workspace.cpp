#include "sim/studio/workspace.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>

#include "common/support/console.hpp"
#include "common/support/error.hpp"
#include "common/support/text.hpp"
#include "sim/studio/http_server.hpp"

namespace wormgait::studio {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view staged_prefix = ".wormgait-new-";
constexpr std::string_view replaced_prefix = ".wormgait-old-";

Path beside(const Path& target, std::string_view prefix) {
    return target.parent_path() / (std::string(prefix) + target.filename().string());
}

fs::file_status own_status(const Path& path) {
    std::error_code ignored;
    return symlink_status(path, ignored);
}

bool is_experiment(const Path& folder) {
    return is_entry_name(folder.filename().string()) && is_directory(own_status(folder)) &&
           (exists(own_status(folder / about_file)) || exists(own_status(folder / folder.filename() += ".json")));
}

void clear_leftovers(const Path& folder) {
    std::error_code ignored;
    const std::vector<Path> entries(fs::directory_iterator(folder, ignored), {});
    for (const Path& entry : entries) {
        const std::string name = entry.filename();
        if (name.starts_with(replaced_prefix)) {
            const Path target = folder / name.substr(replaced_prefix.size());
            exists(own_status(target)) ? static_cast<void>(remove_all(entry, ignored)) : rename(entry, target, ignored);
        } else if (name.starts_with(staged_prefix)) {
            remove_all(entry, ignored);
        }
    }
}

Path make_private_folder(const Path& wanted) {
    std::error_code error;
    Path folder = weakly_canonical(absolute(wanted), error);
    folder = folder.has_filename() ? folder : folder.parent_path();
    create_directories(folder.parent_path(), error);
    if (mkdir(folder.c_str(), S_IRWXU) != 0 && !is_directory(folder, error)) {
        throw UsageError("{}: cannot make this folder. Give --workspace another.", wanted.string());
    }
    if (struct stat about{}; stat(folder.c_str(), &about) == 0 &&
                             (about.st_uid != geteuid() || (about.st_mode & (S_IWGRP | S_IWOTH)) != 0)) {
        print_warning(
            fmt::format("{}: other users can change this folder, and so your experiments. A workspace that "
                        "the studio makes itself is private.",
                        folder.string()));
    }
    return folder;
}

}  // namespace

bool is_entry_name(std::string_view name) {
    const auto is_odd = [](unsigned char c) { return c < ' ' || c == '/' || c == '\\'; };
    return !name.empty() && name.front() != '.' && std::ranges::none_of(name, is_odd) && valid_utf8(name) == name;
}

std::string free_name(std::string_view text, const Path& folder, std::string_view extension) {
    constexpr std::size_t longest = 40;
    std::string stem;
    for (const char c : lower_case(text)) {
        if (stem.size() < longest && ((c >= 'a' && c <= 'z') || (c >= '0' && c <= '9'))) {
            stem += c;
        } else if (!stem.empty() && stem.back() != '-') {
            stem += '-';
        }
    }
    stem = stem.empty() ? "unnamed" : stem.substr(0, stem.find_last_not_of('-') + 1);
    std::string name = stem;
    for (int number = 2; exists(own_status(folder / name += extension)); ++number) {
        name = fmt::format("{}-{}", stem, number);
    }
    return name;
}

void check_plain_tree(const Path& folder) {
    for (const fs::directory_entry& entry : fs::directory_iterator(folder)) {
        if (entry.is_symlink() || !(entry.is_regular_file() || entry.is_directory())) {
            throw Refusal(Status::conflict,
                          fmt::format("{} is a link or a device, which could lead out of the workspace. Remove it, or "
                                      "put a copy in its place.",
                                      entry.path().string()));
        }
        // Files come and go where a job is at work, and no request reads them.
        if (entry.is_directory() && !entry.path().filename().native().starts_with(staged_prefix)) {
            check_plain_tree(entry.path());
        }
    }
}

StagedFolder::StagedFolder(Path target) : target_(std::move(target)), path_(beside(target_, staged_prefix)) {
    remove_all(path_);
    create_directory(path_);
}

StagedFolder::~StagedFolder() {
    std::error_code ignored;
    remove_all(path_, ignored);
}

void StagedFolder::publish() const {
    const Path replaced = beside(target_, replaced_prefix);
    std::error_code ignored;
    if (exists(own_status(target_))) {
        remove_all(replaced);
        rename(target_, replaced);
    }
    try {
        rename(path_, target_);
    } catch (const fs::filesystem_error&) {
        rename(replaced, target_, ignored);
        throw;
    }
    remove_all(replaced, ignored);
}

Workspace::Workspace(const Path& folder)
    : folder_(make_private_folder(folder)),
      lock_(open((folder_ / ".lock").c_str(), O_RDWR | O_CREAT | O_NOFOLLOW | O_CLOEXEC, S_IRUSR | S_IWUSR)) {
    if (lock_ < 0 || flock(lock_, LOCK_EX | LOCK_NB) != 0) {
        const int cause = errno;
        close(lock_);
        if (cause == EWOULDBLOCK) {
            throw UsageError("{}: another studio is using this workspace. Stop that one, or give --workspace another.",
                             folder_.string());
        }
        throw UsageError("{}: cannot lock .lock in it ({}). Give --workspace another folder.", folder_.string(),
                         std::generic_category().message(cause));
    }
    clear_leftovers(folder_);
    for (const std::string& id : ids()) {
        clear_leftovers(folder_ / id);
    }
}

Workspace::~Workspace() { close(lock_); }

std::vector<std::string> Workspace::ids() const {
    std::vector<std::string> found;
    for (const Path& entry : list_folder(folder_)) {
        if (is_experiment(entry)) {
            found.push_back(entry.filename());
        }
    }
    return found;
}

Path Workspace::find(const std::string& id) const {
    if (!is_entry_name(id) || !is_experiment(folder_ / id)) {
        throw Refusal(Status::not_found, "There is no such experiment. Its folder may have been moved or deleted.");
    }
    return folder_ / id;
}

void Workspace::move_to_trash(const Path& path) const {
    const Path trash = folder_ / ".trash";
    if (mkdir(trash.c_str(), S_IRWXU) != 0 && !is_directory(own_status(trash))) {
        throw Refusal(Status::conflict, fmt::format("{} is no plain folder. Remove it.", trash.string()));
    }
    const Path slot = trash / free_name(path.lexically_relative(folder_).string(), trash);
    create_directory(slot);
    rename(path, slot / path.filename());
}

}  // namespace wormgait::studio
