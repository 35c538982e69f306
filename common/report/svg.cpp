#include "common/report/svg.hpp"

#include <fmt/core.h>
#include <png.h>

#include <algorithm>
#include <array>
#include <stdexcept>

#include "common/report/wording.hpp"
#include "common/support/base64.hpp"
#include "common/support/text.hpp"

namespace wormgait {
namespace {

bool is_finite(Point point) { return std::isfinite(point.x) && std::isfinite(point.y); }

/// A tenth of a pixel is finer than print.
double rounded(double pixels) { return std::round(pixels * 10) / 10 + 0.0; }

std::string path_data(std::span<const Point> points) {
    std::string data;
    bool drawing = false;
    for (const Point point : points) {
        if (is_finite(point)) {
            data += fmt::format("{}{} {}", drawing ? ' ' : 'M', rounded(point.x), rounded(point.y));
        }
        drawing = is_finite(point);
    }
    return data;
}

std::string opacity_attribute(double opacity) { return opacity < 1 ? fmt::format(" opacity=\"{:.2g}\"", opacity) : ""; }

std::string stroke(const Pen& pen) {
    return fmt::format(R"(stroke="{}" stroke-width="{}"{}{})", to_hex(pen.colour), rounded(pen.width),
                       pen.dashed ? " stroke-dasharray=\"5 5\"" : "", opacity_attribute(pen.opacity));
}

std::string placement(const Box& box) {
    return fmt::format(R"(x="{}" y="{}" width="{}" height="{}")", rounded(box.left), rounded(box.top),
                       rounded(box.width), rounded(box.height));
}

std::vector<std::uint8_t> encode_png(const Raster& raster) {
    std::vector<std::uint8_t> palette;
    for (const Colour colour : raster.palette) {
        for (const unsigned shift : {16U, 8U, 0U}) {
            palette.push_back(static_cast<std::uint8_t>(colour >> shift));
        }
    }
    png_image image{};
    image.version = PNG_IMAGE_VERSION;
    image.width = raster.width;
    image.height = raster.height;
    image.format = PNG_FORMAT_RGB_COLORMAP;
    image.colormap_entries = raster.palette.size();
    png_alloc_size_t size = PNG_IMAGE_PNG_SIZE_MAX(image);
    std::vector<std::uint8_t> bytes(size);
    if (png_image_write_to_memory(&image, bytes.data(), &size, 0, raster.pixels.data(), 0, palette.data()) == 0) {
        throw std::logic_error(fmt::format("cannot encode a picture: {}", std::string_view(image.message)));
    }
    bytes.resize(size);
    return bytes;
}

/// XML has no way to write most control characters.
std::string xml_text(std::string_view words) {
    std::string text = escape_html(words);
    std::ranges::replace_if(
        text, [](unsigned char byte) { return byte < ' '; }, ' ');
    return text;
}

}  // namespace

Colour blend(Colour from, Colour to, double fraction) {
    Colour result = 0;
    for (const unsigned shift : {16U, 8U, 0U}) {
        const double channel = std::lerp((from >> shift) & 255U, (to >> shift) & 255U, fraction);
        result |= static_cast<Colour>(std::lround(channel)) << shift;
    }
    return result;
}

std::string to_hex(Colour colour) { return fmt::format("#{:06x}", colour); }

double text_width(std::string_view text, double size) { return 0.6 * size * character_count(text); }

void Svg::line(Point from, Point to, const Pen& pen) { curve(std::array{from, to}, pen); }

void Svg::curve(std::span<const Point> points, const Pen& pen) {
    if (const std::string data = path_data(points); !data.empty()) {
        body_ += fmt::format("<path d=\"{}\" {}/>\n", data, stroke(pen));
    }
}

void Svg::polygon(std::span<const Point> points, Colour fill, double opacity) {
    if (const std::string data = path_data(points); !data.empty()) {
        body_ += fmt::format("<path d=\"{}Z\" fill=\"{}\"{}/>\n", data, to_hex(fill), opacity_attribute(opacity));
    }
}

void Svg::rectangle(const Box& box, Colour fill) {
    if (is_finite(box.centre())) {
        body_ += fmt::format("<rect {} fill=\"{}\"/>\n", placement(box), to_hex(fill));
    }
}

void Svg::marker(Point at, Shape shape, double radius, Colour fill, const Pen& outline) {
    if (!is_finite(at)) {
        return;
    }
    const std::string paint = fmt::format("fill=\"{}\" {}", to_hex(fill), stroke(outline));
    if (shape == Shape::circle) {
        body_ += fmt::format("<circle cx=\"{}\" cy=\"{}\" r=\"{}\" {}/>\n", rounded(at.x), rounded(at.y),
                             rounded(radius), paint);
        return;
    }
    // The corners give each shape about the circle's area.
    std::vector<Point> corners{{-0.9, -0.9}, {0.9, -0.9}, {0.9, 0.9}, {-0.9, 0.9}};
    if (shape == Shape::diamond) {
        corners = {{0, -1.25}, {1.25, 0}, {0, 1.25}, {-1.25, 0}};
    } else if (shape == Shape::triangle) {
        corners = {{0, -1.3}, {1.25, 0.9}, {-1.25, 0.9}};
    }
    for (Point& corner : corners) {
        corner = at + corner * radius;
    }
    body_ += fmt::format("<path d=\"{}Z\" {}/>\n", path_data(corners), paint);
}

void Svg::text(Point at, std::string_view words, const Font& font) {
    if (words.empty() || !is_finite(at)) {
        return;
    }
    // Drawing programs ignore dominant-baseline, so the baseline is placed here.
    const double drop = 0.35 * font.size;
    const std::string place =
        font.upright ? fmt::format("transform=\"translate({} {}) rotate(-90)\"", rounded(at.x + drop), rounded(at.y))
                     : fmt::format(R"(x="{}" y="{}")", rounded(at.x), rounded(at.y + drop));
    constexpr std::array anchors{"", " text-anchor=\"middle\"", " text-anchor=\"end\""};
    body_ +=
        fmt::format("<text {} font-size=\"{}\" fill=\"{}\"{}{}>{}</text>\n", place, font.size, to_hex(font.colour),
                    anchors[static_cast<int>(font.anchor)], font.bold ? " font-weight=\"bold\"" : "", xml_text(words));
}

void Svg::image(const Box& box, const Raster& raster) {
    body_ += fmt::format("<image {} preserveAspectRatio=\"none\" xlink:href=\"data:image/png;base64,{}\"/>\n",
                         placement(box), to_base64(bytes_of(encode_png(raster))));
}

std::string Svg::finish(std::string_view title) const {
    return fmt::format(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" xmlns:xlink=\"http://www.w3.org/1999/xlink\" width=\"{0}\" "
        "height=\"{1}\" viewBox=\"0 0 {0} {1}\" role=\"img\" aria-label=\"{2}\" fill=\"none\" stroke-linecap=\"round\" "
        "stroke-linejoin=\"round\" font-family=\"Helvetica, Arial, sans-serif\">\n"
        "<rect width=\"{0}\" height=\"{1}\" fill=\"#ffffff\"/>\n{3}</svg>\n",
        rounded(width_), rounded(height_), xml_text(title), body_);
}

}  // namespace wormgait
