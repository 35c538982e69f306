#pragma once

#include "analyzer/review/views.hpp"

namespace wormgait {

/// One recording's part of the review page.
struct Sheet {
    std::string name;
    std::optional<Recording> recording;  ///< None if tracking failed.
    std::string error;
    std::vector<std::string> warnings;
    std::string picture_note;  ///< Why there are no pictures.
    std::vector<ReviewView> views;
    Path settings_file;
};

/// The reasons to look at a sheet, the gravest first, and its place in the page: a lower rank is earlier.
struct Concerns {
    std::vector<std::string> reasons;
    int rank = 0;
};

Concerns concerns_of(const Sheet& sheet);

/// The `Sheet` of pictures.js, as JSON.
std::string sheet_json(const Sheet& sheet);

/// What each status means, as a JSON object.
std::string status_meanings_json();

}  // namespace wormgait
