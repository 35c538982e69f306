#include "common/support/files.hpp"

#include <iconv.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <map>
#include <memory>
#include <set>
#include <system_error>
#include <utility>

#include "common/support/error.hpp"
#include "common/support/file_identity.hpp"
#include "common/support/limits.hpp"
#include "common/support/text.hpp"

namespace wormgait {
namespace {

std::string last_error() { return std::generic_category().message(errno); }

[[noreturn]] void fail_as_binary(std::string_view origin) {
    throw InputError("{}: not a text file. Check the name; save a spreadsheet as CSV.", origin);
}

/// The name of the two-byte encoding of `bytes`, from its mark or its zero bytes; null for one-byte text.
const char* wide_encoding(std::string_view bytes) {
    if (bytes.starts_with("\xff\xfe") || (bytes.size() >= 2 && bytes[0] != 0 && bytes[1] == 0)) {
        return "UTF-16LE";
    }
    if (bytes.starts_with("\xfe\xff") || (bytes.size() >= 2 && bytes[0] == 0 && bytes[1] != 0)) {
        return "UTF-16BE";
    }
    return nullptr;
}

std::string to_utf8(std::string& bytes, const char* encoding, std::string_view origin) {
    std::string text(2 * bytes.size(), '\0');
    char* in = bytes.data();
    char* out = text.data();
    std::size_t in_left = bytes.size();
    std::size_t out_left = text.size();
    iconv_t converter = iconv_open("UTF-8", encoding);
    iconv(converter, &in, &in_left, &out, &out_left);
    iconv_close(converter);
    if (in_left != 0) {
        throw InputError("{}: not a text file, or damaged UTF-16 text. Save it as UTF-8.", origin);
    }
    text.resize(text.size() - out_left);
    return text;
}

void unify_line_ends(std::string& text) {
    std::size_t kept = std::min(text.find('\r'), text.size());
    for (std::size_t i = kept; i < text.size(); ++i) {
        if (text[i] != '\r' || i + 1 == text.size() || text[i + 1] != '\n') {
            text[kept++] = text[i] == '\r' ? '\n' : text[i];
        }
    }
    text.resize(kept);
}

}  // namespace

std::string decode_text(std::string bytes, std::string_view origin) {
    if (const char* encoding = wide_encoding(bytes)) {
        bytes = to_utf8(bytes, encoding, origin);
    }
    constexpr std::string_view byte_order_mark = "\xef\xbb\xbf";
    std::size_t start = 0;
    while (std::string_view(bytes).substr(start).starts_with(byte_order_mark)) {
        start += byte_order_mark.size();
    }
    bytes.erase(0, start);
    if (bytes.find('\0') != std::string::npos) {
        fail_as_binary(origin);
    }
    unify_line_ends(bytes);
    if (std::ranges::any_of(bytes, [](unsigned char c) { return c >= 0x80; })) {
        const std::string valid = valid_utf8(bytes);
        if (const auto bad = std::ranges::mismatch(bytes, valid).in1; bad != bytes.end()) {
            throw InputError("{}, line {}: the text is not UTF-8, and its code page cannot be known. Save it as UTF-8.",
                             origin, std::count(bytes.begin(), bad, '\n') + 1);
        }
    }
    return bytes;
}

std::string read_text_file(const Path& path) { return read_text_file(path, max_text_bytes); }

std::string read_text_file(const Path& path, std::uintmax_t max_bytes) {
    std::error_code sizeless;
    const std::uintmax_t size = std::filesystem::file_size(path, sizeless);
    const bool piped = sizeless && max_bytes > max_piped_bytes;
    const std::uintmax_t limit = piped ? max_piped_bytes : max_bytes;
    const auto check_size = [&](std::uintmax_t count) {
        if (count > limit) {
            throw InputError("{}: larger than the {} MB that {}.", path.string(), limit / megabyte,
                             piped ? "may come through a pipe. Save it as a file"
                                   : "such a file may have. Check that it is the right one, or split it");
        }
    };
    check_size(sizeless ? 0 : size);
    const auto close = [](std::FILE* file) { std::fclose(file); };
    const std::unique_ptr<std::FILE, decltype(close)> file(std::fopen(path.c_str(), "rb"), close);
    std::string bytes;
    std::array<char, 1U << 16U> block{};
    while (const std::size_t count = file ? std::fread(block.data(), 1, block.size(), file.get()) : 0) {
        if (bytes.empty()) {
            // Not even UTF-16 text has four zero bytes in a row, and a video has them in its first few.
            if (std::string_view(block.data(), count).find(std::string(4, '\0')) != std::string_view::npos) {
                fail_as_binary(path.string());
            }
            bytes.reserve(sizeless ? 0 : size);
        }
        check_size(bytes.size() + count);
        bytes.append(block.data(), count);
    }
    if (!file || std::ferror(file.get()) != 0) {
        throw InputError("{}: cannot read it ({}). Check the name and its permissions.", path.string(), last_error());
    }
    return decode_text(std::move(bytes), path.string());
}

std::vector<Path> list_folder(const Path& folder) {
    std::vector<Path> entries;
    std::error_code error;
    for (const auto& entry : std::filesystem::directory_iterator(folder, error)) {
        if (!entry.path().filename().native().starts_with('.')) {
            entries.push_back(entry.path());
        }
    }
    if (error) {
        throw InputError("{}: cannot list the folder ({}). Check the name and its permissions.", folder.string(),
                         error.message());
    }
    std::ranges::sort(entries, [](const Path& a, const Path& b) { return natural_less(a.native(), b.native()); });
    return entries;
}

Path file_identity(const Path& path) {
    std::error_code error;
    const Path resolved = std::filesystem::weakly_canonical(std::filesystem::absolute(path, error), error);
    return error ? path : resolved;
}

std::vector<Path> expand_inputs(const std::vector<Path>& inputs, const std::function<bool(const Path&)>& wanted,
                                std::string_view kind) {
    std::vector<Path> files;
    std::set<Path> seen;
    for (const Path& input : inputs) {
        std::vector<Path> found{input};
        if (std::error_code ignored; std::filesystem::is_directory(input, ignored)) {
            found = list_folder(input);
            std::erase_if(found, std::not_fn(wanted));
            if (found.empty()) {
                throw InputError("{}: the folder holds no {}. Check the name.", input.string(), kind);
            }
        }
        std::ranges::copy_if(found, std::back_inserter(files),
                             [&](const Path& file) { return seen.insert(file_identity(file)).second; });
    }
    return files;
}

std::vector<std::string> distinct_names(const std::vector<Path>& inputs, std::vector<std::string> names) {
    std::vector<Path> parents;
    parents.reserve(inputs.size());
    for (const Path& input : inputs) {
        const Path whole = std::filesystem::absolute(input).lexically_normal();
        parents.push_back((whole.has_filename() ? whole : whole.parent_path()).parent_path());
    }
    for (bool clash = true; clash;) {
        std::map<std::string, std::vector<std::size_t>> users;
        for (std::size_t i = 0; i < names.size(); ++i) {
            users[lower_case(names[i])].push_back(i);  // Results may be copied to a disk that ignores case.
        }
        clash = users.size() < names.size();
        for (const auto& [name, group] : users) {
            const Path first = parents[group[0]];
            const bool siblings = std::ranges::all_of(group, [&](std::size_t i) { return parents[i] == first; });
            for (std::size_t rank = 0; group.size() > 1 && rank < group.size(); ++rank) {
                const std::size_t i = group[rank];
                if (siblings) {
                    names[i] += fmt::format("-{}", rank + 1);
                } else if (parents[i].has_filename()) {
                    names[i] = fmt::format("{}-{}", parents[i].filename().string(), names[i]);
                    parents[i] = parents[i].parent_path();
                }
            }
        }
    }
    return names;
}

}  // namespace wormgait
