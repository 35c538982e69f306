#pragma once

#include <cstdio>
#include <filesystem>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

namespace wormgait {

using Path = std::filesystem::path;

/// A text file as UTF-8 with "\n" line ends, whether it was saved as UTF-8, UTF-16 or with a byte-order mark.
std::string read_text_file(const Path& path);

/// What `read_text_file` does to the bytes; `origin` names them in errors.
std::string decode_text(std::string bytes, std::string_view origin);

/// A result that appears under its final name only once `commit` is called. Creates the folder that holds it.
class PendingFile {
public:
    explicit PendingFile(Path final_path);
    ~PendingFile();
    PendingFile(const PendingFile&) = delete;
    PendingFile& operator=(const PendingFile&) = delete;

    void write(std::string_view bytes);

    /// The hidden file, for a library that opens it by name.
    [[nodiscard]] const Path& temporary_path() const { return temporary_path_; }

    void commit();

private:
    [[noreturn]] void fail() const;

    Path final_path_;
    Path temporary_path_;
    std::FILE* file_ = nullptr;
};

/// Writes a whole result through a `PendingFile`.
void write_file(const Path& path, std::string_view bytes);

/// The entries of a folder that are not hidden, in natural order.
std::vector<Path> list_folder(const Path& folder);

/// Replaces each folder by its files that are `wanted`, and drops repeats. A folder with none is an error that says
/// it holds no `kind`. A file, or a path that does not exist, stays as it is: its reader reports on it.
std::vector<Path> expand_inputs(const std::vector<Path>& inputs, const std::function<bool(const Path&)>& wanted,
                                std::string_view kind);

/// Names for the results of `inputs`: `names`, led by enough parent folders to tell equal ones apart.
std::vector<std::string> distinct_names(const std::vector<Path>& inputs, std::vector<std::string> names);

}  // namespace wormgait
