#include <algorithm>
#include <fstream>
#include <set>

#include "common/formats/archive.hpp"
#include "common/formats/wcon.hpp"
#include "common/support/error.hpp"
#include "common/support/text.hpp"

namespace wormgait {
namespace {

bool is_zip(const Path& path) { return lower_case(path.native()).ends_with(".zip"); }

/// The files that a chunk links to. Old files give only the part of the name that differs, such as "_1".
std::vector<Path> linked_files(const Path& file, const ChunkLinks& links, const std::string& origin) {
    const std::string name = file.filename().string();
    const std::size_t at = links.current.empty() ? std::string::npos : name.rfind(links.current);
    std::vector<Path> files;
    for (const std::string& link : links.others) {
        if (link.find_first_of(std::string_view("/\\\0", 3)) != std::string::npos || link == "..") {
            throw InputError(
                "{}: 'files' links to '{:.80}', outside its own folder. Keep all chunks in one folder, and link them "
                "by name.",
                origin, link);
        }
        files.push_back(file.parent_path() /
                        (at == std::string::npos ? link : std::string(name).replace(at, links.current.size(), link)));
    }
    return files;
}

/// `first` and all that it leads to, each once.
std::vector<Path> follow(const Path& first, const std::function<std::vector<Path>(const Path&)>& visit) {
    std::vector<Path> found{first};
    std::set<Path> seen{first};
    for (std::size_t i = 0; i < found.size(); ++i) {
        for (const Path& next : visit(Path(found[i]))) {
            if (seen.insert(next).second) {
                found.push_back(next);
            }
        }
        if (found.size() > wcon_limit_chunks) {
            throw InputError("{}: links to more than {} chunks. Join some.", first.string(), wcon_limit_chunks);
        }
    }
    return found;
}

[[noreturn]] void fail_missing(const std::string& origin, const Path& chunk) {
    throw InputError(
        "{}: its chunk '{}' is missing. Put it beside this one, or remove the 'files' key to read this part alone.",
        origin, chunk.filename().string());
}

void load_archive(const Path& path, Import& import) {
    ArchiveFiles files = read_wcon_archive(path);
    const auto first =
        std::ranges::min_element(files, [](const auto& a, const auto& b) { return natural_less(a.first, b.first); });
    const std::vector<Path> read = follow(first->first, [&](const Path& name) {
        const std::string origin = fmt::format("{} ({})", path.string(), name.string());
        const auto entry = files.find(name.string());
        if (entry == files.end()) {
            fail_missing(path.string(), name);
        }
        return linked_files(name, parse_wcon_chunk(decode_text(std::move(entry->second), origin), origin, &import),
                            origin);
    });
    if (read.size() < files.size()) {
        throw InputError(
            "{}: the zip holds WCON files that are not linked as chunks of one recording. Unzip it, and name the "
            "folder.",
            path.string());
    }
}

/// With room for the parser's padding, so that the text is never copied to a larger place.
std::string read_with_room(const Path& file, std::size_t size) {
    std::string bytes(size + wcon_padding_bytes, '\0');
    std::ifstream stream(file, std::ios::binary);
    if (size == 0 || !stream.read(bytes.data(), static_cast<std::streamsize>(size))) {
        return read_text_file(file);  // It knows pipes, and words the error.
    }
    bytes.resize(size);
    // Most files need no decoding, and a loop with no early exit finds that out many bytes at a time.
    unsigned char unusual = 0;
    for (const unsigned char c : bytes) {
        unusual |= static_cast<unsigned char>(c == 0) | static_cast<unsigned char>(c == '\r') | (c >> 7U);
    }
    return unusual == 0 ? std::move(bytes) : decode_text(std::move(bytes), file.string());
}

void load_plain(const Path& path, Import& import) {
    std::size_t total = 0;
    follow(path.parent_path() / path.filename(), [&](const Path& file) {
        std::error_code error;
        const std::size_t size = file_size(file, error);
        if (error && file.filename() != path.filename()) {
            fail_missing(path.string(), file);
        }
        if (total += error ? 0 : size; total > wcon_limit_bytes) {
            throw InputError("{}: larger than the {} GB that a WCON recording may have. Split it.", path.string(),
                             wcon_limit_bytes / 1000000000);
        }
        return linked_files(file, parse_wcon_chunk(read_with_room(file, error ? 0 : size), file.string(), &import),
                            file.string());
    });
}

Import merged(Import import) {
    if (const std::size_t conflicts = import.merge_repeats()) {
        import.warnings.push_back(fmt::format(
            "{} entries give a worm other points for a time that it already has; the first are kept.", conflicts));
    }
    return import;
}

std::vector<Path> links_or_none(const Path& file) {
    try {
        std::error_code ignored;
        std::string text = is_regular_file(file, ignored) ? read_text_file(file) : "";
        if (text.find("\"files\"") != std::string::npos) {
            return linked_files(file, parse_wcon_chunk(std::move(text), "", nullptr), "");
        }
    } catch (const InputError&) {
        // Reading the recording reports it.
    }
    return {};
}

}  // namespace

bool is_wcon(const Path& path) {
    const std::string name = lower_case(path.native());
    return is_zip(path) || name.ends_with(wcon_extension) || name.ends_with(".json");
}

Import parse_wcon(std::string bytes, const std::string& origin) {
    Import import;
    parse_wcon_chunk(decode_text(std::move(bytes), origin), origin, &import);
    return merged(std::move(import));
}

Import load_wcon(const Path& path) {
    Import import;
    (is_zip(path) ? load_archive : load_plain)(path, import);
    return merged(std::move(import));
}

std::vector<Path> without_further_chunks(const std::vector<Path>& files) {
    const auto is_plain = [](const Path& file) { return is_wcon(file) && !is_zip(file); };
    if (std::ranges::count_if(files, is_plain) < 2) {
        return files;
    }
    const auto whole = [](const Path& file) { return absolute(file).lexically_normal(); };
    std::vector<Path> kept;
    std::set<Path> covered;
    for (const Path& file : files) {
        if (is_plain(file) && !covered.contains(whole(file))) {
            const std::vector<Path> chunks = follow(whole(file), links_or_none);
            if (chunks.size() > 1) {  // Where links run one way only, a later file may lead to an earlier one.
                std::erase_if(kept, [&](const Path& other) { return std::ranges::count(chunks, whole(other)) > 0; });
            }
            covered.insert(chunks.begin(), chunks.end());
        } else if (is_plain(file)) {
            continue;
        }
        kept.push_back(file);
    }
    return kept;
}

}  // namespace wormgait
