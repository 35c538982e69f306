#include "analyzer/track/settings.hpp"

#include <array>
#include <filesystem>

#include "common/support/error.hpp"
#include "common/support/text.hpp"

namespace wormgait {
namespace {

bool number_between(std::string_view text, double low, double high, std::optional<double>& value) {
    value = parse_number(text);
    return value && *value >= low && *value <= high;
}

bool parse_head(std::string_view text, TrackSettings& settings) {
    std::vector<double> numbers;
    for (std::size_t start = 0; start <= text.size();) {
        const std::size_t end = std::min(text.find(',', start), text.size());
        numbers.push_back(parse_number(trim(text.substr(start, end - start))).value_or(NAN));
        start = end + 1;
    }
    if (numbers.size() == 2) {
        numbers.push_back(0);
    }
    const bool valid = numbers.size() == 3 && std::abs(numbers[0]) < 1e6 && std::abs(numbers[1]) < 1e6 &&
                       numbers[2] >= 0 && numbers[2] < 1e12 && numbers[2] == std::floor(numbers[2]);
    if (valid) {
        settings.heads.push_back({{numbers[0], numbers[1]}, static_cast<std::int64_t>(numbers[2])});
    }
    return valid;
}

bool parse_worms(std::string_view text, TrackSettings& settings) {
    std::optional<double> count;
    const bool is_count = number_between(text, 1, 1000, count) && *count == std::floor(*count);
    settings.worms = is_count ? static_cast<int>(*count) : 0;
    return is_count || text == "auto";
}

using Text = std::string_view;

bool parse_label(std::string_view text, std::string& label) {
    label = text;
    return !text.empty() && text.size() <= 200 && valid_utf8(text) == text &&
           std::ranges::none_of(text, [](unsigned char c) { return c < ' '; });
}

constexpr auto options = std::to_array<TrackOption>({
    {"fps", "F", "Frames per second (default: as the file states)", "a number from 0.01 to 10000",
     [](Text text, TrackSettings& settings) { return number_between(text, 0.01, 1e4, settings.fps); }},
    {"um_per_px", "S", "Micrometres per pixel (default: work in pixels)", "a number from 0.01 to 1000",
     [](Text text, TrackSettings& settings) { return number_between(text, 0.01, 1e3, settings.um_per_px); }},
    {"head", "X,Y[,FRAME]", "A pixel near the head, in frame 0 or FRAME; once for each worm (default: found)",
     "a pixel and perhaps a frame number, such as 86,32 or 86,32,150", parse_head, TrackOption::Kind::list},
    {"worms", "N|auto", "How many worms to report at a time (default: 1)", "auto or a whole number from 1 to 1000",
     parse_worms},
    {"polarity", "dark|light", "Whether the worm is darker or lighter than its background (default: found)",
     "dark or light",
     [](Text text, TrackSettings& settings) {
         settings.polarity = text == "dark" ? Polarity::dark : Polarity::light;
         return text == "dark" || text == "light";
     }},
    {"worm_length_px", "L", "About how long the worm is (default: found)", "a number from 15 to 10000",
     [](Text text, TrackSettings& settings) { return number_between(text, 15, 1e4, settings.worm_length_px); }},
    {"worm_width_px", "W", "About how wide the worm is (default: found)", "a number from 1.5 to 1000",
     [](Text text, TrackSettings& settings) { return number_between(text, 1.5, 1e3, settings.worm_width_px); }},
    {"background_px", "B", "Anything broader than this is background (default: 3.5 widths)", "a number from 5 to 4000",
     [](Text text, TrackSettings& settings) { return number_between(text, 5, 4e3, settings.background_px); }},
    {"threshold", "T", "The outline, as a fraction of the worm's contrast (default: found)",
     "a number from 0.05 to 0.9",
     [](Text text, TrackSettings& settings) { return number_between(text, 0.05, 0.9, settings.threshold); }},
    {"tip_inset_px", "D", "How far inside the outline the midline ends (default: by the blur)",
     "a number from 0 to 500",
     [](Text text, TrackSettings& settings) { return number_between(text, 0, 500, settings.tip_inset_px); }},
    {"thinning", "one-pass|zhang-suen", "The thinning algorithm (default: one-pass)", "one-pass or zhang-suen",
     [](Text text, TrackSettings& settings) {
         settings.thinning = text == "one-pass" ? Thinning::one_pass : Thinning::zhang_suen;
         return text == "one-pass" || text == "zhang-suen";
     }},
    {"view", "auto|still|unknown", "Whether the view is still, or moves so that the path is unknown (default: auto)",
     "auto, still or unknown",
     [](Text text, TrackSettings& settings) {
         settings.view = text == "still"     ? ViewChoice::still
                         : text == "unknown" ? ViewChoice::unknown
                                             : ViewChoice::automatic;
         return settings.view != ViewChoice::automatic || text == "auto";
     }},
    {"stage", "FILE.csv", "A log of the stage's position: columns frame or t, and x_um,y_um or x_px,y_px",
     "the name of a file",
     [](Text text, TrackSettings& settings) {
         settings.stage = text;
         return !text.empty();
     },
     TrackOption::Kind::file},
    {"strain", "TEXT", "The strain, for the skeleton file's header and for reports", "one line of 1 to 200 characters",
     [](Text text, TrackSettings& settings) { return parse_label(text, settings.strain); }, TrackOption::Kind::text},
    {"condition", "TEXT", "The condition, such as \"on food\", likewise", "one line of 1 to 200 characters",
     [](Text text, TrackSettings& settings) { return parse_label(text, settings.condition); }, TrackOption::Kind::text},
});

}  // namespace

std::string TrackOption::flag() const {
    std::string text = "--" + std::string(key);
    std::ranges::replace(text, '_', '-');
    return text;
}

std::string TrackOption::checked(std::string_view text, std::string_view place) const {
    std::string value(kind == Kind::file ? text : trim(text));
    if (kind == Kind::word || kind == Kind::list) {
        const std::optional<double> number = parse_number(value);
        value = number ? fmt::format("{}", *number) : lower_case(value);
    }
    if (TrackSettings trial; !parse(value, trial)) {
        throw UsageError("{} is '{}'. It must be {}.", place, text.substr(0, 100), expected);
    }
    return kind == Kind::file ? std::filesystem::absolute(value).lexically_normal().string() : value;
}

std::span<const TrackOption> track_options() { return options; }

const TrackOption* find_track_option(std::string_view key) {
    const auto* found = std::ranges::find(options, key, &TrackOption::key);
    return found == options.end() ? nullptr : found;
}

TrackSettings to_settings(const GivenSettings& given) {
    TrackSettings settings;
    for (const auto& [key, values] : given) {
        for (const std::string& value : values) {
            find_track_option(key)->parse(value, settings);
        }
    }
    return settings;
}

}  // namespace wormgait
