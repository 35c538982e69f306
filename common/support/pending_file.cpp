#include <fcntl.h>
#include <semaphore.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <cerrno>
#include <csignal>
#include <ctime>
#include <mutex>
#include <set>
#include <thread>
#include <utility>

#include "common/support/error.hpp"
#include "common/support/interruption.hpp"

namespace wormgait {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view part_prefix = ".wormgait-";
constexpr std::string_view part_extension = ".part";

struct Parts {
    std::mutex mutex;
    std::set<Path> open;
    std::set<Path> swept_folders;
    unsigned serial = 0;
};

/// Never destroyed, because a signal may come while the program exits.
Parts& parts() {
    static auto* const all = new Parts;
    return *all;
}

std::string own_prefix() {
    std::array<char, 65> host{};
    gethostname(host.data(), host.size() - 1);
    return fmt::format("{}{}@", part_prefix, host.data());
}

Path folder_of_part(Path part) { return part += ".d"; }

void remove_part(const Path& part) {
    std::error_code ignored;
    fs::remove_all(folder_of_part(part), ignored);
    fs::remove(part, ignored);
}

/// A writer holds a lock that ends with it. Some network file systems keep locks within one machine, or have none, so
/// there a file must also have lain untouched for a day.
void remove_if_abandoned(const Path& part, bool made_here) {
    constexpr std::time_t day_s = 86400;
    const int file = open(part.c_str(), O_WRONLY | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC);
    if (file < 0) {
        return;
    }
    const bool locked = flock(file, LOCK_EX | LOCK_NB) == 0;
    const bool in_use = !locked && errno == EWOULDBLOCK;
    struct stat status {};
    if (!in_use && fstat(file, &status) == 0 &&
        ((locked && made_here) || std::time(nullptr) - status.st_mtime > day_s)) {
        remove_part(part);
    }
    close(file);
}

void remove_abandoned_parts(const Path& folder) {
    std::error_code error;
    for (fs::directory_iterator entry(folder / ".", error); !error && entry != fs::directory_iterator();
         entry.increment(error)) {
        const std::string name = entry->path().filename();
        if (name.starts_with(part_prefix) && name.ends_with(part_extension)) {
            remove_if_abandoned(entry->path(), name.starts_with(own_prefix()));
        }
    }
}

/// False if another job took the new file for an abandoned one before it was locked.
bool claim(std::FILE* file) {
    if (flock(fileno(file), LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
        return false;
    }
    struct stat status {};
    return fstat(fileno(file), &status) != 0 || status.st_nlink > 0;
}

sem_t interrupted;
std::atomic<int> interrupting_signal{0};
std::atomic<void (*)()> first_action{[] {}};

/// A handler may do almost nothing, so it wakes a thread that does the work.
void on_signal(int number) {
    interrupting_signal = number;
    sem_post(&interrupted);
}

void await_signal() {
    while (sem_wait(&interrupted) != 0) {
    }
    first_action.load()();
    const std::lock_guard lock(parts().mutex);
    for (const Path& part : parts().open) {
        remove_part(part);
    }
    std::signal(interrupting_signal, SIG_DFL);
    std::raise(interrupting_signal);
    _exit(128 + interrupting_signal);  // The first process of a container is not ended by default actions.
}

}  // namespace

void tidy_up_on_signals() {
    std::signal(SIGXFSZ, SIG_IGN);
    sem_init(&interrupted, 0, 0);
    std::thread(await_signal).detach();
    for (const int number : {SIGINT, SIGTERM, SIGHUP}) {
        if (std::signal(number, on_signal) == SIG_IGN) {
            std::signal(number, SIG_IGN);  // As under nohup.
        }
    }
}

void on_interruption(void (*action)()) { first_action = action; }

Path pending_folder(const PendingFile& file) { return folder_of_part(file.temporary_path()); }

PendingFile::PendingFile(Path final_path) : final_path_(std::move(final_path)) {
    const Path folder = final_path_.parent_path();
    const std::lock_guard lock(parts().mutex);
    std::error_code ignored;  // Opening the file reports the failure.
    fs::create_directories(folder.empty() ? "." : folder, ignored);
    if (parts().swept_folders.insert(folder).second) {
        remove_abandoned_parts(folder.empty() ? "." : folder);
    }
    // Exclusive creation, because jobs in containers may share the folder, the host's name and the process number.
    while (file_ == nullptr) {
        temporary_path_ = folder / fmt::format("{}{}-{}{}", own_prefix(), getpid(), parts().serial++, part_extension);
        file_ = std::fopen(temporary_path_.c_str(), "wbxe");
        if (file_ == nullptr && errno != EEXIST) {
            fail();
        }
        if (file_ != nullptr && !claim(file_)) {
            std::fclose(std::exchange(file_, nullptr));
        }
    }
    parts().open.insert(temporary_path_);
}

PendingFile::~PendingFile() {
    std::fclose(file_);
    if (!temporary_path_.empty()) {
        const std::lock_guard lock(parts().mutex);
        remove_part(temporary_path_);
        parts().open.erase(temporary_path_);
    }
}

void PendingFile::write(std::string_view bytes) {
    if (!bytes.empty() && std::fwrite(bytes.data(), 1, bytes.size(), file_) != bytes.size()) {
        fail();
    }
}

void PendingFile::commit() {
    if (std::fflush(file_) != 0 || fsync(fileno(file_)) != 0) {
        fail();
    }
    const std::lock_guard lock(parts().mutex);
    if (std::rename(temporary_path_.c_str(), final_path_.c_str()) != 0) {
        fail();
    }
    parts().open.erase(temporary_path_);
    temporary_path_.clear();
}

void PendingFile::fail() const {
    throw InputError("{}: cannot write it ({}). Check the folder, its permissions and the free space.",
                     final_path_.string(), std::generic_category().message(errno));
}

void write_file(const Path& path, std::string_view bytes) {
    PendingFile file(path);
    file.write(bytes);
    file.commit();
}

}  // namespace wormgait
