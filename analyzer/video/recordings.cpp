#include "analyzer/video/recordings.hpp"

#include <algorithm>
#include <map>
#include <set>

#include "analyzer/video/tiff_file.hpp"
#include "common/support/error.hpp"
#include "common/support/text.hpp"

namespace wormgait {
namespace {

constexpr std::string_view digits = "0123456789";
constexpr std::string_view tiff_extensions = " .tif .tiff .btf ";
constexpr std::string_view image_extensions = " .png .jpg .jpeg .bmp .pgm .ppm .pnm .tif .tiff ";
constexpr std::string_view video_extensions =
    " .avi .mp4 .m4v .mov .mkv .webm .mpg .mpeg .mts .m2ts .ts .wmv .asf .flv .ogv .nut .mxf .dv .cine .ser .y4m .h264 "
    ".264 .h265 .hevc .mjpg .mjpeg .mj2 .3gp ";

bool is_file_of(const Path& path, std::string_view extensions) {
    std::error_code ignored;
    return extensions.find(" " + lower_case(path.extension().native()) + " ") != std::string_view::npos &&
           std::filesystem::is_regular_file(path, ignored);
}

bool is_folder(const Path& path) {
    std::error_code ignored;
    return std::filesystem::is_directory(path, ignored);
}

/// "Frame_012.png" gives "frame_/", with a mark that no name can hold for each number.
std::string name_pattern(const Path& image) {
    std::string pattern;
    for (const char c : lower_case(image.stem().native())) {
        if (digits.find(c) == std::string_view::npos) {
            pattern += c;
        } else if (!pattern.ends_with('/')) {
            pattern += '/';
        }
    }
    return pattern;
}

/// The name without its last number, and that number.
std::pair<std::string, double> split_counter(const Path& image) {
    std::string stem = image.stem().native();
    const std::size_t end = stem.find_last_of(digits) + 1;
    const std::size_t begin = stem.find_last_not_of(digits, end - 1) + 1;
    const double number = parse_number(std::string_view(stem).substr(begin, end - begin)).value_or(0);
    return {stem.erase(begin, end - begin), number};
}

/// Time is counted in frames, so a deleted image must keep its place. Numbers that are not a counter are left alone.
void mark_gaps(std::vector<Path>& frames) {
    std::vector<double> steps;
    for (std::size_t i = 1; i < frames.size(); ++i) {
        const auto [name, number] = split_counter(frames[i]);
        const auto [previous_name, previous_number] = split_counter(frames[i - 1]);
        if (name != previous_name || number <= previous_number) {
            return;
        }
        steps.push_back(number - previous_number);
    }
    constexpr double longest_gap = 1e4;
    if (4 * std::ranges::count(steps, 1.0) < 3 * std::ssize(steps) || steps.empty() ||
        *std::ranges::max_element(steps) > longest_gap) {
        return;
    }
    std::vector<Path> spaced{frames[0]};
    for (std::size_t i = 0; i < steps.size(); ++i) {
        spaced.resize(spaced.size() + static_cast<std::size_t>(steps[i]));
        spaced.back() = frames[i + 1];
    }
    frames = std::move(spaced);
}

struct Contents {
    std::vector<Path> videos;  ///< With the TIFF stacks.
    std::vector<Path> images;
    std::vector<Path> folders;
};

Contents sort_out(const Path& folder) {
    Contents contents;
    std::map<std::string, int> single_pages;  // Spares opening each file of a long series.
    constexpr int enough_single_pages = 10;
    for (const Path& entry : list_folder(folder)) {
        bool stack = false;
        if (is_file_of(entry, tiff_extensions)) {
            int& seen = single_pages[name_pattern(entry)];
            stack = seen < enough_single_pages && is_tiff_stack(entry);
            seen += stack ? 0 : 1;
        }
        if (entry.native().ends_with(overlay_extension)) {
            continue;  // Our own result, where results are kept beside the videos.
        }
        if (stack || is_file_of(entry, video_extensions)) {
            contents.videos.push_back(entry);
        } else if (is_file_of(entry, image_extensions)) {
            contents.images.push_back(entry);
        } else if (is_folder(entry)) {
            contents.folders.push_back(entry);
        }
    }
    return contents;
}

ImageSeries series_of(const std::vector<Path>& images) {
    std::map<std::string, std::vector<Path>> families;
    std::vector<Path> numbered;
    for (const Path& image : images) {
        const std::string pattern = name_pattern(image);
        const bool copy = !numbered.empty() && numbered.back().stem() == image.stem();
        if (pattern.find('/') != std::string::npos && !copy) {
            families[pattern].push_back(image);
            numbered.push_back(image);
        }
    }
    if (numbered.empty()) {
        return {};
    }
    const std::vector<Path>& largest =
        std::ranges::max_element(families, {}, [](const auto& family) { return family.second.size(); })->second;
    const bool alike = 2 * largest.size() >= numbered.size();
    ImageSeries series{alike ? largest : numbered};
    if (!alike) {
        series.warnings.emplace_back("The images are not named alike. Check that they are one recording.");
    }
    if (series.frames.size() < images.size()) {
        series.warnings.push_back(fmt::format("Left out {} of the {} images, such as {}, as not part of the series.",
                                              images.size() - series.frames.size(), images.size(),
                                              std::ranges::mismatch(images, series.frames).in1->filename().string()));
    }
    mark_gaps(series.frames);
    return series;
}

/// A few numbered snapshots among videos are no recording, and a video among thousands of images is made from them.
bool is_image_folder(const Contents& contents, std::size_t other_recordings) {
    return series_of(contents.images).frames.size() > std::max<std::size_t>(1, 4 * other_recordings);
}

std::vector<Path> recordings_in(const Path& folder) {
    const Contents contents = sort_out(folder);
    std::vector<Path> found = contents.videos;
    for (const Path& inner : contents.folders) {
        try {
            if (const Contents inside = sort_out(inner); is_image_folder(inside, inside.videos.size())) {
                found.push_back(inner);
            }
        } catch (const InputError&) {
            found.push_back(inner);  // Its reader says why it cannot be listed.
        }
    }
    std::ranges::sort(found, [](const Path& a, const Path& b) { return natural_less(a.native(), b.native()); });
    return found.empty() || is_image_folder(contents, found.size()) ? std::vector{folder} : found;
}

}  // namespace

std::vector<Path> find_recordings(const std::vector<Path>& inputs) {
    std::vector<Path> recordings;
    std::set<Path> seen;
    for (const Path& input : inputs) {
        std::error_code error;
        const bool listable =
            std::filesystem::directory_iterator(input, error) != std::filesystem::directory_iterator();
        for (const Path& recording : listable ? recordings_in(input) : std::vector{input}) {
            const Path identity = std::filesystem::canonical(recording, error);
            if (seen.insert(error ? recording : identity).second) {
                recordings.push_back(recording);
            }
        }
    }
    return recordings;
}

ImageSeries find_image_series(const Path& folder) { return series_of(sort_out(folder).images); }

}  // namespace wormgait
