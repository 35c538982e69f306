#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

#include "common/skeleton/midline.hpp"

namespace wormgait {

enum class Status : std::uint8_t { ok, coiled, lost, edge, overlap, absent, unreadable, unoriented };

struct StatusText {
    std::string_view word;     ///< In the skeleton file.
    std::string_view meaning;  ///< For the user.
};

inline constexpr std::array<StatusText, 8> status_texts{{
    {"ok", "the midline was found"},
    {"coiled", "the worm touches itself, and a body was fitted to it"},
    {"lost", "the worm is there, but no midline of its length explains the image"},
    {"edge", "part of the worm is outside the picture"},
    {"overlap", "it cannot be told apart from another worm"},
    {"absent", "it is not in view"},
    {"unreadable", "the frame cannot be decoded"},
    {"unoriented", "its head cannot be told from its tail here, though it can elsewhere"},
}};

inline const StatusText& text_of(Status status) { return status_texts[static_cast<std::size_t>(status)]; }

/// How the first end of a body differs from the last: in width, then in contrast, at rising distances from the tips.
/// Each is a fraction of the value at the middle of the body.
struct Asymmetry {
    static constexpr int places = 6;
    std::array<float, 2 * places> values{};
};

/// One worm in one frame, in the recording's pixels.
struct Sighting {
    std::int64_t frame = 0;
    double time_s = 0;
    Status status = Status::lost;
    Point position;
    Polyline midline;  ///< At equal steps, and either end first until the head is decided; empty if there is none.
    std::optional<Asymmetry> asymmetry;
    bool may_have_swapped = false;  ///< Which end is which does not follow from the frame before.

    void reverse_ends();

    /// Withdraws a midline that has turned out to be wrong.
    void mark_lost() { *this = {frame, time_s, Status::lost, position}; }
};

/// One animal, for as long as its identity is certain.
struct Tracklet {
    std::vector<Sighting> sightings;
    double length_px = 0;
    double width_px = 0;
    double contrast = 0;
    double likeness = 0;             ///< The mean `worm_likeness` of its traces.
    bool mixed_up_at_start = false;  ///< It came out of a contact in which identities were lost.

    [[nodiscard]] std::size_t midline_count() const;
};

inline Polyline reversed(const Polyline& curve) { return {curve.rbegin(), curve.rend()}; }

/// How far two postures of equally many points are from each other, wherever they lie: RMS, after centring both.
double posture_distance(std::span<const Point> a, std::span<const Point> b);

}  // namespace wormgait
