#pragma once

#include <fmt/core.h>

#include <optional>

#include "common/support/text.hpp"
#include "sim/body/activations.hpp"

namespace wormgait {

/// From "DL01", dorsal left at the head, to "VR24", for a `muscle_index`.
inline std::string muscle_name(int muscle) {
    constexpr std::array quadrants{"DL", "DR", "VL", "VR"};
    return fmt::format("{}{:02}", quadrants[muscle % quadrant_count], muscle / quadrant_count + 1);
}

/// Traces and the line protocol list one quadrant after another, each from the head. This is the `muscle_index` at a
/// place in that list.
constexpr int muscle_in_place(int place) { return muscle_index(place % joint_count, place / joint_count); }

/// The `muscle_index` of a name, in either case.
inline std::optional<int> find_muscle(std::string_view name) {
    const std::string wanted = lower_case(name);
    for (int muscle = 0; muscle < muscle_count; ++muscle) {
        if (lower_case(muscle_name(muscle)) == wanted) {
            return muscle;
        }
    }
    return std::nullopt;
}

}  // namespace wormgait
