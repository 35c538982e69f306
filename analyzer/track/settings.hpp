#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "analyzer/segment/imaging.hpp"

namespace wormgait {

/// A pixel near the head of a worm.
struct HeadClick {
    Point at;
    std::int64_t frame = 0;
};

/// What the user knows of the view: nothing, that it never moves, or that its moves must not be trusted.
enum class ViewChoice { automatic, still, unknown };

/// What the user says about a recording. Whatever is left empty comes from the recording itself.
struct TrackSettings {
    std::optional<double> fps;
    std::optional<double> um_per_px;
    std::vector<HeadClick> heads;  ///< One for each worm, at most.
    std::optional<Polarity> polarity;
    std::optional<double> worm_length_px;
    std::optional<double> worm_width_px;
    std::optional<double> background_px;
    std::optional<double> threshold;
    std::optional<double> tip_inset_px;
    Thinning thinning = Thinning::one_pass;
    int worms = 1;  ///< How many to report at a time; 0 for all.
    ViewChoice view = ViewChoice::automatic;
    std::string stage;  ///< The path of a stage log; empty for none.
    std::string strain;
    std::string condition;
};

/// One setting by name, so that flags and files take the same words and refuse the same mistakes.
struct TrackOption {
    enum class Kind {
        word,  ///< A number or one of our words, in any case.
        list,  ///< The same, any number of times.
        text,  ///< The user's own words.
        file,  ///< The name of an input, whose change makes a result out of date.
    };

    std::string_view key;  ///< The flag is the same with hyphens.
    std::string_view value_name;
    std::string_view help;
    std::string_view expected;
    bool (*parse)(std::string_view text, TrackSettings& settings);
    Kind kind = Kind::word;

    [[nodiscard]] std::string flag() const;

    /// `text` in its standard spelling. Throws a UsageError that starts with `place` if it is not allowed.
    [[nodiscard]] std::string checked(std::string_view text, std::string_view place) const;
};

std::span<const TrackOption> track_options();

/// Null for a key that is no setting.
const TrackOption* find_track_option(std::string_view key);

/// Checked values by key: the form in which flags and files are merged, stored and compared.
using GivenSettings = std::map<std::string, std::vector<std::string>, std::less<>>;

TrackSettings to_settings(const GivenSettings& given);

}  // namespace wormgait
