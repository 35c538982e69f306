#include "analyzer/render/render_options.hpp"

#include <algorithm>
#include <charconv>
#include <vector>

#include "common/support/error.hpp"

namespace wormgait {
namespace {

using Settings = RenderSettings;

template <class Number>
bool read_number(std::string_view text, Number& number) {
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
    return error == std::errc() && end == text.data() + text.size();
}

/// `Value` is `Number`, or an optional one.
template <class Value, class Number>
RenderOption number(const char* flag, Value Settings::*member, Number low, Number high, const char* help) {
    constexpr bool whole = std::is_integral_v<Number>;
    const auto set = [=](Settings& settings, std::string_view text) {
        Number value{};
        if (!read_number(text, value) || !(value >= low && value <= high)) {
            throw UsageError("{} is {}. Choose a {}number from {} to {}.", flag, text, whole ? "whole " : "", low,
                             high);
        }
        settings.*member = value;
    };
    const auto get = [=](const Settings& settings) {
        const std::optional<Number> value = settings.*member;
        return value ? fmt::format("{}", *value) : "";
    };
    return {flag, whole ? "N" : "F", help, set, get};
}

/// `words` are in the order of the values.
template <class Value>
RenderOption choice(const char* flag, Value Settings::*member, const std::vector<std::string>& words,
                    const char* help) {
    std::string all;
    for (const std::string& word : words) {
        all += (all.empty() ? "" : "|") + word;
    }
    const auto set = [=](Settings& settings, std::string_view text) {
        const auto found = std::ranges::find(words, text);
        if (found == words.end()) {
            throw UsageError("{} is \"{}\". Choose one of {}.", flag, text, all);
        }
        settings.*member = static_cast<Value>(found - words.begin());
    };
    const auto get = [=](const Settings& settings) { return words.at(static_cast<std::size_t>(settings.*member)); };
    return {flag, all, help, set, get};
}

RenderOption frame_size() {
    const auto set = [](Settings& settings, std::string_view text) {
        const auto read_side = [](std::string_view digits, int& side) {
            return read_number(digits, side) && side >= 16 && side <= 8192;
        };
        const std::size_t cross = text.find_first_of("xX");
        if (cross == std::string::npos || !read_side(text.substr(0, cross), settings.width_px) ||
            !read_side(text.substr(cross + 1), settings.height_px)) {
            throw UsageError("--size is \"{}\". Give a width and a height of 16 to 8192 pixels, as in 1024x768.", text);
        }
    };
    const auto get = [](const Settings& settings) {
        return fmt::format("{}x{}", settings.width_px, settings.height_px);
    };
    return {"--size", "WxH", "The frame, in pixels", set, get};
}

}  // namespace

std::span<const RenderOption> render_options() {
    static const std::vector<RenderOption> options{
        frame_size(),
        number("--um-per-px", &Settings::um_per_px, 0.01, 1e3, "The scale (default: the whole path fits)"),
        number("--worm-px", &Settings::worm_px, 1.0, 1e5, "The scale as the length of a worm in pixels"),
        number("--fps", &Settings::frames_per_second, 0.001, 1e3, "Frames a second (default: the skeleton file's)"),
        number("--stated-fps", &Settings::stated_fps, 0.001, 1e3, "A wrong rate for the video file to state"),
        choice("--polarity", &Settings::polarity, {"dark", "light"}, "The worm's shade against its background"),
        number("--contrast", &Settings::contrast, 0.0, 1.25, "Scales the contrast of all that is in view"),
        number("--noise", &Settings::noise_levels, 0.0, 50.0, "Standard deviation of the noise, of 255 grey levels"),
        number("--blur", &Settings::blur_px, 0.0, 50.0, "Standard deviation of the blur, in pixels"),
        number("--uneven-light", &Settings::uneven_light, 0.0, 1.0, "Share of the light that the dimmest corner lacks"),
        number("--flicker", &Settings::flicker, 0.0, 1.0, "Share by which the light rises and falls"),
        number("--dust", &Settings::dust_count, 0, 10'000, "Soft spots that stay with the camera"),
        choice("--view", &Settings::view, {"still", "jumps", "follows", "steps"}, "How the stage moves"),
        number("--jump-frames", &Settings::jump_frames, 0, 1000, "Blurred frames in a jump"),
        number("--slack", &Settings::slack_bl, 0.0, 1e3, "Body lengths that the worm strays before a jump or a step"),
        number("--agar-texture", &Settings::agar_texture, 0.0, 0.5, "Standard deviation of the agar's opacity"),
        number("--debris", &Settings::debris_count, 0, 10'000, "Specks and clumps in a frame's area"),
        number("--eggs", &Settings::egg_count, 0, 1000, "Eggs in a frame's area"),
        number("--bubbles", &Settings::bubble_count, 0, 100, "Bubbles in a frame's area"),
        number("--fibres", &Settings::fibre_count, 0, 100, "Fibres in a frame's area"),
        number("--blobs", &Settings::blob_count, 0, 10, "Blobs larger than a worm in a frame's area"),
        number("--tracks", &Settings::track_count, 0, 100, "Old worm tracks in a frame's area"),
        number("--trail", &Settings::trail, 0.0, 1.0, "Opacity of the track that the worms leave"),
        choice("--edge", &Settings::edge, {"none", "lawn", "drop"}, "A lawn's edge across the path, or a rim round it"),
        choice("--worms", &Settings::worms_drawn, {"none", "drawn"}, "With none, the video shows the empty plate"),
        number("--pale-band", &Settings::pale_band, 0.0, 1.0, "Share of its opacity that a band across the body lacks"),
        number("--self-overlap", &Settings::self_overlap, 0.0, 1.0, "How much a worm darkens where it crosses itself"),
        choice("--mask", &Settings::mask, {"none", "black", "grey"}, "What replaces the background"),
        number("--mask-rim", &Settings::mask_rim_bl, 0.0, 10.0, "Body lengths of background that the mask leaves"),
        number("--border", &Settings::border_px, 0, 4096, "Width of the black border, in pixels"),
        choice("--burn-in", &Settings::burn_in, {"none", "logo", "time", "both"}, "What is written into the picture"),
        choice("--colour-cast", &Settings::colour_cast, {"none", "amber", "green", "blue"}, "Makes a colour video"),
        choice("--bits", &Settings::depth, {"8", "12", "16"}, "Bits of data in a pixel; 12 are stored in 16"),
        number("--seed", &Settings::seed, std::uint64_t{0}, ~std::uint64_t{0}, "Chooses all that is random"),
    };
    return options;
}

void RenderSettings::validate() const {
    RenderSettings copy;
    for (const RenderOption& option : render_options()) {
        if (const std::string text = option.get(*this); !text.empty()) {
            option.set(copy, text);
        }
    }
    if (um_per_px && worm_px) {
        throw UsageError("--um-per-px and --worm-px both set the scale. Give one of them.");
    }
    if (colour_cast != ColourCast::none && depth != BitDepth::eight) {
        throw UsageError("A colour video has 8 bits. Give --colour-cast or --bits, not both.");
    }
    if (2 * border_px >= std::min(width_px, height_px)) {
        throw UsageError("--border {} hides the whole frame. Choose under half of its shorter side.", border_px);
    }
}

std::string flags_of(const RenderSettings& settings) {
    std::string flags;
    for (const RenderOption& option : render_options()) {
        if (const std::string text = option.get(settings); text != option.get({})) {
            flags += fmt::format("{}{} {}", flags.empty() ? "" : " ", option.flag, text);
        }
    }
    return flags;
}

}  // namespace wormgait
