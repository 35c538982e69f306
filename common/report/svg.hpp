#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "common/skeleton/point.hpp"

namespace wormgait {

/// 0xRRGGBB.
using Colour = std::uint32_t;

namespace colour {
inline constexpr Colour ink = 0x1f2933;
inline constexpr Colour muted = 0x5f6b76;
inline constexpr Colour grid = 0xe4e7eb;
inline constexpr Colour white = 0xffffff;
}  // namespace colour

Colour blend(Colour from, Colour to, double fraction);
std::string to_hex(Colour colour);

struct Box {
    double left = 0;
    double top = 0;
    double width = 0;
    double height = 0;

    [[nodiscard]] double right() const { return left + width; }
    [[nodiscard]] double bottom() const { return top + height; }
    [[nodiscard]] Point centre() const { return {left + width / 2, top + height / 2}; }
};

struct Pen {
    Colour colour = colour::ink;
    double width = 1;
    bool dashed = false;
    double opacity = 1;
};

enum class Anchor { start, middle, end };

struct Font {
    double size = 12;
    Anchor anchor = Anchor::start;
    Colour colour = colour::ink;
    bool bold = false;
    bool upright = false;  ///< Reads from the bottom up.
};

/// A generous guess: the reader's fonts are unknown.
double text_width(std::string_view text, double size);

enum class Shape { circle, square, diamond, triangle };

/// A picture of palette indices, row by row from the top.
struct Raster {
    int width = 0;
    int height = 0;
    std::vector<std::uint8_t> pixels;
    std::vector<Colour> palette;
};

/// A drawing in pixels, y down. It uses no style sheet, script or id, so the same text serves as a file of its own,
/// in a page, and in a drawing program. Text is escaped; a point that is not finite is left out.
class Svg {
public:
    Svg(double width, double height) : width_(width), height_(height) {}

    void line(Point from, Point to, const Pen& pen);

    /// Broken at each point that is not finite.
    void curve(std::span<const Point> points, const Pen& pen);
    void polygon(std::span<const Point> points, Colour fill, double opacity = 1);
    void rectangle(const Box& box, Colour fill);
    void marker(Point at, Shape shape, double radius, Colour fill, const Pen& outline);

    /// `at` is halfway up the letters.
    void text(Point at, std::string_view words, const Font& font = {});
    void image(const Box& box, const Raster& raster);

    /// The `<svg>` element. `title` is for screen readers.
    [[nodiscard]] std::string finish(std::string_view title) const;

private:
    double width_;
    double height_;
    std::string body_;
};

}  // namespace wormgait
