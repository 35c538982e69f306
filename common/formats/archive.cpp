#include "common/formats/archive.hpp"

#include <zip.h>

#include <algorithm>
#include <ctime>
#include <memory>

#include "common/formats/wcon.hpp"
#include "common/support/error.hpp"
#include "common/support/text.hpp"

namespace wormgait {
namespace {

using Zip = std::unique_ptr<zip_t, decltype(&zip_discard)>;

std::vector<zip_stat_t> wcon_entries(zip_t* zip, const Path& path) {
    std::vector<zip_stat_t> entries;
    // Small files may expand as they like: a few lost frames are all nulls.
    const std::size_t allowed = std::min(wcon_limit_bytes, (1U << 24U) + wcon_limit_expansion * file_size(path));
    std::size_t total = 0;
    for (zip_int64_t i = 0; i < zip_get_num_entries(zip, 0); ++i) {
        zip_stat_t entry;
        if (zip_stat_index(zip, i, 0, &entry) != 0) {
            throw InputError("{}: the zip is damaged ({}). Copy it again.", path.string(), zip_strerror(zip));
        }
        const std::string name = lower_case(Path(entry.name).filename().string());
        if (name.starts_with('.') || !(name.ends_with(wcon_extension) || name.ends_with(".json"))) {
            continue;
        }
        if (entry.size > allowed - total || entries.size() == wcon_limit_chunks) {
            throw InputError(
                "{}: the zip expands beyond the limits of {} times its size, {} GB and {} files. If it is sound, unzip "
                "it first.",
                path.string(), wcon_limit_expansion, wcon_limit_bytes / 1000000000, wcon_limit_chunks);
        }
        total += entry.size;
        entries.push_back(entry);
    }
    const auto is_json = [](const zip_stat_t& entry) { return lower_case(entry.name).ends_with(".json"); };
    if (!std::ranges::all_of(entries, is_json)) {
        std::erase_if(entries, is_json);
    }
    return entries;
}

Zip open_zip(const Path& path) {
    int code = 0;
    Zip zip(zip_open(path.c_str(), ZIP_RDONLY, &code), zip_discard);
    if (!zip) {
        throw InputError("{}: {}", path.string(),
                         code == ZIP_ER_NOENT || code == ZIP_ER_OPEN
                             ? "cannot read it. Check the name and its permissions."
                             : "not a zip, or a damaged one. If it was cut short, copy it again.");
    }
    return zip;
}

}  // namespace

std::size_t wcon_archive_bytes(const Path& path) {
    std::size_t total = 0;
    for (const zip_stat_t& entry : wcon_entries(open_zip(path).get(), path)) {
        total += entry.size;
    }
    return total;
}

ArchiveFiles read_wcon_archive(const Path& path) {
    const Zip zip = open_zip(path);
    ArchiveFiles files;
    for (const zip_stat_t& entry : wcon_entries(zip.get(), path)) {
        const std::unique_ptr<zip_file_t, decltype(&zip_fclose)> file(zip_fopen_index(zip.get(), entry.index, 0),
                                                                      zip_fclose);
        std::string bytes(entry.size + wcon_padding_bytes, '\0');
        bytes.resize(entry.size);
        char beyond = 0;  // Reading on to the end checks the sum, and that the stated size is true.
        if (!file || zip_fread(file.get(), bytes.data(), entry.size) != static_cast<zip_int64_t>(entry.size) ||
            zip_fread(file.get(), &beyond, 1) != 0 || !files.emplace(entry.name, std::move(bytes)).second) {
            throw InputError(
                "{}: '{}' in the zip is damaged, encrypted or there twice. Copy the zip again, or unzip it first.",
                path.string(), entry.name);
        }
    }
    if (files.empty()) {
        throw InputError("{}: the zip holds no WCON file (NAME.wcon). Check the name.", path.string());
    }
    return files;
}

void write_archive(const ArchiveFiles& files, const Path& path) {
    const auto check = [&](bool succeeded) {
        if (!succeeded) {
            throw InputError("{}: cannot make the zip. Write a plain .wcon instead.", path.string());
        }
    };
    const std::unique_ptr<zip_source_t, decltype(&zip_source_free)> buffer(
        zip_source_buffer_create(nullptr, 0, 0, nullptr), zip_source_free);
    check(buffer != nullptr);
    Zip zip(zip_open_from_source(buffer.get(), ZIP_TRUNCATE, nullptr), zip_discard);
    check(zip != nullptr);
    zip_source_keep(buffer.get());
    std::tm date{.tm_hour = 12, .tm_mday = 1, .tm_year = 100, .tm_isdst = -1};  // A zip stores local time.
    for (const auto& [name, bytes] : files) {
        const zip_int64_t index =
            zip_file_add(zip.get(), name.c_str(), zip_source_buffer(zip.get(), bytes.data(), bytes.size(), 0), 0);
        check(index >= 0 && zip_file_set_mtime(zip.get(), index, std::mktime(&date), 0) == 0 &&
              zip_set_file_compression(zip.get(), index, ZIP_CM_DEFLATE, 6) == 0);
    }
    check(zip_close(zip.release()) == 0 && zip_source_open(buffer.get()) == 0);
    PendingFile file(path);
    std::string block(1U << 16U, '\0');
    while (const zip_int64_t count = zip_source_read(buffer.get(), block.data(), block.size())) {
        check(count > 0);
        file.write(std::string_view(block).substr(0, count));
    }
    file.commit();
}

}  // namespace wormgait
